// A row is never lost to one cell.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused } from "../support/files.mjs";
import { agree, feature, must, point, program } from "../support/fleet.mjs";
import { pick, readerFor, sample } from "../support/samples.mjs";

const shelters = ["--layer", "shelter", "--key", "名称"];

test("words in a number's column are kept as typed, replace the last number, and give way to the next", async (t) => {
  const { read, readText } = await readerFor(t);
  const flags = ["--layer", "list", "--key", "名称"];
  await read(sample("csv-list-day1.csv"), ...flags);
  const words = await read(sample("csv-list-day2.csv"), ...flags);
  assert.deepEqual(pick(words, "人数"), [["確認中"], ["約30"]]);
  assert.match(words.said, /line 2: 人数 must be a whole number, not "約30". It was kept as typed\nline 3: /);
  const numbers = await readText("3.csv", "名称,人数\n青葉小,31\n若竹館,\n", ...flags, "--newest");
  assert.deepEqual(pick(numbers, "人数"), [[null], [31]]);
  assert.deepEqual(pick(await read(sample("csv-noon.csv"), ...shelters), "opened_at"), [["2024-03-05T03:00:00Z"]]);
});

test("words reach another box, come back from every export, and do not stop an edit", async (t) => {
  const { fleet, node, readText } = await readerFor(t);
  const list = "名称,収容人数,開設日時,緯度,経度\na,約30,5日夕方,37,137\nb,200,2024/3/5 9:00,37.1,\n";
  assert.equal((await readText("a.csv", list, "--layer", "shelter")).created, 2);
  assert.equal((await readText("a.csv", list, "--layer", "shelter")).unchanged, 2);
  const other = await fleet.start("unit");
  await other.dial(node);
  await agree(node, other);
  assert.deepEqual(other.features("shelter"), node.features("shelter"));
  for (const ending of ["zip", "geojson", "csv", "xlsx", "kml", "shp.zip", "gpkg"]) {
    node.cli(["export", "--layer", "shelter", "-o", fleet.path(`out.${ending}`)]);
    assert.equal(node.import(fleet.path(`out.${ending}`), "--layer", "shelter").unchanged, 2, ending);
  }
  must(program, ["validate", fleet.path("out.zip")]);
  const { id } = node.features("shelter").find(({ properties }) => properties.name === "a");
  await node.patch(`/api/live/collections/shelter/items/${id}`, { capacity: "約30", note: "x" });
});

test("the totals of a list, a timeline and the summary say how many they leave out", async (t) => {
  const { node, readText } = await readerFor(t);
  const list = "名称,開設状況,収容人数,避難者数\na,開設,多数,約30\nb,開設,,120\nc,開設,,確認中\nd,開設,,\n";
  await readText("a.csv", list, ...shelters);
  const page = await node.get("/api/live/collections/shelter/list");
  assert.deepEqual([page.totals, page.left_out], [{ evacuees: 120 }, { capacity: 1, evacuees: 2 }]);
  const { totals } = await node.get("/api/live/collections/shelter/timeline?fields=status,evacuees");
  assert.deepEqual(totals.at(-1), { count: 4, sums: { evacuees: 120 }, left_out: { evacuees: 2 } });
  const { value, unset } = (await node.get("/api/live/summary")).figures.evacuees;
  assert.deepEqual([value, unset], [120, 3]);
});

test("a position that cannot be read leaves its row unplaced, with its words until a list mends it", async (t) => {
  const { fleet, node, read, readText } = await readerFor(t);
  const typo = await read(sample("csv-position-typo.csv"), ...shelters);
  assert.deepEqual(pick(typo, "位置の記載", "at"), [
    ["37.41", null],
    ["37.40, 13691", null],
    [null, [136.9, 37.39]],
  ]);
  assert.match(typo.said, /line 3: "37.40, 13691" is no latitude.*\nline 4: it has only half/);
  const mended = await readText("b.csv", "名称,緯度,経度\nみなと会館,37.41,136.92\n", ...shelters, "--newest");
  assert.deepEqual(pick(mended, "位置の記載", "at")[0], [null, [136.92, 37.41]]);
  assert.equal((await readText("c.csv", "名称,緯度,経度\na,37.4,13691\n")).created, 1);
  const shapes = [point(13691, 37), { type: "Point", coordinates: ["東", 37] }, point(37, 137)];
  const json = await read(
    fleet.geojson(
      "a.geojson",
      shapes.map((shape, n) => feature({ n }, shape)),
    ),
  );
  assert.deepEqual(pick(json, "位置の記載", "at"), [
    ["37, 13691", null],
    ['["東",37]', null],
    [null, [137, 37]],
  ]);
  const kml = "<kml><Placemark><Point><coordinates>13691,37</coordinates></Point></Placemark></kml>";
  assert.deepEqual((await readText("a.kml", kml)).rows, [{ 位置の記載: "37, 13691", at: null }]);
  assertRefused(node, fleet.geojson("metres.geojson", [feature({}, point(-23000, 154000))]), [], /--crs/);
});

test("a position outside Japan or far from the rest is warned of, and a wide list is not", async (t) => {
  const { read, readText } = await readerFor(t);
  assert.deepEqual((await read(sample("csv-far-position.csv"))).warnings, [
    "line 3: its position (37.4, 37.4) is outside Japan",
    "line 4: its position (3.741, 136.92) is outside Japan",
  ]);
  const warningsFor = async (places, ...flags) =>
    (await readText("a.csv", `名称,緯度,経度\n${places.map((each, n) => `n${n},${each}`).join("\n")}\n`, ...flags))
      .warnings;
  const town = ["37.39,136.9", "37.4,136.91", "37.35,136.8", "37.41,136.95"];
  assert.deepEqual(await warningsFor([...town, "36.39,136.9"]), [
    "line 6: its position (36.39, 136.9) is 111 km from the rest",
  ]);
  assert.deepEqual(await warningsFor(["37.4,137.3", "37,136.9", "36.6,136.6", "36.5,136.7", "36.3,136.3"]), []);
  assert.deepEqual(await warningsFor(["-32,115.8", "-32,115.9", "-31.9,115.8"]), [
    "3 of its positions are outside Japan",
  ]);
  assert.match((await warningsFor(["24.34,124.16"], "--crs", "tokyo")).join(), /remote island/);
});

test("a dry run lists the cells in doubt, and an import takes their corrections", async (t) => {
  const { fleet, node, read } = await readerFor(t);
  const file = fleet.file("a.csv", "名称,収容人数,緯度,経度\na,約30,37.39,136.9\nb,5,37.4,13691\nc,6,3.741,136.92\n");
  const doubtsWith = (...flags) =>
    node
      .import(file, ...shelters, "--dry-run", ...flags)
      .preview.doubts.map(({ row, column, text }) => [row, column, text]);
  assert.deepEqual(doubtsWith(), [
    ["line 2", "収容人数", "約30"],
    ["line 3", "@latlon", "37.4, 13691"],
    ["line 4", "@latlon", "3.741, 136.92"],
  ]);
  assert.deepEqual(
    node.import(file, ...shelters, "--dry-run").preview.doubts.map(({ name }) => name),
    ["a", "b", "c"],
  );
  const cells = {
    "line 2": { 収容人数: "３０" },
    "line 3": { "@latlon": "37.4, 136.91" },
    "line 4": { "@latlon": "37.41 136.92" },
  };
  const corrected = (more) => ["--cells", JSON.stringify({ ...cells, ...more })];
  assert.deepEqual(doubtsWith(...corrected({ "line 3": { "@latlon": "港" } })), [["line 3", "@latlon", "港"]]);
  const expected = [
    [30, null, [136.9, 37.39]],
    [5, null, [136.91, 37.4]],
    [6, null, [136.92, 37.41]],
  ];
  // Also when the same file has already been imported as it was.
  await read(file, ...shelters);
  assert.deepEqual(pick(await read(file, ...shelters, ...corrected()), "capacity", "位置の記載", "at"), expected);
  assert.doesNotMatch(JSON.stringify(node.import(file, "--dry-run", ...corrected()).preview), /位置の記載/);
  assertRefused(node, file, corrected({ "line 9": { 名称: "x" } }), /no row "line 9"/);
  assertRefused(node, file, corrected({ "line 2": { 定員: "1" } }), /no column "定員"/);
});
