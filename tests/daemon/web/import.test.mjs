import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { assertNear, encoded, rowsOf, unzipped } from "../support/files.mjs";
import { feature, must, point } from "../support/fleet.mjs";
import { scenarios } from "./support/browser.mjs";
import { holds, leaveRange, totalsRead } from "./support/copy.mjs";
import { eventually, HERE } from "./support/nodes.mjs";

const scenario = scenarios();
const importPage = { page: "admin", section: "import" };

async function drop({ page }, files) {
  await page.locator(".import-drop").waitFor();
  const dataTransfer = await page.evaluateHandle(
    (given) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of given) transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    Object.entries(files).map(([name, bytes]) => [name, [...bytes]]),
  );
  await page.dispatchEvent(".import-drop", "drop", { dataTransfer });
}

scenario("a town hall's list is dropped, seen on the map, corrected and confirmed", async ({ box, tablet, fleet }) => {
  const post = await box();
  const admin = await (await tablet(post)).signIn("admin", "指揮所", importPage);
  const list = [
    "避難所一覧（令和6年1月2日現在）",
    "番号,避難所名,場所,開設状況,収容人数,担当,緯度,経度",
    '001,<b>髙田小学校</b>,河井町１－２,開設,"1,200",総務,37.39,136.9',
    "002,公民館,門前町,未開設,８０,総務,,",
    "003,体育館,町野町,開設,多数,総務,37.3901,136.9001",
  ];
  await drop(admin, { "一覧.csv": encoded(list.join("\r\n"), "CP932") });
  await admin.page.getByRole("img", { name: "取り込む位置の地図" }).waitFor();
  await admin.choose("レイヤ", "shelter");
  await admin.sees(/5 行目: 「収容定員数」の "多数" は数ではありません/);
  await admin.sees("位置あり 2 件、場所未定 1 件");
  await eventually(() => admin.colourAt(0, 0, ".import-map"), "#0b5cc4");
  await admin.choose("「場所」の取り込み先", "address");
  await admin.choose("「担当」の取り込み先", "-");
  await admin.choose("同じものを見分ける列", "番号");
  await admin.sees("1 列を新しい項目として加えます: 番号");
  assert.deepEqual(post.features("shelter"), []);
  await admin.tap("この内容で取り込む");
  await admin.sees("3 件を読みました: 新規 3");
  assert.deepEqual(
    rowsOf(post, "shelter").map((row) => [row.name, row.address, row.capacity, row.担当, row.at]),
    [
      ["<b>髙田小学校</b>", "河井町１－２", 1200, undefined, [136.9, 37.39]],
      ["体育館", "町野町", "多数", undefined, [136.9001, 37.3901]],
      ["公民館", "門前町", 80, undefined, null],
    ],
  );
  await admin.tap("避難所を見る");
  await admin.sees("場所未定", admin.page.locator(".table tbody tr", { hasText: "公民館" }));

  await admin.visit({ page: "admin", section: "export" });
  await admin.choose("レイヤ", "shelter");
  await admin.choose("SIP4D の標準モデル", "01-001-01");
  const [download] = await Promise.all([admin.page.waitForEvent("download"), admin.tap("ファイルに保存")]);
  await download.saveAs(fleet.path("model.zip"));
  assert.equal(JSON.parse(unzipped(fleet.path("model.zip"), "sip4d_zip_meta.json")).code, "01-001-01");
});

scenario("cells are corrected in the preview, and the words that remain show as typed", async (world) => {
  const post = await world.box();
  const wifi = await world.link(post.url);
  const admin = await (await world.tablet(wifi)).signIn("admin", "指揮所", importPage);
  const list = [
    "名称,避難者数,開設日時,担当者,緯度,経度",
    "青葉小,約30,3/5,見本 一,37.39,136.9",
    "若竹館,12O,,見本 二,37.4,13691",
  ];
  await drop(admin, { "一覧.csv": Buffer.from(list.join("\n")) });
  await admin.choose("レイヤ", "shelter");
  await admin.sees("確かめてほしい記入 4 か所");
  const personal = admin.page.locator(".import-columns li", { hasText: "個人情報" });
  assert.deepEqual(await personal.locator("b").allTextContents(), ["担当者"]);
  const place = admin.field("3 行目 · 若竹館 · 位置: 緯度と経度");
  await admin.field("3 行目 · 若竹館 · 避難者数").fill("120");
  await place.fill("港");
  assert.ok(await admin.button("この内容で取り込む").isDisabled());
  await admin.tap("直した内容を確かめる");
  await admin.sees("直しました（元の記入: 12O）");
  await admin.sees("確かめてほしい記入 3 か所");
  await place.fill("37.4, 136.91");
  await admin.tap("直した内容を確かめる");
  await admin.sees("位置あり 2 件、場所未定 0 件");
  await admin.tap("この内容で取り込む");
  await admin.sees("2 件を読みました: 新規 2");
  assert.deepEqual(
    rowsOf(post, "shelter").map((row) => [row.evacuees, row.at]),
    [
      [120, [136.91, 37.4]],
      ["約30", [136.9, 37.39]],
    ],
  );

  await admin.tap("避難所を見る");
  const total = /避難者数 120.*数でない 1 件を除く/;
  await totalsRead(admin, total);
  await holds(admin, /2 件中 2 件.*すべて/);
  await leaveRange(admin, wifi);
  await admin.sees(/端末の控え（.* 時点）/);
  await totalsRead(admin, total);
  await admin.openCard("青葉小");
  for (const words of [/^約30$/, /^3\/5$/]) await admin.sees(words, admin.card.locator(".facts"));
  await admin.tap("編集", admin.card);
  await admin.sees(/^3\/5$/, admin.page.locator(".form"));
});

scenario("a loose shapefile asks for its zone, and a GeoTIFF lies over the map", async ({ box, tablet, fleet }) => {
  const post = await box();
  const admin = await (await tablet(post)).signIn("admin", "指揮所", importPage);
  const source = fleet.geojson("a.geojson", [feature({ name: "a" }, point(139.75, 35.65))]);
  must("ogr2ogr", [fleet.path("zones.shp"), source, "-t_srs", "EPSG:6677"]);
  const parts = ["zones.dbf", "zones.shp", "zones.shx"];
  await drop(admin, Object.fromEntries(parts.map((name) => [name, readFileSync(fleet.path(name))])));
  await admin.sees("座標系が分かりません");
  assert.ok(await admin.button("この内容で取り込む").isDisabled());
  await admin.choose("座標系", "jgd2011:9");
  await admin.tap("この内容で取り込む");
  await admin.sees("1 件を読みました: 新規 1");
  assertNear(rowsOf(post, "zones")[0].at, [139.75, 35.65], 0.01);

  const [lon, lat] = HERE;
  const corners = [lon - 0.005, lat + 0.005, lon + 0.005, lat - 0.005].map(String);
  const picture = "-outsize 200 200 -bands 3 -burn 200 -burn 0 -burn 100 -a_srs EPSG:6668 -a_ullr".split(" ");
  must("gdal_create", [...picture, ...corners, fleet.path("浸水.tif")]);
  await admin.page.locator("input[name=import]").setInputFiles(fleet.path("浸水.tif"));
  await admin.tap("この内容で取り込む");
  await admin.sees("画像「浸水」を地図に重ねました。ほかのボックスにも順に届きます");
  await admin.visit();
  await eventually(() => admin.colourAt(0, 0), "#c80064");
  const { width } = await admin.page.locator(".map-pane").boundingBox();
  assert.notEqual(await admin.colourAt(4 - width / 2, 0), "#c80064");
});

scenario("another town's list is named, and rows that have left it are closed", async ({ box, tablet, fleet }) => {
  const post = await box();
  const listOf = (...rows) => `番号,施設名称,開設状況,緯度,経度\n${rows.join("\n")}\n`;
  const keyed = ["--layer", "shelter", "--key", "番号"];
  post.import(fleet.file("a.csv", listOf("1,輪島中学校,開設,37.39,136.9")), ...keyed);
  post.import(
    fleet.file("b.csv", listOf("1,飯田小学校,開設,37.44,137.26", "2,宝立小学校,開設,37.41,137.24")),
    ...keyed,
    "--source",
    "珠洲市",
  );
  const admin = await (await tablet(post)).signIn("admin", "指揮所", importPage);
  await drop(admin, { "一覧.csv": Buffer.from(listOf("1,飯田小学校,開設,37.44,137.26")) });
  await admin.choose("レイヤ", "shelter");
  await admin.choose("同じものを見分ける列", "番号");
  await admin.sees("まったく別の場所");
  await admin.page.getByLabel("この一覧を出した所").fill("珠洲市");
  await admin.tap("別の所の一覧として読む");
  await admin.sees('1 件が一覧からなくなりました: "宝立小学校"');
  await admin.page.getByText("閉鎖・解除にする").click();
  await admin.tap("この内容で取り込む");
  await admin.page.locator(".import-drop").waitFor();
  const statuses = rowsOf(post, "shelter").map((row) => `${row.name} ${row.status}`);
  assert.deepEqual(statuses, ["宝立小学校 閉鎖", "輪島中学校 開設", "飯田小学校 開設"]);
});
