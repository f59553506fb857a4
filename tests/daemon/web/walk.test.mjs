// One address that leads now to one box and now to another, as the hotspots' shared name does.
import assert from "node:assert/strict";
import { agree } from "../support/fleet.mjs";
import { freePort, nmea, receiver } from "../support/gnss.mjs";
import { scenarios } from "./support/browser.mjs";
import { addCase, eventually, HERE, items, PASSWORD, portOf } from "./support/nodes.mjs";

const scenario = scenarios();

async function betweenBoxes({ fleet, box, link, tablet }, prepare = async () => {}) {
  const [east, west] = [await box("east"), await fleet.start("west")];
  const prepared = await prepare(east);
  const wifi = await link(east.url);
  const field = await (await tablet(wifi)).signIn("editor", "第1小隊");
  await field.page.waitForFunction(() => localStorage["xics.pass"].length > 2);
  const walkTo = (node) => {
    wifi.cut();
    wifi.target = portOf(node.url);
    wifi.mend();
  };
  const meet = async () => {
    await west.dial(east);
    await agree(east, west);
    await west.hangUp(east);
  };
  return { east, west, wifi, field, walkTo, meet, prepared };
}

const waitingEdits = ({ page }) =>
  page.evaluate(async () => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const edits = await done(
      (await done(indexedDB.open("xics-outbox"))).transaction("edits").objectStore("edits").getAll(),
    );
    return edits.map(({ kind, refusal }) => [kind, refusal?.status]);
  });

scenario(
  "an edit whose answer was lost, and the one after it, count once at a box with a slow clock",
  async (world) => {
    const walk = await betweenBoxes(world, (east) => addCase(east, { address: "港町1-2" }));
    const { east, west, wifi, field, prepared: item } = walk;
    await west.call("PUT", "/api/time", { time: new Date(Date.now() - 3_600_000).toISOString() });
    await field.openCard("港町1-2");
    wifi.cutAfter = /^PATCH /;
    await field.tap("活動中");
    await field.sees("圏外です");
    await field.tap("活動完了");
    await eventually(async () => (await waitingEdits(field)).length, 2);
    assert.equal((await east.get(item)).properties.status, "活動中");
    walk.walkTo(west);
    await eventually(() => waitingEdits(field), []);
    await walk.meet();
    const statuses = (await east.get(`${item}/history`)).revisions.map(({ changes }) => changes.status);
    assert.deepEqual(statuses, ["未対応(未割当)", "活動中", "活動完了"]);
    assert.equal((await east.get(item)).properties.status, "活動完了");
    assert.deepEqual((await east.get("/api/live/conflicts")).conflicts, []);

    await field.tap("メニュー");
    await field.tap("ログアウト");
    await field.field("部隊のアカウント").waitFor();
    walk.walkTo(east);
    assert.equal(await field.page.evaluate(async () => (await fetch("/api/session")).status), 401);
  },
);

scenario("what one box refuses goes to the next by itself, and so does a sign-in", async (world) => {
  const walk = await betweenBoxes(world, (east) => addCase(east, { address: "港町1-2" }));
  const { east, west, wifi, field, prepared: item } = walk;
  await walk.meet();
  await field.openCard("港町1-2");
  wifi.cut();
  await field.sees("圏外です");
  await field.tap("活動中");
  await eventually(() => waitingEdits(field), [["change", undefined]]);
  await west.call("PUT", "/api/accounts/editor", { role: "viewer" });
  walk.walkTo(west);
  await eventually(() => waitingEdits(field), [["change", 403]]);
  await west.call("PUT", "/api/accounts/editor", { password: PASSWORD });
  await field.sees("未送信の入力が 1 件あります");
  await field.page.waitForResponse((response) => response.url().endsWith("/api/session"));
  walk.walkTo(east);
  await eventually(() => waitingEdits(field), []);
  assert.equal((await east.get(item)).properties.status, "活動中");
});

scenario("a tablet with no position of its own is offered the box's, marked as the box's", async (world, t) => {
  const port = await freePort();
  receiver(t, world.fleet, port, nmea(Date.now(), 1));
  const unit = await world.box("unit", "--gpsd", `127.0.0.1:${port}`);
  const field = await (await world.tablet(unit)).signIn("editor", "第1小隊");
  await eventually(() => field.colourAt(6, 6), "#14263c");
  await field.tap("現在地");
  await field.page.getByRole("button", { name: /^ボックスの位置.*たった今$/ }).tap();
  await field.tap("捜索・救出を登録");
  await field.tap("現在地に置く");
  await field.sees("ボックスの位置を使いました");
  await field.tap("火災");
  await field.tap("なし");
  await field.tap("保存");
  await eventually(
    async () => (await items(unit, "search_rescue")).map(({ geometry }) => geometry.coordinates),
    [HERE],
  );
});
