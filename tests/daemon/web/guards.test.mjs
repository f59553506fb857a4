import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { shippedPhrases } from "../../../daemon/web/phrases.mjs";
import { scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, HERE } from "./support/nodes.mjs";

const scenario = scenarios();

function shipped(folder) {
  const url = new URL(`../../../${folder}/`, import.meta.url);
  return Object.fromEntries(
    readdirSync(url).map((name) => [name.replace(".json", ""), JSON.parse(readFileSync(new URL(name, url)))]),
  );
}

test("every shipped language has every phrase, with the same blanks", () => {
  const { ja, ...others } = shippedPhrases;
  const blanks = (words) => Object.entries(words).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort()]);
  assert.ok("en" in others);
  for (const words of Object.values(others)) assert.deepEqual(blanks(words), blanks(ja));
});

test("the shipped presets name only layers, fields and choices that exist", () => {
  const layers = shipped("storage/layers");
  for (const { tabs, forms, primary } of Object.values(shipped("daemon/web/presets"))) {
    const menus = tabs.flatMap((tab) => tab.menus);
    assert.equal(new Set(menus.map(({ id }) => id)).size, menus.length);
    for (const id of [primary, ...menus.flatMap((menu) => (menu.layers === "all" ? [] : menu.layers))])
      assert.ok(id in layers, id);
    for (const [id, { defaults }] of Object.entries(forms)) {
      for (const [name, value] of Object.entries(defaults))
        assert.ok(
          layers[id].fields.find((field) => field.name === name).choices.some(({ ja }) => ja === value),
          value,
        );
    }
  }
});

scenario(
  "the first load is under 400 kB, comes from the node alone, and is never a blank map",
  async ({ box, tablet }) => {
    const post = await box();
    const desk = await tablet(post);
    const response = await desk.visit();
    const policy = response.headers()["content-security-policy"];
    assert.match(policy, /default-src 'none'/);
    assert.doesNotMatch(policy, /unsafe|\*|https?:/);
    await desk.field("部隊のアカウント").fill("editor");
    await desk.field("パスワード").fill("not the password");
    await desk.field("あなたの名前").fill("指揮所");
    await desk.tap("ログイン");
    await desk.sees("アカウントかパスワードが違います。");
    await desk.signIn("editor", "指揮所", { c: "141,38.2,8", grid: "off" });
    // Inland of Sendai, and out in the Pacific.
    await eventually(async () => [await desk.colourAt(-80, 0), await desk.colourAt(150, 30)], ["#f6f4ec", "#cfe3f1"]);
    await desk.button("印刷").waitFor();
    const bytes = await desk.bytesLoaded();
    assert.ok(bytes > 100_000 && bytes < 400_000, `${bytes} bytes`);
  },
);

scenario("a viewer is offered no way to write, and the box refuses one made by hand", async ({ box, tablet }) => {
  const post = await box();
  const path = await addCase(post, { address: "港町1-2" });
  const desk = await (await tablet(post)).signIn("viewer", "連絡員");
  await desk.openCard("港町1-2");
  for (const name of ["捜索・救出を登録", "編集", "削除", "活動中", "写真を撮る", "公開する", "アラートを出す"])
    assert.equal(await desk.button(name).count(), 0, name);
  const status = await desk.page.evaluate(
    async (url) => (await fetch(url, { method: "DELETE", headers: { "X-Requested-With": "xics" } })).status,
    path,
  );
  assert.equal(status, 403);
  await desk.visit({ page: "admin" });
  await desk.sees("権限がありません");
  assert.equal((await post.get(`${path}/history`)).revisions.length, 1);
});

scenario("markup typed into a field or a name stays text", async ({ box, tablet }) => {
  const markup = `<img src=x onerror="document.title='run'"><b id=bold>"'&amp;`;
  const post = await box();
  const path = await addCase(post, { address: "港町1-2" });
  const desk = await (await tablet(post)).signIn("editor", markup);
  const staysText = async (within) => {
    await desk.sees(markup, within);
    assert.equal(await desk.page.locator("#bold, img[src=x]").count(), 0);
  };
  await desk.openCard("港町1-2");
  await desk.tap("編集");
  await desk.field("住所").fill(markup);
  await desk.tap("保存");
  await staysText(desk.card.locator("h2"));
  await desk.tap("履歴");
  await staysText(desk.page.locator(".history"));
  await desk.tap("閉じる");
  await desk.field("検索").fill(markup);
  await staysText(desk.page.locator(".table"));
  await desk.tap("印刷");
  await staysText(desk.page.locator(".print-list"));
  await add(post, "alert", { message: markup });
  await staysText(desk.dialog);
  assert.equal(await desk.page.title(), "xics");
  const { properties } = await post.get(path);
  assert.deepEqual([properties.address, properties.author], [markup, markup]);
});

scenario("a drill is marked on every screen, and its data stays apart", async ({ box, tablet }) => {
  const post = await box();
  await addCase(post, { address: "本物" });
  await addCase(post, { address: "想定" }, HERE, { mode: "drill" });
  await add(post, "alert", { message: "想定の警報" }, null, { mode: "drill" });
  const desk = await (await tablet(post)).signIn("admin", "指揮所");
  await desk.lists(["本物"]);
  assert.equal(await desk.page.locator(".drill-band, .drill-badge, dialog").count(), 0);
  await desk.tap("メニュー");
  await desk.tap("訓練");
  await desk.sees("訓練", desk.page.locator("dialog.alert header"));
  await desk.tap("確認しました");
  await desk.sees("訓練", desk.dialog.locator("header"));
  await desk.tap("閉じる");
  await desk.lists(["想定"]);
  for (const page of ["conflicts", "admin", "join", "print"]) {
    await desk.visit({ mode: "drill", page });
    await desk.sees("訓練モード");
  }
  await desk.page.emulateMedia({ media: "print" });
  await desk.sees("訓練", desk.page.locator(".paper > header"));
  assert.equal(await desk.page.title(), "【訓練】xics");
});

scenario("a language and a preset are added by a file each, and a broken file is named", async ({ box, tablet }) => {
  const post = await box();
  const put = (folder, name, text) => {
    mkdirSync(join(post.data, folder), { recursive: true });
    writeFileSync(join(post.data, folder, name), text);
  };
  put("locales", "fr.json", JSON.stringify({ language: "Français", "map.legend": "Légende" }));
  put(
    "presets",
    "water.json",
    JSON.stringify({
      title: { ja: "給水班" },
      primary: "life_support",
      tabs: [{ title: { ja: "給水" }, menus: [{ id: "water", layers: ["life_support"] }] }],
    }),
  );
  put("presets", "cut.json", '{"title": ');
  put(
    "presets",
    "empty.json",
    JSON.stringify({ title: { ja: "空" }, primary: "shelter", tabs: [{ title: { ja: "空" }, menus: [] }] }),
  );
  const desk = await (await tablet(post)).signIn("admin", "指揮所");
  const tabs = () => desk.page.locator(".tabs button").allTextContents();
  assert.deepEqual(await tabs(), ["共通状況図", "被害(道路・その他)", "捜索・救出", "活動拠点", "避難所", "生活支援"]);
  await desk.tap("メニュー");
  await desk.tap("自治体向け");
  await eventually(async () => (await tabs()).slice(1, 4), ["監視・観測", "避難指示", "被災状況の集約"]);
  await desk.tap("給水班");
  await eventually(tabs, ["給水"]);
  await desk.tap("Français");
  await desk.tap("Close");
  await desk.button("Légende").waitFor();
  await desk.visit({ page: "admin", section: "maps" });
  await desk.sees("cut.json");
  await desk.sees("empty.json");
});
