// Screens and rights as an administrator sets them, and as a tablet on another box then has them.
import assert from "node:assert/strict";
import { agree } from "../support/fleet.mjs";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, items, PASSWORD } from "./support/nodes.mjs";

const scenario = scenarios();
const tabsOf = (tablet) => tablet.page.locator(".tabs .button").allTextContents();
const check = (tablet, label) => tablet.page.getByLabel(label, { exact: true }).click();
const entry = (tablet, text) => tablet.page.locator(".entry", { hasText: text }).first().tap();

scenario(
  "screens made at the post reach an account's tablet in their disaster, and a set brings them back",
  async (rig) => {
    const { post, unit } = await postAndUnit(rig);
    await add(post, "shelter", {
      name: "東小学校",
      status: "開設",
      medical_facility: "なし",
      toilets: "なし",
      evacuees: 40,
      note: "体育館",
    });
    const crew = await (await rig.tablet(unit)).signIn("editor", "避難所班");
    const usual = await tabsOf(crew);
    const desk = await (await rig.tablet(post)).signIn("admin", "本部", { page: "admin", section: "screens" });
    await desk.tap("複製", desk.page.locator(".ordered", { hasText: "実動機関向け" }));
    await desk.field("画面の構成の名前").fill("避難所班の画面");
    await desk.tap("editor");
    await desk.tap("風水害");
    await desk.tap("タブを追加");
    await desk.field("メニューの名前").fill("人数の報告");
    await desk.field("解説の文（空欄でも可）").fill("毎正時に入力します");
    await desk.choose("レイヤを追加", "shelter");
    await check(desk, "表示する項目と順番を決める");
    for (const name of ["name", "evacuees", "status"]) await desk.choose("項目を追加", name);
    await desk.button("表示のみ").first().tap();
    await desk.dialog
      .locator(".ordered")
      .last()
      .getByRole("button", { name: /を上へ$/ })
      .tap();
    await desk.tap("決定");
    await desk.tap("タブ「人数の報告」を上へ");
    await desk.tap("タブ「活動拠点」を外す");
    await desk.tap("保存");
    await desk.field("保存する名前").fill("出水期");
    await desk.tap("いまの設定を保存");
    await desk.button("復元").waitFor();
    await agree(post, unit);
    assert.deepEqual(await tabsOf(crew), usual);

    await desk.tap("風水害");
    const given = usual.filter((title) => title !== "活動拠点").toSpliced(-1, 0, "人数の報告");
    await eventually(() => tabsOf(crew), given);
    await crew.tap("人数の報告");
    await crew.tap("解説");
    await crew.sees("毎正時に入力します", crew.dialog);
    await crew.tap("閉じる", crew.dialog);
    await crew.openCard("東小学校");
    assert.deepEqual((await crew.card.locator(".facts dd").allTextContents()).slice(0, 3), ["東小学校", "開設", "40"]);
    assert.equal(await crew.card.getByText("体育館").count(), 0);
    await crew.tap("編集");
    assert.equal(await crew.page.locator(".form-field").count(), 2);
    await crew.tap("やめる");

    await entry(desk, "避難所班の画面");
    await desk.tap("削除");
    await desk.tap("削除", desk.dialog);
    await eventually(() => tabsOf(crew), usual);
    await desk.tap("復元");
    await desk.tap("復元", desk.dialog);
    await eventually(() => tabsOf(crew), given);
  },
);

scenario("a limit takes names off a tablet and out of its copy, and hides what it may not use", async (rig) => {
  const post = await rig.box();
  await addCase(post, { address: "港町1-2", victim_name: "山田" });
  const crew = await (await rig.tablet(post)).signIn("editor", "応援");
  const copyHas = (word) =>
    crew.page.evaluate(async (wanted) => {
      const done = (asked) => new Promise((resolve) => asked.addEventListener("success", () => resolve(asked.result)));
      let text = "";
      for (const { name } of await indexedDB.databases()) {
        const database = await done(indexedDB.open(name));
        for (const store of database.objectStoreNames)
          text += JSON.stringify(await done(database.transaction(store).objectStore(store).getAll()));
        database.close();
      }
      return text.includes(wanted);
    }, word);
  await crew.openCard("港町1-2");
  await crew.sees("山田", crew.card);
  await eventually(() => copyHas("山田"));

  const desk = await (await rig.tablet(post)).signIn("admin", "本部", { page: "admin" });
  await entry(desk, "editor");
  await check(desk, "個人情報を扱える");
  await check(desk, "入力できるレイヤを限る");
  await desk.choose("入力できるレイヤを追加", "shelter");
  await check(desk, "見られるレイヤを限る");
  await desk.choose("見られるレイヤを追加", "search_rescue");
  await desk.tap("保存");
  await desk.sees("閲覧 2 レイヤ · 入力 1 レイヤ · 個人情報なし");

  await eventually(() => tabsOf(crew), ["共通状況図", "捜索・救出", "避難所"]);
  await crew.sees("個人情報と写真・添付ファイルは表示されません", crew.card);
  await eventually(async () => [await copyHas("山田"), await copyHas("港町1-2")], [false, true]);
  assert.equal(await crew.page.getByText("山田").count(), 0);
  assert.equal(await crew.button("編集").count(), 0);
  assert.equal(await crew.page.locator(".button.add").count(), 0);
  await crew.tap("避難所", crew.page.locator(".tabs"));
  await crew.page.locator(".button.add").waitFor();
});

scenario("a private thread stays private in its replies, and the municipal menus lead where they say", async (rig) => {
  const post = await rig.box();
  await post.call("PUT", "/api/accounts/police", { role: "editor", password: PASSWORD });
  const crew = await (await rig.tablet(post, { size: "phone" })).signIn("editor", "隊長", {
    page: "messages",
    thread: "new",
  });
  await crew.tap("police");
  await check(crew, "宛先の部隊だけが読めるようにする");
  await crew.field("件名").fill("身元の確認");
  await crew.field("本文").fill("一件あります");
  await crew.tap("送信");
  const police = await (await rig.tablet(post)).signIn("police", "係長", { page: "messages" });
  await police.sees("宛先限定");
  await entry(police, "身元の確認");
  await police.field("本文").fill("向かいます");
  await police.tap("送信");
  await crew.sees("向かいます");
  assert.deepEqual(await items(post, "message"), []);

  await add(post, "muni_damage", { name: "橋の損傷", share_with_2: "police" });
  await add(post, "muni_damage", { name: "倒木" });
  await police.visit({ preset: "municipal", menu: "muni_damage" });
  await police.lists(["倒木", "橋の損傷"]);
  await police.tap("自分宛て");
  await police.lists(["橋の損傷"]);
  await crew.visit({ preset: "municipal", menu: "damage_mine" });
  await crew.button("解説").waitFor();
  await police.tap("対応履歴");
  await police.sees("倒木", police.page.locator(".page table"));
});
