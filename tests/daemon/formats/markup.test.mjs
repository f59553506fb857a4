// KML, KMZ, GPX and GML, and shapes that mix kinds.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertRefused, encoded } from "../support/files.mjs";
import { feature, must, point } from "../support/fleet.mjs";
import { pick, readerFor, sample } from "../support/samples.mjs";
import { zip } from "../support/zip.mjs";

const kml = (body) => `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>${body}</Document></kml>`;
const mark = (name, shape = "<Point><coordinates>137,37</coordinates></Point>") =>
  `<Placemark><name>${name}</name>${shape}</Placemark>`;
const flat = ({ rows }) => rows.map(({ at }) => at?.flat(3).join(" ") ?? null);

test("a placemark keeps its folder, attributes, address and holes, wherever it stands", async (t) => {
  const { read, readText } = await readerFor(t);
  assert.deepEqual(pick(await read(sample("kml-folder-names.kml")), "kml_folder", "Name"), [
    ["通れる道", "線 1"],
    ["通行止め", "線 2"],
  ]);
  assert.deepEqual(pick(await read(sample("kml-nested-document-schema.kml")), "施設", "住所"), [
    ["青葉小学校", "見本町1"],
  ]);
  assert.deepEqual(pick(await read(sample("kml-simpledata-no-schema.kml")), "水量"), [["多い"]]);
  const addressed = await read(sample("kml-address.kml"));
  assert.deepEqual(pick(addressed, "address", "phoneNumber", "at")[0], ["見本市青葉町1-2", "0768-00-0001", null]);
  assert.match(addressed.said, /1 feature had no position/);
  assert.equal((await read(sample("kml-several-holes.kml"))).rows[0].at.length, 3);
  assert.equal((await read(sample("kml-root-placemarks.kml"))).created, 2);
  assert.deepEqual(flat(await read(sample("kml-gx-empty-coord.kml"))), ["136.9 37.39 136.91 37.4"]);
  assert.equal((await read(sample("kml-linearring.kml"))).rows[0].at[0].length, 5);
  for (const typed of [
    "137, 37  138 ,38",
    "137,37, 138,38,",
    "137,37,0,138,38,0",
    "137 37 0 138 38 0",
    "\n137,37,0\n\t138, 38, 0\n",
  ]) {
    const line = `<LineString><coordinates>${typed}</coordinates></LineString>`;
    assert.deepEqual(flat(await readText("a.kml", kml(mark("a", line)))), ["137 37 138 38"], typed);
  }
  const mistyped = await readText("a.kml", kml(mark("a", "<Point><coordinates>137,北</coordinates></Point>")));
  assert.deepEqual(mistyped.rows, [{ Name: "a", 位置の記載: "137,北", at: null }]);
});

test("a road that moves to another folder is the same road, and a folder can be chosen", async (t) => {
  const { readText } = await readerFor(t);
  const roads = (name) =>
    kml(`<Folder>${mark("県道")}<name>${name}</name></Folder><Folder><name>他</name>${mark("x")}</Folder>`);
  await readText("a.kml", roads("通行止め"), "--layer", "roads");
  const later = await readText("a.kml", roads("通れる道"), "--layer", "roads", "--sheet", "通れる道");
  assert.deepEqual([later.read, later.updated, pick(later, "kml_folder")], [1, 1, [["他"], ["通れる道"]]]);
});

test("a KMZ's inner files are read once each, and what it links to outside is named", async (t) => {
  const { read, readText } = await readerFor(t);
  assert.deepEqual(pick(await read(sample("kmz-linked.kmz")), "kml_folder", "Name"), [
    ["a", "一"],
    ["b", "二"],
  ]);
  const link = (to) => `<NetworkLink><Link><href>${to}</href></Link></NetworkLink>`;
  const report = await readText(
    "a.kmz",
    zip({
      "files/b.kml": encoded(
        `<?xml version="1.0" encoding="Shift_JIS"?>${kml(mark("乙") + link("../doc.kml"))}`,
        "CP932",
      ),
      "doc.kml": kml(mark("甲") + link("files/b.kml") + link("files/b.kml") + link("http://127.0.0.1:9/c.kml")),
      "more.kmz": zip({ "doc.kml": kml(mark("丙")) }),
      "files/photo.jpg": "x",
    }),
  );
  assert.deepEqual(pick(report, "Name").flat().sort(), ["丙", "乙", "甲"]);
  assert.match(report.said, /NetworkLink was not read, since "http:.*\n.*1 other file \(first: "files\/photo.jpg"/);
});

test("KML and GPX need no helper, whatever their size", async (t) => {
  const { fleet } = await readerFor(t);
  const node = fleet.node("bare");
  fleet.file("bare/xics.toml", `[helper]\nprogram = "${fleet.path("absent")}"\n`);
  assert.equal(node.import(fleet.file("large.kml", kml(mark("a").repeat(3000)))).created, 3000);
  assert.equal(node.import(sample("gpx-rpt.gpx")).created, 1);
});

test("a track keeps its times, its name as text, and its good segments", async (t) => {
  const { read } = await readerFor(t);
  await read(sample("gpx-name-date.gpx"), "--layer", "tracks");
  assert.deepEqual(
    pick(await read(sample("gpx-track-times.gpx"), "--layer", "tracks"), "name", "gpx_begin", "gpx_end"),
    [
      ["1班の捜索", "2024-01-02T01:00:00Z", "2024-01-02T03:00:00Z"],
      ["2024-01-02 09:00:00", "2024-01-02T01:00:00Z", "2024-01-02T02:00:00Z"],
    ],
  );
  assert.deepEqual(flat(await read(sample("gpx-rpt.gpx"))), ["136.9 37.39 136.92 37.45 136.95 37.39"]);
  const short = await read(sample("gpx-one-point-segment.gpx"));
  assert.deepEqual(flat(short), ["136.901 37.391 136.902 37.392 136.903 37.393"]);
  assert.match(short.said, /feature 1: a line needs two positions or more. The rest of its shape was kept/);
});

test("a shape that mixes kinds becomes a feature of each, in every format, and again under a key", async (t) => {
  const { fleet, read } = await readerFor(t);
  const line = { type: "LineString", coordinates: [point(137, 37).coordinates, point(137.1, 37).coordinates] };
  const json = fleet.geojson("a.geojson", [
    feature({ Name: "a" }, { type: "GeometryCollection", geometries: [point(137, 37), line] }),
  ]);
  must("ogr2ogr", [fleet.path("a.gpkg"), json]);
  must("ogr2ogr", [fleet.path("a.csv"), json, "-lco", "GEOMETRY=AS_WKT"]);
  must("ogr2ogr", [fleet.path("a.kml"), json, "-f", "LIBKML"]);
  for (const ending of ["geojson", "gpkg", "csv", "kml"]) {
    const report = await read(fleet.path(`a.${ending}`), "--layer", "mixed", "--key", "Name");
    assert.deepEqual(flat(report).sort(), ["137 37", "137 37 137.1 37"], ending);
    assert.equal(report.unchanged, ending === "geojson" ? 0 : 2, ending);
    assert.match(report.said, /1 feature mixed points, lines or polygons/);
  }
  assert.equal((await read(sample("kml-point-and-polygon.kml"))).created, 2);
});

test("a bare geometry, quoted coordinates, hex WKB and one of two shapefiles of one name are read", async (t) => {
  const { node, read, readText } = await readerFor(t);
  assert.equal((await read(sample("geojson-bare-geometry.geojson"))).rows[0].at[0].length, 4);
  assert.deepEqual(flat(await read(sample("geojson-string-coordinates.geojson"))), ["136.9 37.39"]);
  assert.deepEqual(flat(await read(sample("csv-latlon-and-metre-wkt.csv"))), ["136.906918 37.387594"]);
  const shapes = {
    "01 01000000 0000000000206140 0000000000804240": "137 37",
    "00 00000001 4061200000000000 4042800000000000": "137 37",
    // PostGIS's form, with a height, for the origin of zone 9.
    "01 010000A0 151A0000 0000000000000000 0000000000000000 0000000000002440": "139.833333333 36",
  };
  for (const [hex, at] of Object.entries(shapes))
    assert.deepEqual(flat(await readText("a.csv", `name,形\na,${hex.replaceAll(" ", "")}\n`)), [at]);
  assertRefused(node, sample("zip-same-name-twice.zip"), [], /"Shift-JIS\/X01-24", "UTF-8\/X01-24"/);
  assert.equal((await read(sample("zip-same-name-twice.zip"), "--sheet", "UTF-8/X01-24")).created, 1);
  const lists = zip({ "a/x.csv": "名称,住所\na,b\n", "b/x.csv": "名称,住所\nc,d\n" });
  assert.deepEqual(pick(await readText("a.zip", lists, "--sheet", "b/x.csv"), "名称"), [["c"]]);
});

test("the GML of 国土数値情報 gets the shapes that its features refer to, and nothing from outside", async (t) => {
  const { fleet, node, read, readText } = await readerFor(t);
  const text = readFileSync(sample("gml-by-reference.xml"), "utf8");
  assertRefused(node, sample("gml-by-reference.xml"), [], /several lists: "EvacuationFacilities", "FloodArea"/);
  const zipped = zip({ "P20/P20.xml": text, "P20/KS-META-P20.xml": "<a></a>" });
  assert.deepEqual((await readText("a.zip", zipped, "--sheet", "EvacuationFacilities")).rows, [
    {
      name: "青葉小学校",
      administrativeAreaCode: "01999",
      facilityType: "避難所、広域避難場所",
      earthquakeHazard: true,
      designated: "2021-03-25",
      at: [136.9, 37.39],
    },
  ]);
  const bySchema = text.replace("www.opengis.net/gml/3.2", "schemas.opengis.net/gml/3.2.1");
  assert.deepEqual(flat(await readText("a.xml", bySchema, "--sheet", "EvacuationFacilities")), ["136.9 37.39"]);
  const floods = await read(sample("gml-by-reference.xml"), "--sheet", "FloodArea");
  assert.deepEqual(flat(floods), [
    "137 37 137.1 37 137.1 37.1 137 37.1 137 37 137.02 37.02 137.03 37.03 137.03 37.02 137.02 37.02",
    null,
    null,
  ]);
  assert.match(floods.said, /feature 2: its shape refers to "http:.*\nfeature 3: its shape refers to itself/);
  const withEntity = text.replace("<ksj:Dataset", '<!DOCTYPE a [<!ENTITY e SYSTEM "a.txt">]><ksj:Dataset');
  assertRefused(node, fleet.file("b.xml", withEntity), [], /has a DTD/);
  for (const format of ["GML2", "GML3.2"]) {
    const places = fleet.geojson("p.geojson", [feature({ name: "a" }, point(137, 37))]);
    must("ogr2ogr", [fleet.path(`${format}.gml`), places, "-dsco", `FORMAT=${format}`]);
    const report = await read(fleet.path(`${format}.gml`));
    assert.deepEqual([report.rows, report.warnings], [[{ name: "a", at: [137, 37] }], []]);
  }
});
