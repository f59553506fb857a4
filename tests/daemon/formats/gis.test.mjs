// GIS files, written by GDAL's own tools, and the helper that reads them.
import assert from "node:assert/strict";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { test } from "node:test";
import { assertNear, assertRefused, encoded, rowsOf } from "../support/files.mjs";
import { feature, fleetFor, must, point, program } from "../support/fleet.mjs";
import { zip } from "../support/zip.mjs";

const places = [
  feature({ 名称: "髙田①", 電話: "0312345678", 人数: 1200 }, point(139.75, 35.65)),
  feature({ 名称: "ソレイユ", 電話: "0312340000", 人数: 3 }, point(139.5, 35.75)),
];

function assertPlaces(node, layer, metres = 0.01) {
  const rows = rowsOf(node, layer, "人数");
  assert.deepEqual(
    rows.map(({ at, ...properties }) => properties),
    places.map(({ properties }) => properties),
    layer,
  );
  for (const [index, { at }] of rows.entries()) assertNear(at, places[index].geometry.coordinates, metres, layer);
}

function converted(fleet, name, ...options) {
  must("ogr2ogr", [fleet.path(name), fleet.geojson("places.geojson", places), ...options]);
  return fleet.path(name);
}

test("a shapefile's text is read by its .cpg, its header or its bytes", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const cases = [
    ["CP932", "SJIS", 0],
    ["CP932", null, 0x13],
    ["CP932", null, 0x7b],
    ["CP932", null, 0x57],
    ["CP932", "UTF-8", 0],
    ["UTF-8", null, 0x13],
    ["EUC-JP-MS", null, 0],
  ];
  for (const [index, [charset, cpg, language]] of cases.entries()) {
    const shp = converted(fleet, `s${index}.shp`, "-lco", `ENCODING=${charset}`);
    rmSync(fleet.path(`s${index}.cpg`));
    if (cpg) fleet.file(`s${index}.cpg`, cpg);
    fleet.file(`s${index}.dbf`, readFileSync(fleet.path(`s${index}.dbf`)).fill(language, 29, 30));
    assert.deepEqual(node.import(shp).layers, [`s${index}`]);
    assertPlaces(node, `s${index}`);
  }
});

test("a zipped shapefile may have CP932 names, a folder round it and any datum", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const zipped = (stem, endings) =>
    fleet.file(
      `${stem}.zip`,
      zip(
        endings.map((ending) => [
          encoded(`ハザード\\ソ区域.${ending.toUpperCase()}`, "CP932"),
          readFileSync(fleet.path(`${stem}.${ending}`)),
        ]),
      ),
    );
  for (const code of [6677, 2451, 30169, 4301]) {
    converted(fleet, `z${code}.shp`, "-t_srs", `EPSG:${code}`, "-lco", "ENCODING=CP932");
    node.import(zipped(`z${code}`, ["shp", "shx", "dbf", "prj"]));
    assertPlaces(node, `z${code}`, 0.05);
  }
  const bare = zipped("z6677", ["shp", "shx", "dbf"]);
  assertRefused(node, bare, [], /not degrees.*--crs/);
  node.import(bare, "--layer", "bare", "--crs", "jgd2011:9");
  assertPlaces(node, "bare");
  assertRefused(node, zipped("z6677", ["shp", "shx"]), [], /"ソ区域\.dbf" is missing/);
  for (const ending of ["shp", "dbf"]) {
    converted(fleet, `cut${ending}.shp`, "-lco", "ENCODING=UTF-8");
    fleet.file(`cut${ending}.${ending}`, readFileSync(fleet.path(`cut${ending}.${ending}`)).subarray(0, -12));
    assertRefused(node, fleet.path(`cut${ending}.shp`), [], /damaged or was cut short/);
  }
});

test("GeoPackage, KML, KMZ and GeoJSON in any system or encoding give the same features", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const kml = readFileSync(converted(fleet, "plain.kml", "-f", "LIBKML"), "utf8");
  const json = readFileSync(fleet.path("places.geojson"), "utf8");
  const files = [
    converted(fleet, "a.gpkg", "-t_srs", "EPSG:6677"),
    converted(fleet, "b.geojson", "-t_srs", "EPSG:6677"),
    fleet.path("plain.kml"),
    fleet.file("c.kmz", zip({ "doc.kml": kml, "files/icon.png": "" })),
    fleet.file("d.kml", encoded(kml.replace("UTF-8", "Shift_JIS"), "CP932")),
    fleet.file("e.geojson", encoded(json, "CP932")),
    fleet.file("f.geojson", encoded(json, "UTF-16")),
  ];
  for (const [index, file] of files.entries()) {
    node.import(file, "--layer", `l${index}`);
    assertPlaces(node, `l${index}`);
  }
  converted(fleet, "a.gpkg", "-update", "-nln", "旧");
  assertRefused(node, files[0], [], /several lists: "places", "旧".*--sheet/);
  assert.equal(node.import(files[0], "--sheet", "旧", "--layer", "old").created, 2);
});

test("a KML file's column named id is read, and a placemark's own id is not", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const kml = `<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark id="drawn.1"><name>a</name>
    <ExtendedData><Data name="id"><value>A-7</value></Data></ExtendedData>
    <Point><coordinates>137,37</coordinates></Point></Placemark></Document></kml>`;
  node.import(fleet.file("map.kml", kml));
  assert.deepEqual(rowsOf(node, "map", "Name"), [{ Name: "a", id: "A-7", at: [137, 37] }]);
});

test("a GPX file's waypoints and tracks, and a KML file's folders, are one layer", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const gpx = `<?xml version="1.0"?><gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">
    <wpt lat="37.39" lon="136.9"><time>2024-01-01T07:10:00Z</time><name>倒壊</name></wpt>
    <trk><name>捜索</name><trkseg><trkpt lat="37" lon="137"/><trkpt lat="37.1" lon="137.1"/></trkseg></trk></gpx>`;
  node.import(fleet.file("walk.gpx", gpx));
  assert.deepEqual(rowsOf(node, "walk"), [
    { name: "倒壊", time: "2024-01-01T07:10:00Z", at: [136.9, 37.39] },
    {
      name: "捜索",
      time: null,
      at: [
        [
          [137, 37],
          [137.1, 37.1],
        ],
      ],
    },
  ]);
  const kml = `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
    <Placemark><name>a</name></Placemark>
    <Folder><name>北</name><Placemark><name>b</name><Point><coordinates>137,37,5</coordinates></Point></Placemark>
      <Folder><name>北</name><Placemark><name>c</name><ExtendedData><Data name="収容 人数"><value>1,200</value></Data></ExtendedData>
        <LineString><coordinates>137,37 138,38</coordinates></LineString></Placemark></Folder></Folder>
    <NetworkLink><Link><href>http://127.0.0.1:9/more.kml</href></Link></NetworkLink></Document></kml>`;
  assert.match(node.import(fleet.file("map.kml", kml)).warnings.join(), /NetworkLink was not read/);
  assert.deepEqual(
    rowsOf(node, "map", "Name").map((row) => [row.Name, row["収容 人数"], row.at]),
    [
      ["a", null, null],
      ["b", null, [137, 37]],
      [
        "c",
        1200,
        [
          [137, 37],
          [138, 38],
        ],
      ],
    ],
  );
  const chinese = encoded(`<?xml version="1.0" encoding="GBK"?>${kml}`, "GBK");
  assertRefused(node, fleet.file("gbk.kml", chinese), [], /says that it is in "GBK"/);
  assertRefused(node, fleet.file("cut.kml", kml.slice(0, 300)), [], /damaged or was cut short/);
  assertRefused(node, fleet.file("cut.gpx", gpx.slice(0, -30)), [], /damaged or was cut short/);
});

test("a helper that is missing, crashes, hangs or runs out of memory costs only that import", async (t) => {
  const fleet = fleetFor(t);
  const file = converted(fleet, "a.gpkg");
  const script = (name, body) => {
    chmodSync(fleet.file(name, `#!/bin/sh\n${body}\n`), 0o700);
    return `program = "${fleet.path(name)}"`;
  };
  const cases = [
    [`program = "${fleet.path("absent")}"`, /Install the package xics-gdal/],
    [script("crash", "kill -SEGV $$"), /crashed/],
    [`${script("hang", "exec /bin/sleep 60")}\nseconds = 1`, /more than 1 second.*helper\.seconds/],
  ];
  // A sanitizer's shadow memory cannot be limited.
  if (!/\/[at]san\//.test(program)) cases.push(["memory-mb = 2", /helper\.memory-mb/]);
  const node = fleet.node("post");
  for (const [settings, message] of cases) {
    writeFileSync(join(node.data, "xics.toml"), `[helper]\n${settings}\n`);
    await node.start();
    assertRefused(node, file, [], message);
    assert.equal(node.import(fleet.file("a.csv", "名称,緯度,経度\na,37,137\n")).read, 1);
    assert.equal(await node.stop(), 0);
  }
});

test("a helper of another version is refused, with what to install", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const file = converted(fleet, "a.gpkg");
  const version = must(program, ["--version"]).out.trim().split(" ")[1];
  const helpers = {
    // 0.1.0 looks only at the command, and would carry out one that it knows.
    first: `case $1 in read | write | transform | tiles) exit 0 ;; esac
      echo 'xics-gdal is run by xics of the same version. Use xics import' >&2; exit 3`,
    // The real one, as it answers an xics that is not of its version.
    other: `shift 2; exec "${resolve(dirname(program), "xics-gdal")}" --for 0.0.1 "$@"`,
  };
  for (const [name, body] of Object.entries(helpers)) {
    chmodSync(fleet.file(name, `#!/bin/sh\n${body}\n`), 0o700);
    fleet.file("post/xics.toml", `[helper]\nprogram = "${fleet.path(name)}"\n`);
    assertRefused(node, file, [], new RegExp(`is of another. Install version ${version} of the package xics-gdal`));
  }
});

test("a list zipped with a shapefile is named in a warning, and can be chosen", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  converted(fleet, "wells.shp", "-lco", "ENCODING=UTF-8");
  const shapefile = {
    ...Object.fromEntries(
      ["shp", "shx", "dbf", "prj", "cpg"].map((end) => [`wells.${end}`, readFileSync(fleet.path(`wells.${end}`))]),
    ),
    "xics_columns.json": { version: 1, columns: {} },
    "readme.txt": "A note",
  };
  const imported = (members, layer, ...flags) => {
    const { read, warnings } = node.import(fleet.file("both.zip", zip(members)), "--layer", layer, ...flags);
    return [read, warnings.filter((warning) => warning.includes("--sheet"))];
  };
  const both = { ...shapefile, "other.csv": "名称,緯度,経度\na,37,137\n" };
  assert.deepEqual(imported(both, "wells"), [
    2,
    ['only the shapefile in the ZIP was read, and not "other.csv"; --sheet NAME chooses another file'],
  ]);
  assertPlaces(node, "wells");
  assert.deepEqual(imported(both, "other", "--sheet", "other.csv"), [1, []]);
  assert.deepEqual(imported(both, "wells", "--sheet", "wells"), [2, []]);
  assert.deepEqual(imported(shapefile, "wells"), [2, []]);
});

test("an export says so when its file's ending names no format", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const said = (...flags) => node.cli(["export", "--layer", "shelter", ...flags]).err;
  for (const name of ["o.xls", "o.tsv", "o.kmz", "o.gpx", "o.txt", "o"]) {
    assert.match(
      said("-o", fleet.path(name)),
      /is a SIP4D-ZIP.*--format takes sip4d, geojson, csv, xlsx, kml, shp, gpkg/,
    );
    assert.match(must(program, ["validate", fleet.path(name)]).out, /is a valid SIP4D-ZIP/);
  }
  for (const output of ["-", fleet.path("o.ZIP"), fleet.path("o.csv")]) assert.equal(said("-o", output), "");
  assert.equal(said("-o", fleet.path("o.txt"), "--format", "csv"), "");
});

test("only the helper links GDAL, and it opens no other format and no socket", (t) => {
  const fleet = fleetFor(t);
  assert.doesNotMatch(must("ldd", [program]).out, /libgdal/);
  const traced = (...args) =>
    must("sh", ["-c", 'strace -f -e trace=socket "$@" 2>&1; true', "sh", `${program}-gdal`, ...args]).out;
  assert.match(
    traced("read", "GeoJSON", fleet.geojson("places.geojson", places)),
    /not recognized as (being in )?a supported file format/,
  );
  const calls = traced("read", "GPKG", "/vsicurl/http://127.0.0.1:9/a.gpkg").match(/^.*socket\(.*$/gm);
  assert.ok(calls.length > 0);
  for (const call of calls) assert.match(call, /EPERM/);
});

test("a GeoTIFF of any bands becomes tiles that are clear where it has no data", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const placing = "-outsize 300 200 -a_srs EPSG:6677 -a_ullr -9000 -37000 -7500 -38000";
  const create = (name, options) => must("gdal_create", [...options.split(" "), fleet.path(name)]) && fleet.path(name);
  const fileOf = (name) => join(node.data, "basemaps", `${name}.mbtiles`);
  const colourAt = (name, lon, lat) =>
    must("gdallocationinfo", ["-valonly", "-wgs84", fileOf(name), lon, lat])
      .out.trim()
      .split("\n")
      .map(Number);
  const photo = create("photo.tif", `${placing} -bands 3 -burn 10 -burn 20 -burn 30`);
  assert.ok(node.import(photo, "--dry-run").preview.bbox);
  assert.deepEqual((await node.get("/api/basemaps")).basemaps, []);
  assert.deepEqual([node.import(photo).overlay, node.import(photo).updated], ["photo", 1]);
  assert.deepEqual(colourAt("photo", 139.7414, 35.662), [10, 20, 30, 255]);
  const [{ overlay, bounds }] = (await node.get("/api/basemaps")).basemaps;
  assert.ok(overlay);
  assertNear(bounds, [139.7339, 35.6574], 30);

  const grid = fleet.file(
    "depth.asc",
    `ncols 3\nnrows 1\nxllcorner 137\nyllcorner 37\ncellsize 0.01\nNODATA_value -9\n0.5 2.5 -9\n`,
  );
  must("gdal_translate", ["-a_srs", "EPSG:6668", "-outsize", "300", "100", grid, fleet.path("depth.tif")]);
  node.import(fleet.path("depth.tif"));
  assert.deepEqual(colourAt("depth", 137.005, 37.005), [0, 0, 0, 255]);
  assert.deepEqual(colourAt("depth", 137.015, 37.005), [255, 255, 255, 255]);
  assert.equal(colourAt("depth", 137.025, 37.005)[3], 0);
  assertRefused(node, create("scan.tif", "-outsize 9 9"), [], /does not say where it is/);
  assertRefused(node, fleet.file("cut.tif", readFileSync(photo).subarray(0, 5000)), [], /TIFF|Read/);
});
