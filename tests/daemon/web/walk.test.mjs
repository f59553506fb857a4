// One address that leads now to one box and now to another, as the hotspots' shared name does.
import assert from "node:assert/strict";
import { agree } from "../support/fleet.mjs";
import { freePort, nmea, receiver } from "../support/gnss.mjs";
import { alertsOn, holdForHelp, siren, WITHDRAW, writeAlert } from "./support/alerts.mjs";
import { scenarios } from "./support/browser.mjs";
import { holds, leaveRange } from "./support/copy.mjs";
import { add, addCase, eventually, HERE, items, PASSWORD, portOf } from "./support/nodes.mjs";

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

scenario("an alert stays, and a lifted one stays lifted, at a box that has not heard of it", async (world) => {
  const walk = await betweenBoxes(world, (east) => add(east, "alert", { message: "余震" }, null));
  const { east, west, wifi, field, prepared: lifted } = walk;
  const banner = field.page.locator("button.alert-banner");
  await walk.meet();
  await east.call("POST", `${lifted}/all-clear`);
  await field.sees("解除: 余震");
  await add(east, "alert", { message: "津波" }, null);
  await field.tap("確認しました");
  await eventually(() => waitingEdits(field), []);
  wifi.cut();
  await writeAlert(field);
  await field.tap("全員に送る");
  await field.sees("ボックスにつながりません");
  const writtenBy = Date.now();
  walk.walkTo(west);
  await field.sees(`発令中 2 件: ${WITHDRAW}`, banner);
  await field.sees("ここには未着", banner);
  assert.equal(await siren(field).count(), 0);
  assert.deepEqual((await alertsOn(west)).sort(), [WITHDRAW, "余震"].sort());
  const carried = (await items(west, "alert")).find(({ properties }) => properties.message === WITHDRAW);
  assert.ok(Date.parse(carried.issued) <= writtenBy);
  await banner.tap();
  await field.sees("このボックスにはまだ届いていません", field.page.getByRole("article", { name: "津波" }));
  await field.sees("解除は、このボックスには", field.page.getByRole("article", { name: "余震" }));
  await walk.meet();
  await eventually(() => field.page.getByText(/まだ届いていません|未着/).count(), 0);
});

scenario("the copy follows the tablet to a box that knows it only by its pass", async (world) => {
  const walk = await betweenBoxes(world, (east) => addCase(east, { address: "港町1-2" }));
  const { west, wifi, field } = walk;
  await holds(field, /1 件中 1 件.*すべて/);
  for (const address of ["西町1", "西町2"]) await addCase(west, { address });
  walk.walkTo(west);
  await holds(field, /2 件中 2 件.*すべて/);
  await leaveRange(field, wifi);
  await field.visit({ view: "list", sort: "address" });
  await field.lists(["西町1", "西町2"]);
  wifi.mend();
  await walk.meet();
  await holds(field, /3 件中 3 件.*すべて/);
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
  await field.sees("ボックスから", field.card);

  await field.tap("アラートを出す");
  await field.button("現在地", field.dialog).waitFor();
  await field.sees("ボックスの位置を送ります");
  await holdForHelp(field);
  await field.page.locator("button.alert-banner").tap();
  await field.sees("本人ではなく、近くのボックスの位置です");
  const [{ geometry, properties }] = await items(unit, "alert");
  assert.deepEqual([geometry.coordinates, properties.box_position], [HERE, true]);
});
