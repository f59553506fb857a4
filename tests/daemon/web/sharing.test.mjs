import assert from "node:assert/strict";
import { agree } from "../support/fleet.mjs";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();

scenario(
  "a case entered in five taps on a phone appears on another box's tablet, without interrupting",
  async (world) => {
    const { post, unit } = await postAndUnit(world);
    const desk = await (await world.tablet(post)).signIn("viewer", "指揮所");
    const phone = await (await world.tablet(unit, { size: "phone" })).signIn("editor", "第1小隊");
    assert.equal(await phone.page.evaluate(() => isSecureContext), false);
    await desk.sees("1 台", desk.page.locator(".sync-strip"));

    await phone.tap("捜索・救出を登録");
    await phone.tapMap(30, 40);
    await phone.tap("浸水");
    await phone.tap("障害物");
    await phone.tap("保存");

    await desk.mapShows(1);
    await desk.sees("第1小隊が捜索・救出を登録");
    assert.equal(await desk.dialog.count(), 0);
    const [{ properties, geometry }] = await items(post, "search_rescue");
    assert.deepEqual(
      [properties.status, properties.phenomenon, properties.hazard, properties.author],
      ["未対応(未割当)", "浸水", "障害物", "第1小隊"],
    );
    assert.ok(
      geometry.coordinates[0] > HERE[0] &&
        geometry.coordinates[0] < HERE[0] + 0.002 &&
        geometry.coordinates[1] < HERE[1],
    );
    await desk.lists([properties.mgrs]);
    await phone.sees("ほかのボックス 1 台に届きました");
    await desk.tapMap(30, 40);
    await desk.sees("浸水", desk.card);
  },
);

scenario("edits made apart show as a conflict, and one tap settles it on both boxes", async (world) => {
  const { post, unit, radio } = await postAndUnit(world);
  const path = await addCase(post, { address: "港町1-2" });
  await agree(post, unit);
  const desk = await (await world.tablet(post)).signIn("editor", "指揮所");
  const field = await (await world.tablet(unit)).signIn("editor", "第1小隊");
  radio.cut();
  for (const [tablet, status] of [
    [field, "活動中"],
    [desk, "活動完了"],
  ]) {
    await tablet.openCard("港町1-2");
    await tablet.tap(status);
    await tablet.sees("このボックスにしかありません", tablet.card);
  }
  await eventually(
    () =>
      field.page
        .locator(".figure.warn")
        .allInnerTexts()
        .then((texts) => texts.map((text) => text.replace(/\s+/g, " "))),
    ["近くのボックス 0 台", "このボックスのみ 1 件"],
  );
  radio.mend();

  await field.sees("「捜索・救助活動」の入力が食い違っています", field.card);
  await desk.tap("競合 1 件");
  const candidates = desk.page.locator(".page .candidate");
  await eventually(() => candidates.locator("b").allTextContents(), ["活動完了", "活動中"]);
  assert.match(await candidates.nth(1).innerText(), /\d\d:\d\d\s第1小隊\sボックス unit-1/);
  await candidates.nth(1).tap();
  await desk.sees("競合はありません。");
  await field.card.locator(".conflict").waitFor({ state: "detached" });
  await agree(post, unit);
  assert.equal((await unit.get(path)).properties.status, "活動中");
  assert.deepEqual((await unit.get("/api/live/conflicts")).conflicts, []);
});

scenario(
  "a form left open saves only what was changed, and cannot silently undo a newer edit",
  async ({ box, tablet }) => {
    const post = await box();
    const path = await addCase(post, { address: "港町1-2", victims: 1, missing: 1 });
    const desk = await (await tablet(post)).signIn("editor", "指揮所");
    await desk.openCard("港町1-2");
    await desk.tap("編集");
    await desk.field("要救助者人数").fill("ふたり");
    await desk.tap("保存");
    await desk.sees("「要救助者人数」は整数で入力してください。");
    await desk.field("要救助者人数").fill("２");
    await post.call("PATCH", path, { properties: { victims: 5, missing: 4 } });
    await desk.sees("編集中に、ほかの人が変更しました");
    await desk.page.locator("input[name=camera]").setInputFiles(await desk.photo(320, 240));
    await desk.page.locator(".thumbnail img").waitFor();
    await desk.page.reload();
    await desk.page.locator(".thumbnail img").waitFor();
    assert.equal(await desk.field("要救助者人数").inputValue(), "２");
    await desk.tap("保存");

    await desk.sees("「要救助者人数」の入力が食い違っています");
    assert.equal((await post.get(path)).properties.missing, 4);
    assert.deepEqual((await post.get(`${path}/history`)).revisions[2].changes, { victims: 2 });
    const [{ winner, losers }] = (await post.get("/api/live/conflicts")).conflicts;
    assert.deepEqual([winner.value, losers[0].value], [2, 5]);
    await desk.tap("roof.jpg");
    await eventually(() => desk.dialog.locator("img").evaluate((image) => image.naturalWidth), 320);
  },
);

scenario("an edit that met a deletion can be kept, and history undoes and undeletes", async ({ box, tablet }) => {
  const post = await box();
  const path = await addCase(post, { address: "港町1-2", victims: 1 });
  const desk = await (await tablet(post)).signIn("editor", "指揮所");
  await desk.openCard("港町1-2");
  await desk.tap("編集");
  await desk.tap("要救助者人数を増やす");
  await post.call("DELETE", path);
  await desk.sees("編集中に、ほかの人が削除しました");
  await desk.tap("保存");
  await desk.page.locator(".candidate", { hasText: "要救助者人数: 2" }).tap();
  await eventually(async () => (await post.get(path)).properties.victims, 2);

  await desk.tap("履歴");
  const step = desk.page.locator(".history li", { hasText: "1 → 2" });
  await desk.sees("指揮所", step);
  await desk.tap("元に戻す", step);
  await eventually(async () => (await post.get(path)).properties.victims, 1);

  await desk.tap("戻る");
  await desk.tap("削除");
  await desk.sees("に削除されています");
  await desk.tap("閉じる");
  await desk.lists([]);
  await desk.tap("絞り込み");
  await desk.field("削除済みのものを表示").check();
  await desk.tap("閉じる");
  await desk.openCard("港町1-2");
  await desk.tap("削除を取り消す");
  await eventually(async () => (await items(post, "search_rescue")).length, 1);
});

scenario("an alert sounds and blocks until it is acknowledged by name, even during a drill", async (world) => {
  const { post, unit } = await postAndUnit(world);
  const desk = await (await world.tablet(post)).signIn("editor", "指揮所");
  const field = await world.tablet(unit);
  await field.page.addInitScript(() => {
    const { start } = OscillatorNode.prototype;
    OscillatorNode.prototype.start = function counted() {
      globalThis.beeps = (globalThis.beeps ?? 0) + 1;
      start.call(this);
    };
  });
  await field.signIn("viewer", "第1小隊", { mode: "drill" });
  await desk.tap("アラートを出す");
  await desk.tap("緊急");
  await desk.tap("全隊、直ちに退避せよ");
  await desk.tap("全員に送る");

  await field.sees("全隊、直ちに退避せよ", field.dialog);
  await field.sees("訓練ではありません", field.dialog);
  await field.page.waitForFunction(() => globalThis.beeps > 0);
  await field.page.keyboard.press("Escape");
  await field.page.keyboard.press("Escape");
  await field.sees("全隊、直ちに退避せよ", field.dialog);
  await field.page.reload();
  await field.tap("確認しました");
  await field.dialog.waitFor({ state: "detached" });
  await eventually(
    async () => (await items(post, "alert"))[0].acknowledged.map(({ name }) => name).sort(),
    ["第1小隊"],
  );
  assert.equal(await desk.dialog.count(), 0);
});
