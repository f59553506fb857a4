import assert from "node:assert/strict";
import { addToAtlas, boundaries, census, placesFor, box as rectangle, TYPED, towns } from "../support/atlas.mjs";
import { feature } from "../support/fleet.mjs";
import { scenarios } from "./support/browser.mjs";
import { closeHeld, holds, leaveRange, openHeld } from "./support/copy.mjs";
import { addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const BOX = "住所・名前・座標";
// The cell that the tests' map looks at.
const mesh = census("tblT001100S5740", [["57403713", 8000, 4000]]);

async function search(tablet, text) {
  await tablet.field(BOX).fill(text);
  await tablet.dialog.locator("progress").waitFor({ state: "detached" });
  return tablet.dialog.locator(".entry").allInnerTexts();
}

scenario(
  "one box finds an address, a record or coordinates, once an administrator adds the atlas",
  async ({ box, tablet }) => {
    const node = await box();
    await addCase(node, { address: "国分町の雑居ビル" });
    const desk = await (await tablet(node)).signIn("admin", "佐藤");
    await desk.tap("住所・場所を探す");
    assert.deepEqual(await search(desk, "国分町3-7-1"), []);
    await desk.sees("町丁目の位置のファイルを追加すると使えます");

    await desk.tap("閉じる", desk.dialog);
    await desk.visit({ page: "admin", section: "atlas" });
    await desk.sees("住所を探すには");
    const file = (name, text) => ({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
    await desk.page
      .locator("input[name=atlas]")
      .setInputFiles([file("a.csv", "名称\n体育館\n"), file("latest.csv", towns)]);
    await desk.sees("住所・人口に使えるファイルではありません");
    await desk.sees("町丁目 · Geolonia 住所データ · 15 件");
    await desk.page.getByText("住所を探すには").waitFor({ state: "detached" });

    await desk.visit({ menu: "shelter" });
    await desk.tap("住所・場所を探す");
    assert.match((await search(desk, "国分町3-7-1")).join(), /^宮城県仙台市青葉区国分町三丁目\s+概略：町丁目の中心/);
    await desk.sees("CC BY 4.0", desk.dialog);
    await desk.dialog.locator(".entry").tap();
    await eventually(() => desk.route("c").slice(0, 18), "140.86800,38.26800");
    await desk.tap("住所・場所を探す");
    assert.equal((await search(desk, "雑居")).length, 1);
    await desk.dialog.locator(".entry").tap();
    await desk.sees("国分町の雑居ビル", desk.card);
  },
);

scenario("a new case gets its address from its place, or its place from an address", async ({ box, tablet }) => {
  const node = await box();
  await addToAtlas(node, "latest.csv", towns);
  const desk = await (await tablet(node)).signIn("editor", "佐藤");
  await desk.tap("捜索・救出を登録");
  await desk.tap("点");
  await desk.tapMap(0, 0);
  await desk.page.getByRole("button", { name: "五輪二丁目付近" }).tap();
  await eventually(() => desk.field("住所").inputValue(), "宮城県仙台市宮城野区五輪二丁目付近");

  await desk.field("住所").fill("");
  await desk.tap("住所・座標で指定");
  await search(desk, "国分町3-7-1");
  await desk.dialog.locator(".entry").tap();
  await eventually(() => desk.field("住所").inputValue(), "国分町3-7-1");
  await desk.sees("54S VH 88");

  const saved = async () =>
    (await items(node, "search_rescue")).map(({ geometry, properties }) => [
      geometry.coordinates[1] === 38.268,
      properties.位置の精度 ?? null,
    ]);
  await desk.tap("倒壊");
  await desk.tap("障害物");
  await desk.tap("保存");
  await desk.sees("住所から推定した位置です：概略(町丁目)", desk.card);
  await eventually(saved, [[true, "概略(町丁目)"]]);
  await desk.tap("編集");
  await desk.page.getByRole("button", { name: "場所・形を変える" }).tap();
  await desk.tapMap(60, 60);
  await desk.tap("保存");
  await eventually(saved, [[false, null]]);
});

scenario(
  "an imported row that was placed by its address is marked on the map and on its card",
  async ({ fleet, box, tablet }) => {
    const node = await box();
    await addToAtlas(node, "latest.csv", towns);
    const desk = await (await tablet(node)).signIn("editor", "佐藤", { c: "140.9225,38.263,15" });
    await desk.settle();
    const ground = await desk.colourAt(-38, 0);
    node.import(fleet.file("calls.csv", "住所\n宮城野区五輪2-1\n"), "--layer", "search_rescue");
    await desk.mapShows(1);
    await eventually(async () => (await desk.colourAt(-38, 0)) !== ground);
    await desk.openCard("五輪2-1");
    await desk.sees("住所から推定した位置です：概略(町丁目)", desk.card);
  },
);

scenario(
  "people are counted in a drawn area and fill an order, and missing data is never 0",
  async ({ box, tablet }) => {
    const node = await box();
    const area = rectangle(140.9125, 38.258333, 140.91875, 38.266667);
    const order = await node.post(
      "/api/live/collections/muni_evacuation_order/items",
      feature({ status: "避難指示", district: "五輪" }, area),
    );
    const desk = await (await tablet(node)).signIn("editor", "佐藤");
    await desk.tap("道具");
    await desk.tap("範囲の人口");
    for (const corner of [
      [-60, 0],
      [0, 0],
      [0, 60],
    ])
      await desk.tapMap(...corner);
    await desk.sees("e-Stat の人口メッシュを追加すると使えます");
    await addToAtlas(node, "far.zip", census("tblT001100S5338", [["53384405", 10, 5]]));
    await desk.sees("0 人という意味ではありません");
    await addToAtlas(node, "here.zip", mesh);
    await desk.sees(/約 \d+ 人・約 \d+ 世帯/);
    await desk.sees("2020年の国勢調査からの推計");
    await desk.tap("閉じる");

    await desk.visit({ open: `muni_evacuation_order/${order.split("/").at(-1)}` });
    await desk.tap("この範囲の人口");
    await desk.sees("約 4,000 人・約 2,000 世帯", desk.card);
    await desk.tap("編集");
    await desk.tap("この推計を入力");
    await desk.tap("保存");
    const saved = async () => {
      const [{ properties }] = await items(node, "muni_evacuation_order");
      return [properties.target_people, properties.target_households, properties.note];
    };
    await eventually(saved, [4000, 2000, "対象人数・世帯数：2020年の国勢調査からの推計"]);
  },
);

scenario("boundaries replace the built-in coastline, with their credit", async ({ box, tablet }) => {
  const node = await box();
  const desk = await (await tablet(node)).signIn("viewer", "佐藤", { grid: "off" });
  const [land, water] = ["#f6f4ec", "#cfe3f1"];
  await eventually(() => desk.colourAt(100, 50), land);
  const west = ["宮城県", "仙台市", "青葉区", "04101", rectangle(140.5, 38, HERE[0], 38.5)];
  await addToAtlas(node, "04.geojson", boundaries(west));
  await desk.sees("国土数値情報");
  await eventually(async () => ![land, water].includes(await desk.colourAt(100, 50)));
  await eventually(() => desk.colourAt(-100, 50), land);
});

scenario("out of range, the kept area's addresses are found as the box finds them", async ({ box, link, tablet }) => {
  const node = await box();
  await addToAtlas(node, "latest.csv", towns);
  const wifi = await link(node.url);
  const desk = await (await tablet(wifi)).signIn("editor", "佐藤", { c: "139,39,5" });
  await openHeld(desk);
  await desk.tap("地図に表示中の範囲を控える");
  await closeHeld(desk);
  await holds(desk, /住所（圏外で探す用）.*すべて/);
  await desk.hasWholeApp();
  await leaveRange(desk, wifi);
  await desk.tap("住所・場所を探す");
  await search(desk, "本町");
  await desk.sees("この端末に控えた範囲の住所だけを探しました");
  for (const [typed] of TYPED) {
    const [first] = await search(desk, typed);
    assert.equal(first?.split("\n")[0], (await placesFor(node, typed, { near: "139,38" }))[0]?.name, typed);
  }
});
