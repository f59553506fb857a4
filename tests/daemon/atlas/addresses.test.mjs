import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { addToAtlas, boundaries, box, csv, placesFor, TYPED, towns } from "../support/atlas.mjs";
import { assertNear, encoded } from "../support/files.mjs";
import { fleetFor, needsSamples, samples } from "../support/fleet.mjs";
import { zip } from "../support/zip.mjs";

const firstFor = async (node, q, more) =>
  (await placesFor(node, q, more)).slice(0, 1).flatMap(({ name, precision }) => [name, precision]);

test("an address is found as people type it, and the hit says how exact it is", async (t) => {
  const node = await fleetFor(t).start("post");
  assert.deepEqual(await node.get("/api/places?q=%E6%9C%AC%E7%94%BA"), { places: [], held: false, credit: "" });
  await addToAtlas(node, "latest.csv", towns);
  for (const [typed, ...expected] of [
    ...TYPED,
    ["京都市中京区烏丸通三条上る場之町604", "京都府京都市中京区場之町", "town"],
    ["仙台市新設区五輪2-12", "宮城県仙台市宮城野区五輪二丁目", "town"],
    ["石川県国分町3", "石川県", "prefecture"],
    ["仙台", "宮城県仙台市", "municipality"],
    ["' OR 1=1 --%"],
    [""],
  ])
    assert.deepEqual(await firstFor(node, typed), expected, typed);
  assert.deepEqual((await placesFor(node, "国分町3-7-1"))[0].coordinates, [140.868, 38.268]);
  assert.deepEqual((await placesFor(node, "国分町9"))[0].coordinates, [140.869, 38.264]);
});

test("ties go to the nearest, and a position suggests the town beside it", async (t) => {
  const node = await fleetFor(t).start("post");
  await addToAtlas(node, "latest.csv", towns);
  const namesNear = async (near) => (await placesFor(node, "本町1-2", { near })).map(({ name }) => name);
  assert.deepEqual(await namesNear("140,38"), ["宮城県仙台市青葉区本町", "石川県輪島市本町"]);
  assert.deepEqual(await namesNear("137,37"), ["石川県輪島市本町", "宮城県仙台市青葉区本町"]);
  const beside = async (near) => (await node.get(`/api/places?near=${near}`)).places.map(({ name }) => name);
  assert.deepEqual(await beside("140.8691,38.2642"), ["宮城県仙台市青葉区国分町三丁目"]);
  assert.deepEqual(await beside("141.2,38.26"), []);
  for (const query of ["", "near=1", "near=200,38", "near=nan,38", "q=a&near=1,2,3"])
    assert.equal((await node.request("GET", `/api/places?${query}`)).status, 400, query);
});

test("a number that is a chome in a far city does not hide the nearby town of that name", async (t) => {
  const node = await fleetFor(t).start("post");
  await addToAtlas(node, "latest.csv", towns.replace("本町,ホンチョウ", "本町九丁目,ホンチョウ 9"));
  const names = (await placesFor(node, "本町9-1", { near: "137,37" })).map(({ name }) => name);
  assert.deepEqual(names, ["石川県輪島市本町", "宮城県仙台市青葉区本町九丁目"]);
});

test("MLIT's town points are read as downloaded, and a row without a position is named", async (t) => {
  const node = await fleetFor(t).start("post");
  const rows = [
    ["都道府県名", "市区町村コード", "市区町村名", "大字町丁目コード", "大字町丁目名", "緯度", "経度"],
    ["宮城県", "04101", "仙台市青葉区", "041010001001", "一番町一丁目", "38.257", "140.874"],
    ["宮城県", "04101", "仙台市青葉区", "041010001002", "一番町二丁目", "140.872", "38.259"],
  ];
  const text = encoded(csv(rows.map((row) => row.map((cell) => `"${cell}"`))), "CP932");
  const added = await addToAtlas(node, "04000.zip", zip({ "04000/04_2023.csv": text, "04000/md.xml": "<a></a>" }));
  assert.deepEqual(added.notes, ["left out for lack of a name, a code or a place in Japan: 1 row (first: line 3)"]);
  assert.match(added.contents[0].credit, /国土交通省/);
  assert.deepEqual(await firstFor(node, "1番町1-4"), ["宮城県仙台市青葉区一番町一丁目", "town"]);
});

test("the Address Base Registry's two files are joined, whichever comes first", async (t) => {
  const node = await fleetFor(t).start("post");
  const aoba = ["宮城県", "", "仙台市", "センダイシ", "青葉区", "アオバク"];
  const names = csv([
    "lg_code,machiaza_id,pref,county,city,city_kana,ward,ward_kana,oaza_cho,oaza_cho_kana,chome,koaza,ablt_date".split(
      ",",
    ),
    ["041017", "0010001", ...aoba, "上杉", "カミスギ", "１丁目", "", ""],
    ["041017", "0010002", ...aoba, "上杉", "カミスギ", "２丁目", "", ""],
    ["041017", "0020000", ...aoba, "芋沢", "イモザワ", "", "", ""],
    ["041017", "0020101", ...aoba, "芋沢", "イモザワ", "", "字大竹", ""],
    ["041017", "0030000", ...aoba, "旧町", "キュウマチ", "", "", "2020-01-01"],
  ]);
  const points = csv([
    ["lg_code", "machiaza_id", "rep_lon", "rep_lat"],
    ["041017", "0010001", 140.872, 38.27],
    ["041017", "0010002", 140.874, 38.274],
    ["041017", "0020000", 140.76, 38.3],
    ["041017", "0030000", 140.5, 38.4],
  ]);
  await addToAtlas(node, "mt_town_pos_all.csv.zip", zip({ "pref04.csv.zip": zip({ "pref04.csv": points }) }));
  assert.match((await node.get("/api/atlas")).gaps.join(), /needs both of its files/);
  await addToAtlas(node, "mt_town_all.csv", names);
  assert.deepEqual((await node.get("/api/atlas")).gaps, []);
  for (const [typed, name, precision, coordinates] of [
    ["青葉区上杉二丁目3", "上杉２丁目", "town", [140.874, 38.274]],
    ["あおばくかみすぎ1", "上杉１丁目", "town", [140.872, 38.27]],
    ["上杉9", "上杉", "district", [140.873, 38.272]],
    ["芋沢大竹5", "芋沢字大竹", "district", [140.76, 38.3]],
  ])
    assert.deepEqual((await placesFor(node, typed))[0], { name: `宮城県仙台市青葉区${name}`, coordinates, precision });
  assert.deepEqual(await placesFor(node, "旧町1"), []);
  assert.equal((await node.get("/api/places?near=140.874,38.275")).places[0].name, "宮城県仙台市青葉区上杉２丁目");
});

test("a list of one municipality's towns takes its name from the file's, or from another file", async (t) => {
  const node = await fleetFor(t).start("post");
  await addToAtlas(node, "輪島市.json", [{ town: "河井町", koaza: "", lat: 37.393, lng: 136.902 }]);
  assert.deepEqual(await firstFor(node, "石川県輪島市河井町2"), ["輪島市河井町", "town"]);
  await addToAtlas(node, "04101.json", [{ town: "木町", koaza: "", lat: 38.277, lng: 140.864 }]);
  assert.deepEqual(await firstFor(node, "宮城県仙台市青葉区木町1"), ["木町", "town"]);
  assert.match((await node.get("/api/atlas")).gaps.join(), /without their municipality's name/);
  await addToAtlas(
    node,
    "N03.geojson",
    boundaries(["宮城県", "仙台市", "青葉区", "04101", box(140.5, 38.2, 140.9, 38.4)]),
  );
  assert.deepEqual(await firstFor(node, "仙台市青葉区木町1"), ["宮城県仙台市青葉区木町", "town"]);
  assert.deepEqual(await placesFor(node, "金沢市木町1"), []);
});

test("a ward that is newer than the atlas is not taken for a town", async (t) => {
  const node = await fleetFor(t).start("post");
  const rows = ["22131,浜松市中区,中央", "22131,浜松市中区,元城町", "22132,浜松市東区,有玉北町"];
  await addToAtlas(
    node,
    "a.csv",
    `code,city,town,koaza,lat,lng\n${rows.map((row) => `${row},,34.7,137.7\n`).join("")}`,
  );
  assert.deepEqual(await firstFor(node, "浜松市中央区元城町103"), ["静岡県浜松市中区元城町", "town"]);
});

test("a municipality's code is read though a spreadsheet took it for a number", async (t) => {
  const node = await fleetFor(t).start("post");
  await addToAtlas(node, "N03.geojson", boundaries(["石川県", null, "輪島市", "17204", box(136.7, 37.2, 137, 37.4)]));
  await addToAtlas(
    node,
    "a.csv",
    'code,town,koaza,lat,lng\n17204.0,河井町,,37.39,136.9\n"17,204",本町,,37.39,136.89\n',
  );
  for (const town of ["河井町", "本町"]) assert.deepEqual(await firstFor(node, town), [`石川県輪島市${town}`, "town"]);
});

test("the real files of one city are read, and find its offices", needsSamples, async (t) => {
  const node = await fleetFor(t).start("post");
  const files = readdirSync(`${samples}/places/towns`).map((name) => `${samples}/places/towns/${name}`);
  node.cli(["atlas", "add", ...files, `${samples}/places/localgovjp-utf8.csv`, `${samples}/places/prefjp-utf8.csv`]);
  const [hall] = await placesFor(node, "仙台市青葉区国分町3-7-1");
  assert.equal(hall.name, "宮城県仙台市青葉区国分町三丁目");
  assertNear(hall.coordinates, [140.8694, 38.2682], 300);
  assert.deepEqual(await firstFor(node, "わじまし"), ["石川県輪島市", "municipality"]);
  assert.deepEqual(await firstFor(node, "いしかわけん"), ["石川県", "prefecture"]);
});
