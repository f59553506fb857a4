import assert from "node:assert/strict";
import { scenarios } from "./support/browser.mjs";
import { addCase, eventually, items, PASSWORD } from "./support/nodes.mjs";

const scenario = scenarios();

/** A signed-in tablet that has its copy of one case, and the Wi-Fi between it and the box. */
async function inTheField({ box, link, tablet }) {
  const unit = await box("unit-1");
  const path = await addCase(unit, { address: "港町1-2", victims: 1 });
  const wifi = await link(unit.url);
  const field = await tablet(wifi);
  const copied = field.page.waitForResponse(/search_rescue\/items\?detail/);
  await field.signIn("editor", "第1小隊");
  await (await copied).finished();
  await field.lists(["港町1-2"]);
  return { unit, path, wifi, field };
}

function waiting(tablet, count) {
  return tablet.page.locator(".figure", { hasText: new RegExp(`送信待ち\\s*${count} 件`) }).waitFor();
}

function allSent(tablet) {
  return tablet.page.locator(".figure", { hasText: "送信待ち" }).waitFor({ state: "detached" });
}

scenario(
  "edits and a photo made out of range survive a reload and arrive once, with their own times",
  async (world) => {
    const { unit, path, wifi, field } = await inTheField(world);
    // The tablet's own clock is a year out, and must not date anything.
    await field.page.clock.setSystemTime(Date.now() + 365 * 86_400_000);
    await field.page.waitForResponse(/api\/status/);
    await field.page.waitForResponse(/api\/status/);
    wifi.cut();
    await field.sees("圏外です");
    const left = Date.now();

    await field.openCard("港町1-2");
    await field.tap("活動中");
    await waiting(field, 1);
    await field.tap("活動完了");
    await waiting(field, 2);
    await field.tap("閉じる");
    await field.tap("捜索・救出を登録");
    await field.tapMap(60, 60);
    await field.tap("火災");
    await field.tap("なし");
    await field.field("住所").fill("港町3-4");
    const photo = await field.photo(3200, 2400);
    await field.page.locator("input[name=camera]").setInputFiles(photo);
    await field.page.locator(".thumbnail img").waitFor();
    await field.tap("保存");
    await field.sees("この端末で送信待ち", field.card);
    await field.tap("活動中");
    await waiting(field, 5);
    await field.mapShows(2);
    const returned = Date.now();

    // On plain HTTP the page cannot load out of range, so this is the hard way round.
    await Promise.all([field.page.waitForEvent("load"), assert.rejects(field.page.reload())]);
    assert.equal((await items(unit, "search_rescue")).length, 1);
    wifi.mend();
    await field.visit();
    await eventually(
      async () => (await items(unit, "search_rescue")).flatMap(({ attachments = [] }) => attachments).length,
      1,
    );
    await allSent(field);

    const made = (await items(unit, "search_rescue")).find(({ properties }) => properties.address === "港町3-4");
    assert.equal(made.properties.status, "活動中");
    assert.ok(made.attachments[0].size < photo.buffer.length / 2);
    const madePath = `/api/live/collections/search_rescue/items/${made.id}`;
    const width = await field.page.evaluate(
      async (url) => (await createImageBitmap(await (await fetch(url)).blob())).width,
      `${madePath}/attachments/${made.attachments[0].id}`,
    );
    assert.equal(width, 1600);
    const changes = (await unit.get(`${path}/history`)).revisions.slice(1);
    assert.deepEqual(
      changes.map((revision) => revision.changes),
      [{ status: "活動中" }, { status: "活動完了" }],
    );
    const madeHistory = (await unit.get(`${madePath}/history`)).revisions;
    assert.equal(madeHistory.length, 3);
    for (const { time, author } of [...changes, ...madeHistory]) {
      assert.equal(author, "第1小隊");
      // The tablet's estimate of the box's clock errs early by the time an answer takes.
      assert.ok(Date.parse(time) > left - 10_000 && Date.parse(time) <= returned, time);
    }
    assert.deepEqual((await unit.get("/api/live/conflicts")).conflicts, []);
  },
);

scenario(
  "an edit whose answer was lost is not made twice, and the next one does not conflict with it",
  async (world) => {
    const { unit, path, wifi, field } = await inTheField(world);
    await field.openCard("港町1-2");
    wifi.cutAfter = /^PATCH /;
    await field.tap("活動中");
    await field.sees("圏外です");
    assert.equal((await unit.get(path)).properties.status, "活動中");
    await waiting(field, 1);
    await field.tap("活動完了");
    await waiting(field, 2);
    wifi.mend();
    await allSent(field);
    const { revisions } = await unit.get(`${path}/history`);
    assert.deepEqual(
      revisions.map(({ changes }) => changes.status),
      ["未対応(未割当)", "活動中", "活動完了"],
    );
    assert.deepEqual((await unit.get("/api/live/conflicts")).conflicts, []);
  },
);

scenario("waiting edits never hide what another person wrote meanwhile", async (world) => {
  const { unit, path, wifi, field } = await inTheField(world);
  wifi.cut();
  await field.sees("圏外です");
  await unit.call("PATCH", path, { properties: { status: "未対応(割当済)" } });
  await field.openCard("港町1-2");
  await field.tap("活動中");
  await waiting(field, 1);
  await field.tap("活動完了");
  await waiting(field, 2);
  wifi.mend();
  await allSent(field);
  const [{ winner, losers }] = (await unit.get("/api/live/conflicts")).conflicts;
  assert.deepEqual([winner, ...losers].map(({ value }) => value).sort(), ["未対応(割当済)", "活動完了"]);
});

scenario("an edit that the box refuses on return is kept, explained, and can be sent again", async (world) => {
  const { unit, path, wifi, field } = await inTheField(world);
  wifi.cut();
  await field.openCard("港町1-2");
  await field.tap("活動中");
  await waiting(field, 1);
  await field.tap("メニュー");
  await field.tap("ログアウト");
  await field.sees("未送信の入力があります");
  await field.tap("閉じる", field.dialog);
  await unit.call("PUT", "/api/accounts/editor", { role: "viewer", password: PASSWORD });
  wifi.mend();

  await field.sees("未送信の入力が 1 件あります");
  await field.field("パスワード").fill(PASSWORD);
  await field.tap("ログイン");
  await field.page.getByRole("button", { name: /受け付けなかった入力が 1 件/ }).tap();
  await field.sees("権限がありません", field.dialog);
  await field.sees("捜索・救助活動: 活動中", field.dialog);
  await unit.call("PUT", "/api/accounts/editor", { role: "editor" });
  await field.tap("もう一度送る");
  await allSent(field);
  assert.equal((await unit.get(path)).properties.status, "活動中");
});
