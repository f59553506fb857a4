// The screens say what is so, in the user's words.
import assert from "node:assert/strict";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { holds, importInto, leaveRange, shelters } from "./support/copy.mjs";
import { add, addCase, eventually, HERE } from "./support/nodes.mjs";

const scenario = scenarios();
const [LON, LAT] = HERE;
const RED = "#d0121b";
const importPage = { page: "admin", section: "import" };
const choose = (desk, name, text) =>
  desk.page.locator("input[name=import]").setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(text) });

scenario(
  "an imported case with no status is red and unassigned, and closing names it",
  async ({ box, tablet, fleet }) => {
    const post = await box();
    await post.post("/api/live/incidents", { name: "地震" });
    post.import(
      fleet.file("a.csv", `住所,要救助者人数,緯度,経度\n東町3丁目,3,${LAT},${LON}\n北の坂,,,\n`),
      "--layer",
      "search_rescue",
    );
    const desk = await (await tablet(post)).signIn("admin", "指揮所");
    await desk.sees("未対応(未割当)", desk.page.locator(".table tr", { hasText: "東町3丁目" }));
    await eventually(() => desk.colourAt(-11, 0), RED);
    await desk.openCard("東町3丁目");
    await desk.sees("「未対応(未割当)」として扱っています", desk.card);
    await desk.visit({ page: "print", everywhere: "1" });
    await desk.sees("未対応(未割当)", desk.page.locator(".print-list tr", { hasText: "東町3丁目" }));

    await desk.visit({ page: "incident", section: "close" });
    await desk.sees("要救助者 3 人", desk.page.locator(".open-cases .entry", { hasText: "東町3丁目" }));
    await desk.sees("人数不明", desk.page.locator(".open-cases .entry", { hasText: "北の坂" }));
    await addCase(post, { address: "港町", victims: 2 });
    await desk.tap("地図はそのままで終了");
    await desk.sees("3 件あり、要救助者が少なくとも 5 人残っています。うち 1 件は人数が不明です", desk.dialog);
  },
);

scenario("closing names the distress call and the alerts that it would end", async ({ box, tablet }) => {
  const post = await box();
  await post.call("POST", "/api/live/incidents", { name: "地震" });
  await add(post, "alert", { message: "動けない", distress: true, to: "editor" });
  await add(post, "alert", { message: "余震", to: "editor" });
  await post.call("POST", `${await add(post, "alert", { message: "津波" })}/all-clear`);
  const desk = await (await tablet(post)).signIn("admin", "指揮所", { page: "incident", section: "close" });
  const warning = /救助要請が 1 件あります（動けない）.*アラート 1 件も終了します（余震）/;
  await desk.sees(warning);
  await desk.tap("地図はそのままで終了");
  await desk.sees(warning, desk.dialog);
});

scenario("a count of people cannot be typed below zero, on the card or in the form", async ({ box, tablet }) => {
  const post = await box();
  const path = await addCase(post, { address: "港町", victims: 3 });
  const field = await (await tablet(post)).signIn("editor", "第1小隊");
  await field.openCard("港町");
  for (const opener of ["要救助者人数 3", "編集"]) {
    await field.tap(opener);
    await field.field("要救助者人数").fill("-2");
    await field.tap("保存");
    await field.sees("「要救助者人数」は 0 以上で");
    if (opener !== "編集") await field.tap("閉じる", field.dialog);
  }
  assert.equal((await post.get(path)).properties.victims, 3);
});

scenario("a namesake's case is announced, one's own edit is not, and a list is counted whole", async (world) => {
  const { post, unit } = await postAndUnit(world);
  const desk = await (await world.tablet(unit)).signIn("admin", "佐藤");
  await addCase(post, { address: "港町" });
  const other = await (await world.tablet(post)).signIn("editor", "佐藤");
  await other.openCard("港町");
  await other.tap("活動中", other.card);
  await desk.sees("佐藤が捜索・救出を更新");
  importInto(world.fleet, post, "shelter", shelters(1_200));
  await desk.tap("お知らせ");
  await desk.sees(/避難所が 1,?200 件更新されました/, desk.dialog);
  await other.tap("お知らせ");
  await other.sees("避難所が", other.dialog);
  assert.equal(await other.dialog.getByText("佐藤が").count(), 0);
});

scenario("paper names the incident, and out of range says so and keeps a public sheet public", async (world) => {
  const post = await world.box();
  await post.call("POST", "/api/live/incidents", { name: "地震" });
  await addCase(post, { address: "港町" });
  await addCase(post, { address: "東町", victim_name: "非公開の氏名", _pub: true });
  const wifi = await world.link(post.url);
  const field = await (await world.tablet(wifi)).signIn("editor", "第1小隊");
  await holds(field, /2 件中 2 件.*すべて/);
  await field.hasWholeApp();
  await leaveRange(field, wifi);
  await field.tap("印刷");
  const paper = field.page.locator(".paper");
  const rows = () => paper.locator("tbody tr").count();
  for (const text of ["地震", "この端末の控えから印刷", "港町", "非公開の氏名"]) await field.sees(text, paper);
  assert.ok(await field.button("印刷する").isEnabled());
  await field.page.getByText("非公開のもの・個人情報も含める").tap();
  await eventually(rows, 1);
  assert.doesNotMatch(await paper.textContent(), /港町|非公開の氏名/);
});

scenario("a photo in an unsaved form is not called waiting, and no account is another's twin", async (world) => {
  const post = await world.box();
  const desk = await (await world.tablet(post)).signIn("admin", "指揮所");
  await desk.tap("捜索・救出を登録");
  await desk.page
    .locator("form input[type=file]")
    .first()
    .setInputFiles(await desk.photo(64, 48));
  await desk.sees("未保存", desk.page.locator(".thumbnail"));

  const other = await (await world.tablet(post)).signIn("admin", "指揮所", { page: "admin", section: "accounts" });
  await other.tap("アカウントを追加");
  await other.field("部隊のアカウント").fill("Ｅｄｉｔｏｒ");
  await other.field("パスワード").fill("another-1");
  await other.tap("保存");
  await other.sees("同じ名前のアカウントがあります");
});

scenario("out of range too, a case with no status is found and sorted as unassigned", async (world) => {
  const post = await world.box();
  post.import(world.fleet.file("a.csv", `住所,緯度,経度\n東町3丁目,${LAT},${LON}\n`), "--layer", "search_rescue");
  await addCase(post, { address: "港町", status: "活動完了" });
  const wifi = await world.link(post.url);
  const field = await (await world.tablet(wifi)).signIn("editor", "第1小隊");
  await holds(field, /2 件中 2 件.*すべて/);
  const where = (...condition) => ({ where: JSON.stringify([condition]) });
  const asksAll = async () => {
    for (const [query, titles] of [
      [where("status", "eq", "未対応(未割当)"), ["東町3丁目"]],
      [where("status", "ne", "未対応(未割当)"), ["港町"]],
      [where("status", "eq", null), ["東町3丁目"]],
      [{ sort: "-status" }, ["港町", "東町3丁目"]],
      [{ sort: "status" }, ["東町3丁目", "港町"]],
    ]) {
      await field.visit({ view: "list", everywhere: "1", ...query });
      await field.lists(titles);
    }
  };
  await asksAll();
  await leaveRange(field, wifi);
  await asksAll();
});

scenario("what is entered in a layer that was made for it is on everyone's picture", async ({ box, tablet }) => {
  const post = await box();
  const admin = await (await tablet(post)).signIn("admin", "指揮所", { page: "admin", section: "layers" });
  await admin.tap("レイヤを追加");
  await admin.field("レイヤの名前").fill("ガス漏れ");
  await admin.tap("保存");
  await admin.page.getByRole("list", { name: "ガス漏れ" }).waitFor();
  const made = (await post.get("/api/layers")).layers.find(({ preset, title }) => !preset && title?.ja === "ガス漏れ");
  await add(post, made.id, { name: "角の店" });
  await admin.visit();
  await admin.mapShows(1);
});

scenario("a shelter with evacuees that is not open is queried, and paper has clock times", async ({ box, tablet }) => {
  const post = await box();
  await add(post, "shelter", {
    name: "南公民館",
    status: "未開設",
    evacuees: 120,
    medical_facility: "なし",
    toilets: "なし",
  });
  const desk = await (await tablet(post)).signIn("editor", "指揮所", { page: "briefing" });
  await desk.sees("120", desk.page.locator(".figure-tile", { hasText: "避難者" }));
  const paper = await desk.page.locator(".paper").innerText();
  assert.doesNotMatch(paper, /たった今|分前/);
  assert.match(paper, /post\s+\d+\/\d+ \d\d:\d\d/);
  await desk.tap("帳票");
  await desk.tap("南公民館（未開設・120 人）");
  await desk.sees("避難者が 120 人いますが、開設状況は「未開設」です", desk.card);
  await desk.tap("開設", desk.card);
  await desk.card.getByText("どちらが正しいか").waitFor({ state: "detached" });

  await desk.visit({ menu: "shelter", view: "list" });
  const row = desk.page.locator(".table tbody tr");
  await desk.sees(/たった今|分前/, row);
  await desk.page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  await desk.sees(/\d\d:\d\d/, row);
});

scenario(
  "an imported layer is named, the map goes to it, and the next file still finds it",
  async ({ box, tablet }) => {
    const post = await box();
    const admin = await (await tablet(post)).signIn("admin", "指揮所", { ...importPage, view: "list" });
    const wells = "名称,緯度,経度\n北の井戸,37.39,136.9\n南の井戸,37.38,136.91\n";
    await choose(admin, "r6_ido_v2.csv", wells);
    await admin.field("新しいレイヤの名前").fill("避難所");
    await admin.tap("この内容で取り込む");
    await admin.sees("「避難所」というレイヤはすでにあります");
    await admin.field("新しいレイヤの名前").fill("防災井戸");
    await admin.tap("この内容で取り込む");
    await admin.tap("防災井戸を見る");
    await admin.mapShows(2);
    await eventually(
      () =>
        admin
          .route("c")
          .split(",")
          .slice(0, 2)
          .map((each) => Number(each).toFixed(3)),
      ["136.905", "37.385"],
    );

    await admin.visit({ page: "admin", section: "layers" });
    await admin.choose("レイヤ", "r6_ido_v2");
    await admin.field("このレイヤの呼び名").fill("井戸");
    await admin.tap("名前を変える");
    await admin.page.getByRole("list", { name: "井戸", exact: true }).waitFor();
    await admin.visit(importPage);
    await choose(admin, "r6_ido_v2.csv", wells);
    await admin.sees("新規 0、更新 0、変更なし 2");
    await admin.tap("この内容で取り込む");
    await admin.button("井戸を見る").waitFor();
  },
);

scenario("no screen shows an id, and the node's warnings and refusals are Japanese", async ({ box, tablet }) => {
  const post = await box();
  await post.post("/api/live/incidents", { name: "地震" });
  const open = (await addCase(post, { address: "港町1-2" })).replace(/.*collections\/|items\//g, "");
  const admin = await (await tablet(post)).signIn("admin", "指揮所");
  await admin.hasWholeApp();
  const text = () => admin.page.locator("#app").textContent();
  const sections = {
    admin: ["accounts", "layers", "screens", "peers", "time", "export", "bundles", "maps", "setup"],
    briefing: ["summary", "timeline", "reports", "minutes"],
    incident: ["", "close"],
  };
  const routes = Object.entries(sections).flatMap(([page, names]) => names.map((section) => ({ page, section })));
  for (const route of [{ open }, { preset: "municipal" }, { page: "print" }, ...routes]) {
    await admin.visit(route);
    await admin.settle();
    assert.doesNotMatch(await text(), /[a-z]+_[a-z]+|[0-9a-f]{8}-[0-9a-f]{4}/, JSON.stringify(route));
  }
  await admin.visit({ page: "admin", section: "export" });
  const names = await admin.page.getByRole("combobox", { name: "レイヤ" }).locator("option").allTextContents();
  assert.deepEqual([...new Set(names)], names);

  await admin.visit(importPage);
  await choose(
    admin,
    "一覧.csv",
    "住所,要救助者人数,現象,緯度,経度\n東町,三,倒壊,38.2,140.9\n西町,2,雪崩,140.9,38.2\n北町,1,,,\n南町,1,火災,38.2,\n",
  );
  await admin.choose("レイヤ", "search_rescue");
  await admin.sees("「現象」の選択肢にありません");
  assert.doesNotMatch(await admin.page.locator(".import-warnings").innerText(), /[a-z]{2}/);
  await admin.tap("やめる");
  await choose(admin, "壊れた.geojson", '{"type": "FeatureCollection", "features": [{"type"');
  await admin.sees(/"壊れた.geojson" を取り込めません: .*ファイルが途中で終わっています/);
  await admin.visit({ page: "admin", section: "peers" });
  await admin.page.getByPlaceholder("192.168.10.2:7420").fill("となり");
  await admin.page.keyboard.press("Enter");
  await admin.sees('"となり" はアドレスとして読めません');
});
