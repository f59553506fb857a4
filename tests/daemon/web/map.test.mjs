import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { needsSamples, samples } from "../support/fleet.mjs";
import { scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const [LON, LAT] = HERE;
const HOUR = 3_600_000;
const ago = (ms) => new Date(Date.now() - ms).toISOString();

async function typePlace(tablet, text) {
  await tablet.tap("住所・座標で指定");
  await tablet.field("住所・名前・座標").fill(text);
  await tablet.tap("この場所にする");
}

scenario("places are typed as MGRS or degrees, shapes are drawn, reshaped and measured", async ({ box, tablet }) => {
  const post = await box();
  const desk = await (await tablet(post)).signIn("editor", "指揮所", { menu: "agency_area" });
  const readout = desk.page.locator(".sketch-bar output");
  await desk.sees("54S VH 9321 3497", desk.page.locator(".map-footer"));

  await desk.tap("活動範囲分担を登録");
  for (const [dx, dy] of [
    [-100, 0],
    [100, 0],
    [200, 200],
  ])
    await desk.tapMap(dx, dy);
  await desk.tap("一つ戻す");
  await desk.tap("保存");
  await desk.sees("範囲の角を 3 点以上タップ", desk.page.locator(".form"));
  await desk.tapMap(0, 120);
  // People close a shape by tapping its first corner, and a glove may land on an edge.
  await desk.tapMap(-97, 2);
  await desk.tapMap(0, 4);
  await desk.tap("保存");
  await desk.sees("「担当機関」を入力してください。");
  await desk.tap("消防");
  await desk.tap("保存");
  await desk.sees("このボックスにしかありません");
  const corners = async () => (await items(post, "agency_area"))[0].geometry.coordinates[0];
  const drawn = await corners();
  assert.equal(drawn.length, 4);

  await desk.tap("編集");
  await desk.page.getByRole("button", { name: /場所・形を変える/ }).tap();
  await desk.settle();
  await desk.dragOnMap([0, 120], [0, 220]);
  await desk.tap("保存");
  await eventually(
    async () => (await corners()).map(([, lat], index) => lat < drawn[index][1] - 0.002),
    [false, false, true, false],
  );

  await desk.tap("閉じる");
  await desk.tap("道具");
  await desk.tap("距離を測る");
  await typePlace(desk, "54S VH 93 34");
  await typePlace(desk, "５４ｓｖｈ９６３８");
  // Three kilometres east and four north.
  await eventually(async () => /^(4\.99|5|5\.01) km$/.test(await readout.textContent()));
  await typePlace(desk, "54S VH 96 34");
  await desk.tap("面");
  await eventually(async () => /^(5\.99|6|6\.01) km²$/.test(await readout.textContent()));
  await desk.tap("閉じる");

  await desk.tap("避難所");
  await desk.tap("避難所を登録");
  for (const text of ["38.26276, 140.92244", "140.92244 38.26276", "北緯38度15分45.94秒 東経140度55分20.78秒"]) {
    await typePlace(desk, text);
    await eventually(() => readout.textContent(), "54S VH 9321 3497");
    await desk.tap("一つ戻す");
  }
  for (const text of ["54S VH 932 34", "54S AH 93 34", "95, 200"]) {
    await typePlace(desk, text);
    await desk.sees("座標を読み取れません");
    await desk.tap("閉じる");
  }
  await desk.tap("現在地に置く");
  await desk.sees("この接続（HTTP）では、端末の位置情報を使えません");
});

scenario(
  "the list follows the map, searches, filters, sorts and totals, and the URL holds it all",
  async ({ box, tablet }) => {
    const post = await box();
    const shelter = (name, evacuees, status, place) =>
      add(post, "shelter", { name, evacuees, status, medical_facility: "なし", toilets: "なし" }, place);
    await shelter("遠い公民館", 1000, "開設", [LON + 1, LAT]);
    await shelter("ミナト体育館", 300, "開設", [LON + 0.008, LAT]);
    await shelter("もみじ第2小学校", 40, "開設", [LON + 0.002, LAT]);
    await shelter("さくら会館", 5, "閉鎖", [LON, LAT]);
    const desk = await (await tablet(post)).signIn("viewer", "指揮所", { menu: "shelter" });
    const totals = desk.page.getByRole("region", { name: "集計" });
    await desk.lists(["さくら会館", "もみじ第2小学校", "ミナト体育館"]);
    await desk.sees("避難者数 345", totals);
    await desk.sees("地図の範囲外にあと 1 件");

    for (const [typed, found] of [
      ["ﾓﾐｼﾞ　２", "もみじ第2小学校"],
      ["みなと", "ミナト体育館"],
    ]) {
      await desk.field("検索").fill(typed);
      await desk.lists([found]);
      await desk.mapShows(1);
    }
    await desk.field("検索").fill("");
    await desk.openCard("さくら会館");
    await desk.tap("この周辺を探す");
    await desk.lists(["さくら会館", "もみじ第2小学校"]);
    await desk.tap("絞り込みを解除: 指定した場所から 500 m 以内");

    await desk.tap("絞り込み");
    await desk.tap("地図で範囲を指定");
    for (const [dx, dy] of [
      [150, -80],
      [250, 0],
      [150, 80],
    ])
      await desk.tapMap(dx, dy);
    await desk.tap("絞り込む");
    await desk.lists(["ミナト体育館"]);
    await desk.tap("絞り込みを解除: 指定した範囲内");

    await desk.tap("絞り込み");
    await desk.tap("絞り込む", desk.dialog);
    await desk.tap("絞り込みを解除: 開設状況 = 未入力");
    await desk.tap("絞り込み");
    await desk.choose("値", "開設");
    await desk.tap("絞り込む", desk.dialog);
    await desk.tap("絞り込み");
    await desk.choose("項目", "evacuees");
    await desk.field("値").fill("300");
    await desk.tap("絞り込む", desk.dialog);
    await desk.page.getByRole("button", { name: /地図の範囲外にあと 1 件/ }).tap();
    await desk.tap("一覧");
    await desk.tap("避難者数");
    await desk.lists(["ミナト体育館", "遠い公民館"]);
    await desk.tap("避難者数");
    await desk.lists(["遠い公民館", "ミナト体育館"]);

    const other = await (await tablet(post, { size: "phone" })).signIn("viewer", "連絡員");
    await other.page.goto(desk.page.url());
    await other.page.reload();
    await other.lists(["遠い公民館", "ミナト体育館"]);
    await other.sees("避難者数 1,300");
  },
);

scenario("the time slider shows the map and the list as they were, read-only", async ({ box, tablet }) => {
  const post = await box();
  const path = await addCase(post, { address: "港町1-2", victims: 3 }, [LON, LAT], {
    time: ago(4 * HOUR),
  });
  await post.call("PATCH", path, { properties: { victims: 1 }, time: ago(HOUR) });
  await addCase(post, { address: "港町3-4" }, [LON + 0.003, LAT]);
  const desk = await (await tablet(post)).signIn("editor", "指揮所");
  await desk.mapShows(2);
  await desk.tap("道具");
  await desk.tap("過去の状況");
  await desk.page.getByRole("slider").tap();
  await desk.lists(["港町1-2"]);
  await desk.mapShows(1);
  await desk.sees("要救助者人数 3");
  await desk.openCard("港町1-2");
  assert.equal(await desk.button("編集").count(), 0);
  await desk.tap("現在に戻る");
  await desk.button("編集").waitFor();
  await desk.mapShows(2);
});

scenario("other devices show with their track and their age", async ({ box, tablet }) => {
  const post = await box();
  for (const [minutes, lon] of [
    [90, LON - 0.008],
    [45, LON],
  ])
    await post.call("PUT", "/api/live/devices/truck/position", {
      coordinates: [lon, LAT],
      time: ago(minutes * 60_000),
    });
  const desk = await (await tablet(post)).signIn("viewer", "指揮所", { menu: "device_position", grid: "off" });
  await desk.sees(/4[56]分前/, desk.page.locator(".table"));
  await eventually(async () => (await desk.colourAt(-100, 0)) !== (await desk.colourAt(-100, 60)));
  await desk.tap("現在地");
  await desk.page.getByRole("button", { name: /54S VH 9321 3497 を現在地として/ }).tap();
  await desk.sees("たった今", desk.page.locator(".table tr", { hasText: "指揮所" }));
});

scenario(
  "a printed sheet has the filter, legend, scale and time, and can leave out what is unpublished",
  async ({ box, tablet }) => {
    const post = await box();
    await addCase(post, { address: "港町1-2", phone: "000-0000-0001", _pub: true }, [LON, LAT]);
    await addCase(post, { address: "港町3-4", status: "活動中" }, [LON + 0.002, LAT]);
    await addCase(post, { address: "山手5", status: "活動完了" }, [LON - 0.002, LAT]);
    const desk = await (await tablet(post)).signIn("viewer", "指揮所", { q: "港町" });
    await desk.lists(["港町3-4", "港町1-2"]);
    await desk.tap("印刷");
    const paper = desk.page.locator(".paper");
    const key = () => paper.locator(".key li").allTextContents();
    await eventually(key, ["未対応(未割当)", "活動中"]);
    for (const text of [
      "検索「港町」",
      /縮尺 約 1:[\d,]+/,
      /\d{4}\/\d+\/\d+ \d\d:\d\d 時点/,
      "000-0000-0001",
      "港町3-4",
    ])
      await desk.sees(text, paper);
    assert.doesNotMatch(await paper.innerText(), /山手/);
    assert.equal(
      (await desk.page.pdf({ preferCSSPageSize: true })).toString("latin1").match(/\/Type \/Page\b/g).length,
      2,
    );

    await desk.field("非公開のもの・個人情報も含める").uncheck();
    await eventually(key, ["未対応(未割当)"]);
    await desk.sees("港町1-2", paper);
    assert.doesNotMatch(await paper.innerText(), /港町3-4|000-0000-0001/);

    await desk.visit({ page: "print", c: `${LON + 1},${LAT},15` });
    await desk.sees("地図の範囲外の 1 件は含みません", paper);
  },
);

scenario(
  "all 115,402 evacuation places are on the map in a few hundred symbols, and can be searched",
  async ({ fleet, box, tablet }) => {
    const post = await box();
    const file = fleet.file(
      "places.geojson",
      gunzipSync(readFileSync(join(samples, "gsi-evacuation-places.geojson.gz"))),
    );
    post.import(file, "--layer", "places");
    const desk = await tablet(post, { size: "post" });
    const answered = desk.page.waitForResponse((response) => /live\/map\?.*places/.test(response.url()));
    await desk.signIn("viewer", "指揮所", { layer: "places", c: "137,35,5" });
    await desk.mapShows(115_402);
    const { features, clusters } = (await (await answered).json()).layers.find(({ id }) => id === "places");
    assert.ok(features.length + clusters.length < 500);
    await desk.sees("115,402 件");
    await desk.field("検索").fill("札幌 ﾓﾐｼﾞ台中学校");
    await desk.lists(["もみじ台中学校"]);
    await desk.mapShows(1);
  },
  needsSamples,
);

scenario("the UTM grid's lines are where the kilometres are", async ({ box, tablet }) => {
  // 54S VH 93 34, by GDAL. At this zoom a kilometre is 133 pixels.
  const c = "140.91999,38.25400,14";
  const desk = await (await tablet(await box())).signIn("viewer", "指揮所", { c, grid: "on" });
  const crossesLine = async (dx, dy) => {
    const colours = await Promise.all([-3, -2, -1, 0, 1, 2, 3].map((step) => desk.colourAt(dx + step, dy + step)));
    return new Set(colours).size > 1;
  };
  const probes = [
    [0, 66],
    [133, 66],
    [66, 0],
    [66, 133],
    [66, 66],
  ];
  const lines = () => Promise.all(probes.map(([dx, dy]) => crossesLine(dx, dy)));
  await eventually(lines, [true, true, true, true, false]);
  await desk.visit({ c, grid: "off" });
  await eventually(lines, [false, false, false, false, false]);
});
