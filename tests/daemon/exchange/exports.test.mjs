// What leaves in each format, read back by GDAL and by a node.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { membersOf, rowsOf, unzipped } from "../support/files.mjs";
import { feature, fleetFor, must, needsSamples, point, program, rescueCase, samples } from "../support/fleet.mjs";
import { sip4d } from "../support/zip.mjs";

const line = {
  type: "LineString",
  coordinates: [
    [137, 37],
    [137.5, 37.25],
    [138, 37],
  ],
};
const area = {
  type: "Polygon",
  coordinates: [
    [
      [137, 37],
      [137, 38],
      [138, 38],
      [137, 37],
    ],
  ],
};
const awkward = [
  "=1+1",
  "+81 90",
  "-",
  "@SUM(A1)",
  "'=x",
  "＝1",
  'a,"b"\nc',
  "_x000D_ <&>",
  "007",
  "長い 文".repeat(150),
];
const memberJson = (file, ending) =>
  JSON.parse(
    unzipped(
      file,
      membersOf(file).find((name) => name.endsWith(ending)),
    ),
  );

function exported(fleet, node, layer, name, ...flags) {
  node.cli(["export", "--layer", layer, "-o", fleet.path(name), ...flags]);
  return fleet.path(name);
}

test("every format comes back unchanged, to the same node and to another", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const shapes = [point(136.912345678, 37.39), line, area, null];
  const shelter = (note, index) =>
    feature(
      {
        name: `髙${index}`,
        status: "開設",
        capacity: -index,
        note,
        opened_at: "2024-01-01T07:10:00.250Z",
        _pub: index === 0,
      },
      shapes[index % 4],
    );
  node.import(fleet.geojson("shelter.geojson", awkward.map(shelter)));
  const own = [
    feature({
      緯度: "不明",
      uuid: "x",
      避難所の名称その一: "a",
      避難所の名称その二: "b",
      率: 0.1 + 0.2,
      可: true,
      icon: "a",
      end: "b",
      '<"&': "c",
    }),
  ];
  node.import(fleet.geojson("own.geojson", own));
  for (const ending of ["csv", "xlsx", "kml", "shp.zip", "gpkg"]) {
    const other = fleet.node(`other-${ending.slice(0, 3)}`);
    for (const layer of ["shelter", "own"]) {
      const file = exported(fleet, node, layer, `${layer}.${ending}`);
      const report = node.import(file, "--layer", layer);
      assert.equal(report.unchanged, layer === "own" ? 1 : awkward.length, `${file}: ${JSON.stringify(report)}`);
    }
    other.import(fleet.path(`shelter.${ending}`), "--layer", "shelter");
    assert.deepEqual(other.features("shelter"), node.features("shelter"), ending);
  }
  const layers = must("ogrinfo", ["-q", fleet.path("shelter.shp.zip")]).out;
  assert.match(
    layers,
    /shelter_linestring \(Line String\)[\s\S]*shelter_point \(Point\)[\s\S]*shelter_polygon \(Polygon\)/,
  );
});

test("a spreadsheet opens in Japanese Excel, and runs nothing", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  node.import(fleet.geojson("a.geojson", [feature({ "=見出し": "=1+1", 数: -5, 電話: "0312", 改行: "a\r\nb" })]));
  const [{ id }] = node.features("a");
  assert.equal(
    readFileSync(exported(fleet, node, "a", "a.csv"), "utf8"),
    `\uFEFF"'=見出し",数,電話,改行,緯度,経度,_pub,uuid\r\n"'=1+1",-5,0312,"a\r\nb",38,140,false,${id}\r\n`,
  );
  const book = exported(fleet, node, "a", "a.xlsx");
  assert.doesNotMatch(unzipped(book, "xl/worksheets/sheet1.xml").toString(), /<f[ >]/);
  assert.match(
    must("ogrinfo", ["-al", "-q", book]).out,
    /=見出し \(String\) = =1\+1\n.*= -5\n.*電話 \(String\) = 0312\n/,
  );
  for (const file of [book, fleet.path("a.csv")]) assert.equal(node.import(file).unchanged, 1);
});

test("--public leaves personal fields and unpublished features out of every format", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const roads = [feature({ name: "OPEN", contact_name: "PERSONAL", _pub: true }), feature({ name: "UNPUBLISHED" })];
  node.import(fleet.geojson("road_damage.geojson", roads));
  for (const ending of ["csv", "xlsx", "kml", "shp.zip", "gpkg"]) {
    const text = must("ogrinfo", ["-al", exported(fleet, node, "road_damage", `r.${ending}`, "--public")]).out;
    assert.match(text, /OPEN/);
    assert.doesNotMatch(text, /PERSONAL|UNPUBLISHED/);
  }
});

test("a SIP4D-ZIP has the map's colours and the configured sender", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  fleet.file(
    "post/xics.toml",
    '[sender]\nname = "消防本部"\nemail = "post@example.jp"\ndisaster = "地震"\nlgcode = "17204"\nlicence = "cc-by"\n',
  );
  node.import(fleet.geojson("search_rescue.geojson", [rescueCase(), rescueCase({}, line), rescueCase({}, area)]));
  const file = exported(fleet, node, "search_rescue", "a.zip");
  must(program, ["validate", file]);
  const { author, disaster, lgcode, license_id } = memberJson(file, "meta.json");
  assert.deepEqual(
    [author, disaster, lgcode, license_id],
    [{ name: "消防本部", "e-mail": "post@example.jp" }, { name: "地震" }, ["17204"], "cc-by"],
  );
  for (const [stem, type, colour] of [
    ["point", "point", "fill"],
    ["linestring", "line", "color"],
    ["polygon", "polygon", "fill"],
  ]) {
    const style = memberJson(file, `${stem}_style.json`);
    assert.deepEqual([style.type, style.column], [type, "status"]);
    assert.equal(style.classes.find(({ value }) => value === "未対応(未割当)")[colour], "D0121B");
  }
});

test("shelters and road damage leave as standard models", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  fleet.file("post/xics.toml", '[sender]\nmunicipality = "輪島市"\n');
  node.import(
    fleet.geojson("shelter.geojson", [
      feature({ name: "第一", status: "開設", evacuees: 12, opened_at: "2024-01-01T07:10:00Z" }),
    ]),
  );
  node.import(fleet.geojson("muni_shelter.geojson", [feature({ name: "第二", status: "開設済", occupants: 7 }, null)]));
  const roads = [
    ["a", "通行不能", area],
    ["b", "制約あり(片側1車線)", line],
    ["c", null, point(137, 37)],
  ];
  node.import(
    fleet.geojson(
      "road_damage.geojson",
      roads.map(([name, status, shape]) => feature({ name, status }, shape)),
    ),
  );
  const model = (layer, code, pick) => {
    const file = exported(fleet, node, layer, `${layer}${code}.zip`, "--model", code);
    must(program, ["validate", file]);
    assert.equal(memberJson(file, "meta.json").code, code);
    return memberJson(file, ".geojson")
      .features.map(({ properties, geometry }) => pick(properties, geometry.type))
      .sort();
  };
  const shelter = (row) => [row.name, row.eststts, row.cityname, row.evacueeno, row.starttime];
  assert.deepEqual(model("shelter", "01-001-01", shelter), [["第一", "開設", "輪島市", 12, "2024-01-01T16:10:00"]]);
  assert.deepEqual(model("muni_shelter", "01-001-01", shelter), [["第二", "開設", "輪島市", 7, null]]);
  for (const [code, type] of [
    ["01-005-01", "Point"],
    ["01-005-02", "LineString"],
  ])
    assert.deepEqual(
      model("road_damage", code, (row, shape) => [row.roadname, row.passstts, shape]),
      [
        ["a", "通行止め・閉鎖", type],
        ["b", "片側交互通行", type],
        ["c", "不明", type],
      ],
    );
  assert.match(
    node.attempt(["export", "--layer", "alert", "--model", "01-001-01", "-o", "-"]).err,
    /mapping for shelter as 01-001-01/,
  );
});

test("all 17 standard models import, with list keys turned into their values", needsSamples, (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const models = Object.entries(JSON.parse(readFileSync(join(samples, "../reference/sip4d-models.json"))));
  assert.equal(models.length, 17);
  for (const [code, definitions] of models) {
    const columns = definitions.map(({ connid, type, values }, index) => ({
      name: `attr${index}`,
      connid,
      ...(values ? { type: "List", key_list: values.map((_, key) => `${key}`), value_list: values } : { type }),
    }));
    const given = ({ connid, type, values }, index) =>
      values ? "1" : ({ Integer: index, Datetime: "2024-01-01T16:10:00" }[type] ?? `${code} ${connid}`);
    const properties = Object.fromEntries(definitions.map((each, index) => [`attr${index}`, given(each, index)]));
    const report = node.import(fleet.file("model.zip", sip4d({ code, title: code }, columns, [feature(properties)])));
    assert.equal(report.created, 1, code);
    const stored = rowsOf(node, report.layers[0])
      .map(Object.values)
      .find((values) => values.includes(`${code} note`));
    for (const [index, each] of definitions.entries()) {
      const expected = each.values?.[1] ?? (each.type === "Datetime" ? "2024-01-01T07:10:00Z" : given(each, index));
      assert.ok(stored.includes(expected), `${code} ${each.connid}: ${expected} is not in ${stored}`);
    }
  }
});
