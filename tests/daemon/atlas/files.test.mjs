import assert from "node:assert/strict";
import { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { tradeSticks } from "../support/apart.mjs";
import { addToAtlas, boundaries, box, placesFor, towns } from "../support/atlas.mjs";
import { feature, fleetFor, must, needsSamples, samples, until } from "../support/fleet.mjs";
import { zip } from "../support/zip.mjs";

const shapesOf = async (node, path) => (await node.get(`/api/atlas/shapes/${path}`)).features;
const kindsOn = async (node) =>
  (await node.get("/api/atlas")).files.map(({ name, contents }) => [name, ...contents.map(({ kind }) => kind)]);

test("files are known by their content, and one that is refused keeps no other out", async (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const files = [
    fleet.file("shelters.csv", "名称,市区町村名,緯度,経度\n体育館,輪島市,37.39,136.9\n"),
    fleet.file("1.bin", gzipSync(towns)),
    fleet.geojson("cases.geojson", [feature({ code: "100", name: "a" })]),
    fleet.file("empty.csv", ""),
    fleet.file("photo.jpg", Buffer.from([255, 216, 255, 0, 1])),
    fleet.file("notes.zip", zip({ "readme.txt": "hello" })),
  ];
  const { status, out, err } = node.attempt(["atlas", "add", ...files, fleet.path("absent.csv")]);
  assert.equal(status, 1);
  assert.match(out, /^\S+ {2}"1.bin": 15 rows of "towns" from "Geolonia 住所データ"\n$/);
  assert.equal(err.match(/this is no file for the atlas, which takes town points/g).length, 5);
  assert.match(err, /absent.csv/);
  node.cli(["atlas", "add", files[1]]);
  assert.equal(node.cli(["atlas", "list"]).out, out);
  assert.match(
    node.cli(["atlas", "add", fleet.file("1.bin", towns.replace("38.26,", "38.25,"))]).err,
    /replaces the earlier file/,
  );
  assert.equal(node.attempt(["atlas", "remove", "2.bin"]).status, 1);
  node.cli(["atlas", "remove", "1.bin"]);
  assert.match(node.cli(["atlas", "list"]).err, /The atlas is empty/);
});

test("boundaries come as GeoJSON, TopoJSON or a shapefile, and the most detailed is given", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const properties = { N03_001: "石川県", N03_003: null, N03_004: "輪島市", N03_007: "17204" };
  const topology = (arcs) => ({
    type: "Topology",
    transform: { scale: [0.1, 0.1], translate: [136, 37] },
    arcs: JSON.parse("[[[7,2],[3,0],[0,2]], [[7,2],[0,2],[3,0]]]"),
    objects: { N03: { type: "GeometryCollection", geometries: [{ type: "Polygon", arcs, properties }] } },
  });
  await addToAtlas(node, "N03.topojson", topology([[0, -2]]));
  const [{ geometry, properties: named }] = await shapesOf(node, "municipality/17204");
  assert.deepEqual(
    [geometry.coordinates[0], named],
    [box(136.7, 37.2, 137, 37.4).coordinates, { code: "17204", name: "輪島市" }],
  );
  for (const arcs of [[[0, 2]], [["a"]], 7])
    assert.match((await node.request("POST", "/api/atlas", topology(arcs))).json.detail, /this TopoJSON/);

  const finer = box(136.7, 37.2, 137, 37.4);
  finer.coordinates[0].splice(1, 0, [136.8, 37.1]);
  const source = boundaries(
    ["石川県", null, "輪島市", "17204", finer],
    ["石川県", null, "所属未定地", null, box(137, 37.8, 137.1, 37.9)],
  );
  must("ogr2ogr", ["-lco", "ENCODING=CP932", fleet.path("N03.shp"), fleet.file("N03.geojson", source)]);
  const parts = ["shp", "shx", "dbf", "prj", "cpg"].map((ending) => [
    `N03.${ending}`,
    readFileSync(fleet.path(`N03.${ending}`)),
  ]);
  await addToAtlas(node, "N03_GML.zip", zip(parts));
  const all = await shapesOf(node, "municipality/17");
  assert.deepEqual(
    all.map((each) => [each.properties.code, each.geometry.coordinates[0][0].length]),
    [
      ["17000", 5],
      ["17204", 6],
    ],
  );
  assert.deepEqual((await node.get("/api/atlas")).boundaries, [{ code: "17", bbox: [136.7, 37.1, 137.1, 37.9] }]);
});

test("JMA's tables and areas are found by code, though a coast and a region share one", async (t) => {
  const node = await fleetFor(t).start("post");
  const areas = (name, geometry) => ({
    type: "FeatureCollection",
    features: [feature({ code: "100", name, namekana: "" }, geometry)],
  });
  await addToAtlas(
    node,
    "a",
    areas("沿岸", { type: "LineString", coordinates: box(144, 43, 145, 44).coordinates[0].slice(0, 2) }),
  );
  await addToAtlas(node, "b", areas("地方", box(141, 43, 142, 44)));
  assert.equal((await shapesOf(node, "coast/100"))[0].geometry.type, "MultiLineString");
  assert.equal((await shapesOf(node, "region/100"))[0].properties.name, "地方");
  await addToAtlas(node, "c", "0,解除,\n3,大雨警報,\n10,大雨注意報,\n");
  await addToAtlas(
    node,
    "d",
    "390,能登,のと,1720400,輪島市,わじまし,1720401,甲,こう\n390,能登,のと,1720400,輪島市,わじまし,1720402,乙,おつ\n",
  );
  assert.deepEqual(await node.get("/api/atlas/codes/WeatherWarning/03"), { rows: [["03", "大雨警報", ""]] });
  const stations = "/api/atlas/codes/AreaForecastLocalE_AreaInformationCity_PointSeismicIntensity";
  for (const [code, rows] of Object.entries({ 390: 2, 1720400: 2, 1720402: 1 }))
    assert.equal((await node.get(`${stations}/${code}`)).rows.length, rows);
  assert.equal((await node.request("GET", `${stations}/391`)).status, 404);
});

test("the atlas spreads to another box, which fetches a rotted file again, and is removed from both", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const { id, sha256 } = await addToAtlas(post, "latest.csv", towns);
  const unit = await fleet.start("unit", "--peer", post.listen);
  const finds = async () => (await unit.request("GET", encodeURI("/api/places?q=国分町3"))).json.places?.length === 1;
  await until("the unit finds the address", finds);
  const file = `${unit.data}/references/${sha256}`;
  chmodSync(file, 0o600);
  writeFileSync(file, readFileSync(file).fill(255, 4096));
  const refusal = await unit.request("GET", encodeURI("/api/places?q=国分町3"));
  assert.match(refusal.json.detail, /the atlas cannot read "latest.csv"/);
  await until("it finds it again", finds);
  await unit.call("DELETE", `/api/references/${id}`);
  await until("the post has none", async () => (await kindsOn(post)).length === 0);
  assert.deepEqual(await placesFor(post, "国分町3"), []);
});

test("the atlas goes on a stick", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), await fleet.start("unit")];
  post.cli(["atlas", "add", fleet.file("latest.csv", towns)]);
  tradeSticks(fleet, post, unit);
  assert.equal((await placesFor(unit, "国分町3")).length, 1);
});

test("a file that brings SQL of its own is not used, and the others still are", async (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  node.cli(["atlas", "add", fleet.file("a.csv", towns), fleet.file("b.csv", "0,解除,\n3,大雨警報,\n")]);
  const { sha256 } = JSON.parse(node.cli(["atlas", "list", "--json"]).out).files[1];
  const endless = "WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT * FROM n";
  must("sqlite3", [`${node.data}/references/${sha256}`, `DROP TABLE cities; CREATE VIEW cities AS ${endless}`]);
  assert.match(node.cli(["atlas", "list"]).err, /"b.csv" is not used: it is not a whole atlas file/);
  await node.start();
  assert.equal((await placesFor(node, "国分町3")).length, 1);
});

test(
  "JMA's real tables and areas, and the real boundaries, are each known for what they are",
  needsSamples,
  async (t) => {
    const node = await fleetFor(t).start("post");
    for (const name of readdirSync(`${samples}/jma/codes`)) {
      const { contents, notes } = await addToAtlas(node, "", readFileSync(`${samples}/jma/codes/${name}`));
      assert.deepEqual([`${contents[0].title}.csv`, notes], [name, []]);
    }
    const areas = readdirSync(`${samples}/jma/areas`).map((name) => `${samples}/jma/areas/${name}`);
    const shapes = ["1pct.topojson", "ishikawa.geojson"].map((name) => `${samples}/places/municipalities_${name}`);
    node.cli(["atlas", "add", ...areas, ...shapes]);
    assert.equal((await node.get("/api/atlas/codes/AreaInformationCity/1720400")).rows[0][2], "輪島市");
    for (const [path, name] of [
      ["coast/360", "石川県能登"],
      ["region/390", "石川県能登"],
      ["city/0410001", "仙台市東部"],
      ["municipality/04101", "仙台市青葉区"],
    ])
      assert.equal((await shapesOf(node, path))[0].properties.name, name);
    assert.equal((await node.get("/api/atlas")).boundaries.length, 47);
  },
);
