import assert from "node:assert/strict";
import { agree } from "../support/fleet.mjs";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { holds, leaveRange } from "./support/copy.mjs";
import { add, addCase, addFilled, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const ORDERS = "muni_evacuation_order";
const east = (degrees) => [HERE[0] + degrees, HERE[1]];
const addShelter = (node, name, more, place) => addFilled(node, "shelter", { name, status: "開設", ...more }, place);
const valuesOf = async (node, layer, key, field) =>
  Object.fromEntries((await items(node, layer)).map(({ properties }) => [properties[key], properties[field] ?? null]));
const tick = (tablet, title) => tablet.page.locator(".table tbody tr", { hasText: title }).tap();

scenario(
  "an evacuation order goes to a block of districts while apart, is told in a set text, and is undone",
  async (world) => {
    const { post, unit, radio } = await postAndUnit(world);
    const paths = {};
    for (const district of ["港区/港町1丁目", "港区/港町2丁目", "港区/浜町", "山手区/台町"])
      paths[district] = await add(post, ORDERS, { district, status: "なし" });
    await agree(post, unit);
    radio.cut();
    const route = { preset: "municipal", menu: ORDERS };
    const desk = await (await world.tablet(post, { size: "post" })).signIn("admin", "指揮所", route);
    await desk.tap("まとめて選ぶ");
    await desk.tap("地区で選ぶ");
    await desk.dialog.getByRole("checkbox", { name: /^港区/ }).check();
    await desk.tap("港区の中");
    await desk.dialog.getByRole("checkbox", { name: /^浜町/ }).uncheck();
    await desk.tap("この 2 件を選ぶ");
    await tick(desk, "台町");
    await desk.tap("発令・解除");
    await desk.tap("避難指示", desk.dialog);
    await desk.tap("3 件を「避難指示」にする");

    await desk.sees("【避難指示】港区/港町1丁目、港区/港町2丁目、山手区/台町");
    assert.equal(await desk.button("アラートにする").isDisabled(), true);
    await desk.field("自治体名").fill("みなと市");
    await desk.field("連絡先").fill("{件数}");
    await desk.tap("アラートにする");
    await desk.dialog.locator("[type=submit]").tap();
    await eventually(async () => (await items(post, "alert")).length, 1);
    assert.match(
      (await items(post, "alert"))[0].properties.message,
      /^みなと市から.*\n【避難指示】.*\n.*\n詳しくは \{件数\}$/,
    );

    radio.mend();
    const statuses = async () =>
      Object.values(Object.fromEntries(Object.entries(await valuesOf(unit, ORDERS, "district", "status")).sort()));
    await eventually(statuses, ["避難指示", "なし", "避難指示", "避難指示"]);
    assert.equal(new Set(Object.values(await valuesOf(unit, ORDERS, "district", "issued_at")).filter(Boolean)).size, 1);
    await unit.patch(paths["山手区/台町"], { status: "緊急安全確保" });
    await agree(post, unit);
    await desk.page.reload();
    await desk.tap("まとめて選ぶ");
    await desk.tap("まとめて元に戻す");
    await desk.sees(/2 件を元に戻しました.*1 件は、その後に変更/);
    await eventually(statuses, ["緊急安全確保", "なし", "なし", "なし"]);
    assert.equal((await valuesOf(unit, ORDERS, "district", "issued_at"))["港区/港町1丁目"], null);
    assert.deepEqual((await unit.get("/api/live/conflicts")).conflicts, []);
  },
);

scenario(
  "ticked features are published and printed together, and changed and changed back out of range",
  async (world) => {
    const post = await world.box();
    await addShelter(post, "港小学校", { capacity: 100 });
    await addShelter(post, "南公民館", { capacity: 50 }, east(0.002));
    await addShelter(post, "北中学校", {}, east(-0.002));
    const wifi = await world.link(post.url);
    const desk = await (await world.tablet(wifi)).signIn("admin", "指揮所", { menu: "shelter", sort: "name" });
    await desk.mapShows(3);
    await desk.tap("まとめて選ぶ");
    await desk.sees("0 件を選択中");
    await desk.tapMap(0, 0);
    await tick(desk, "南公民館");
    await desk.tap("公開・非公開");
    await desk.dialog.locator(".choices button").first().tap();
    await desk.dialog.getByRole("button", { name: /^2 件を/ }).tap();
    const published = async () => (await post.get("/api/live/collections/shelter/list?public=true")).matched;
    await eventually(published, 2);
    await desk.tap("選択を印刷");
    await desk.sees("選択した 2 件だけ");
    assert.deepEqual((await desk.page.locator(".print-list tbody td:nth-child(2)").allTextContents()).sort(), [
      "南公民館",
      "港小学校",
    ]);
    await desk.tap("戻る");
    await desk.tap("まとめて元に戻す");
    await eventually(published, 0);

    await desk.hasWholeApp();
    await holds(desk, /3 件中 3 件/);
    await leaveRange(desk, wifi);
    const setCapacity = async (typed) => {
      await desk.tap("まとめて変更");
      await desk.choose("項目", "capacity");
      await desk.field("収容定員数").fill("-1");
      assert.equal(await desk.button("値を指定してください").isDisabled(), true);
      await desk.field("収容定員数").fill(typed);
      await desk.dialog.getByRole("button", { name: /^2 件を/ }).tap();
      await desk.sees(`2 件を変更（収容定員数: ${typed}）`);
    };
    await setCapacity("70");
    await setCapacity("80");
    await desk.tap("まとめて元に戻す");
    await desk.sees("2 件を元に戻しました");
    wifi.mend();
    await eventually(() => desk.page.locator(".sync-strip .figure").count(), 3);
    assert.deepEqual(await valuesOf(post, "shelter", "name", "capacity"), {
      港小学校: 70,
      南公民館: 70,
      北中学校: null,
    });
    assert.deepEqual((await post.get("/api/live/conflicts")).conflicts, []);
  },
);

scenario("full shelters are found and coloured, and a set text about them serves on another box", async (world) => {
  const { post, unit } = await postAndUnit(world);
  await addShelter(post, "港小学校", { evacuees: 120, capacity: 100 });
  await addShelter(post, "南公民館", { evacuees: 9, capacity: 50 });
  await addShelter(post, "北中学校", { capacity: 10 });
  const desk = await (await world.tablet(post, { size: "post" })).signIn("editor", "指揮所", { menu: "shelter" });
  const tinted = (tint) => desk.page.locator(`.table td.tinted.${tint}`).allTextContents();
  await eventually(() => tinted("danger"), ["120"]);
  await desk.tap("セルの色分け");
  await desk.tap("緑");
  await desk.choose("項目", "evacuees");
  await desk.field("値").fill("10");
  await desk.tap("以下");
  await desk.tap("色を付ける");
  await desk.tap("閉じる");
  await eventually(() => tinted("safe"), ["9"]);

  await desk.tap("絞り込み");
  await desk.choose("項目", "evacuees");
  await desk.choose("比べる相手", "capacity");
  await desk.tap("絞り込む");
  await desk.lists(["港小学校"]);
  await desk.sees("避難者数 ≥ 収容定員数");
  await desk.tap("定型文");
  await desk.tap("文面を編集");
  await desk.field("定型文の名前").fill("人数");
  await desk.field("文面").fill("{合計:人口}");
  await desk.tap("全ボックス共通で保存");
  await desk.sees("「人口」は避難所の項目にありません");
  await desk.field("文面").fill("{件数}か所に｛合計：避難者数｝人");
  await desk.tap("全ボックス共通で保存");
  await desk.sees("1か所に120人");

  await agree(post, unit);
  const phone = await (await world.tablet(unit, { size: "phone" })).signIn("editor", "第1小隊", {
    menu: "shelter",
    view: "list",
  });
  await phone.tap("定型文");
  await phone.sees("3か所に129（不明の 1 件を除く）人");
  await phone.tap("メッセージにする");
  await eventually(() => phone.page.locator("textarea").inputValue(), "3か所に129（不明の 1 件を除く）人");
});

scenario("an area's shelter totals are computed and written, and what is unknown stays so", async (world) => {
  const post = await world.box();
  const [x, y] = HERE;
  const ring = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
    [-1, -1],
  ].map(([dx, dy]) => [x + dx / 200, y + dy / 200]);
  const area = await post.post("/api/live/collections/muni_shelter_summary/items", {
    type: "Feature",
    geometry: { type: "Polygon", coordinates: [ring] },
    properties: { name: "港区" },
  });
  await addFilled(post, "muni_shelter", { status: "開設済", occupants: 30, occupants_women: 12 });
  await addFilled(post, "muni_shelter", { status: "常設", occupants: 5 });
  await addFilled(post, "muni_shelter", { status: "閉鎖", occupants: 99 });
  await addFilled(post, "muni_shelter", { status: "開設済", occupants: 1000 }, east(0.1));
  const desk = await (await world.tablet(post)).signIn("editor", "指揮所", {
    preset: "municipal",
    menu: "muni_shelter_summary",
  });
  await eventually(
    () => desk.page.locator(".shelter-totals td").allTextContents(),
    ["港区", "0", "0", "0", "1", "1", "1", "35", "12", "不明"],
  );
  await desk.sees("どの範囲にも入らない避難所 1 か所");
  await desk.tap("集計を記録に書き込む");
  await eventually(async () => {
    const { count_open, evacuees, evacuees_children } = (await post.get(area)).properties;
    return [count_open, evacuees, evacuees_children ?? null];
  }, [1, 35, null]);
  await desk.button("集計を記録に書き込む").waitFor({ state: "detached" });
});

scenario("the alert posture is ordered and lifted on a phone, each with its time", async (world) => {
  const post = await world.box();
  const office = await add(post, "muni_activation", { municipality: "みなと市" });
  const phone = await (await world.tablet(post, { size: "phone" })).signIn("editor", "当直", {
    preset: "municipal",
    menu: "muni_activation",
    view: "list",
  });
  await phone.tap("まとめて選ぶ");
  await phone.tap("一覧のすべて");
  for (const level of ["2号体制", "解除"]) {
    await post.patch(office, { issued_at: null });
    await phone.tap("発令・解除");
    await phone.tap(level, phone.dialog);
    await phone.tap(`1 件を「${level}」にする`);
    await phone.sees(`【${level}】みなと市`);
    await phone.tap("閉じる");
    const { activation_level, issued_at } = (await post.get(office)).properties;
    assert.deepEqual([activation_level, Boolean(issued_at)], [level, true]);
  }
});

scenario("several cases are assigned at once, and undoing it spares the one that the unit has begun", async (world) => {
  const { post, unit } = await postAndUnit(world);
  for (const address of ["東町1", "東町2", "東町3"]) await addCase(post, { address });
  const desk = await (await world.tablet(post, { size: "post" })).signIn("admin", "指揮所");
  await desk.mapShows(3);
  await desk.tap("まとめて選ぶ");
  await desk.tap("一覧のすべて");
  await desk.tap("部隊に指示");
  await desk.tap("editor", desk.dialog);
  await desk.tap("指示を出す");
  const cases = (field) => valuesOf(unit, "search_rescue", "address", field);
  await eventually(() => cases("unit"), { 東町1: "editor", 東町2: "editor", 東町3: "editor" });
  const begun = (await items(unit, "task")).find(({ properties }) => properties.name.endsWith("東町2"));
  await unit.patch(`/api/live/collections/task/items/${begun.id}`, { status: "対応中" });
  await agree(post, unit);
  await desk.tap("まとめて元に戻す");
  await desk.sees(/2 件を元に戻しました.*1 件は/);
  await eventually(() => cases("status"), { 東町1: "未対応(未割当)", 東町2: "活動中", 東町3: "未対応(未割当)" });
});

scenario("the alarm history outlives a reload, and not a sign-out", async (world) => {
  const post = await world.box();
  const desk = await (await world.tablet(post)).signIn("editor", "指揮所");
  await desk.mapShows(0);
  await addCase(post, { address: "港町1-2" });
  await desk.page.locator(".top-actions .count").waitFor();
  await desk.page.reload();
  await desk.page.locator(".top-actions button:has(.count)").tap();
  await desk.dialog.locator(".entry").tap();
  await desk.sees("港町1-2", desk.card);
  await desk.tap("メニュー");
  await desk.tap("ログアウト");
  await eventually(() => desk.page.evaluate(() => localStorage["xics.alarms"]), "[]");
});
