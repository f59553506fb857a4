import assert from "node:assert/strict";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { csv, towns } from "../support/atlas.mjs";
import { fleetFor, must, point } from "../support/fleet.mjs";

const MARK = "位置の精度";
const KOKUBUNCHO = [140.868, 38.268];
const shelters = "/api/live/collections/shelter/items";

function tools(t) {
  const fleet = fleetFor(t);
  const list = (node, rows, ...flags) =>
    node.import(fleet.file("list.csv", csv(rows)), "--layer", "shelter", "--key", "名称", ...flags);
  return { fleet, list, giveAtlas: (node) => node.cli(["atlas", "add", fleet.file("latest.csv", towns)]) };
}

const placesOn = (node, layer = "shelter", key = "name") =>
  Object.fromEntries(
    node
      .features(layer)
      .map(({ geometry, properties }) => [properties[key], [geometry?.coordinates ?? null, properties[MARK] ?? null]]),
  );

test("a row with an address and no position is placed and marked, unless the address could be anywhere", (t) => {
  const { fleet, list, giveAtlas } = tools(t);
  const node = fleet.node("post");
  const rows = [
    ["名称", "市区町村名", "住所", "緯度", "経度"],
    ["a", "", "仙台市青葉区国分町3-7-1", "", ""],
    ["b", "", "仙台市青葉区国分町3-7-1", 38.1, 140.1],
    ["c", "輪島市", "本町2", "", ""],
    ["d", "", "本町2", "", ""],
    ["e", "", "輪島市どこか町1", "", ""],
    ["f", "珠洲市", "河井町1", "", ""],
    ["g", "", "蔵王町円田99", "", ""],
  ];
  list(node, rows);
  assert.deepEqual(placesOn(node).a, [null, null]);
  giveAtlas(node);
  assert.match(list(node, rows, "--dry-run").warnings.join(), /will be placed/);
  assert.deepEqual(placesOn(node).a, [null, null]);
  assert.match(
    list(node, rows).warnings.join("\n"),
    /marked as approximate .*: 3 features\nleft unplaced, .*: 3 features/,
  );
  const placed = {
    a: [KOKUBUNCHO, "概略(町丁目)"],
    b: [[140.1, 38.1], null],
    c: [[136.89, 37.39], "概略(町丁目)"],
    d: [null, null],
    e: [null, null],
    f: [null, null],
    g: [[140.672, 38.105], "概略(大字・町)"],
  };
  assert.deepEqual(placesOn(node), placed);
  assert.equal(list(node, rows).unchanged, 7);
  assert.deepEqual(placesOn(node), placed);
  for (const format of ["csv", "kml"])
    assert.match(node.export("shelter", "--format", format).toString(), /概略\(町丁目\)/);
  node.cli(["export", "--layer", "shelter", "--model", "01-001-01", "-o", fleet.path("model.zip")]);
  assert.match(must("unzip", ["-p", fleet.path("model.zip")]).out, /"note":"位置の精度: 概略\(町丁目\)"/);

  rows[1][2] = "青葉区国分町1-1";
  rows[3].splice(3, 2, 37.4, 136.9);
  rows[7][2] = "不明";
  list(node, rows);
  const moved = { a: [[140.87, 38.26], "概略(町丁目)"], c: [[136.9, 37.4], null], g: [null, null] };
  assert.deepEqual(placesOn(node), { ...placed, ...moved });
  assert.equal(JSON.parse(node.cli(["status", "--json"]).out).conflicts, 0);
});

test("a list that makes a layer of its own is placed too, in the town that issues it", (t) => {
  const { fleet, giveAtlas } = tools(t);
  const node = fleet.node("post");
  giveAtlas(node);
  const file = fleet.file("wells.csv", "名称,所在地\n井戸,本町5\n");
  node.import(file, "--layer", "wells", "--source", "輪島市");
  assert.deepEqual(placesOn(node, "wells", "名称"), { 井戸: [[136.89, 37.39], "概略(町丁目)"] });
});

test("a person's position replaces a guess and its mark, and no later list guesses over it", async (t) => {
  const { fleet, list, giveAtlas } = tools(t);
  const node = await fleet.start("post");
  giveAtlas(node);
  const rows = (address) => [
    ["名称", "住所"],
    ["moved", address],
    ["cleared", address],
  ];
  list(node, rows("青葉区国分町3-7"));
  const geometries = { moved: point(140.5, 38.5), cleared: null };
  for (const { id, properties } of (await node.get(shelters)).features)
    await node.call("PATCH", `${shelters}/${id}`, { geometry: geometries[properties.name] });
  list(node, rows("青葉区国分町1-1"));
  assert.deepEqual(placesOn(node), { moved: [[140.5, 38.5], null], cleared: [null, null] });
});

for (const order of ["before", "after"])
  test(`a position that a person gave on another box wins over a guess made ${order} it`, async (t) => {
    const { fleet, list, giveAtlas } = tools(t);
    const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
    const rows = [
      ["名称", "住所"],
      ["a", "青葉区国分町3-7"],
    ];
    giveAtlas(post);
    list(unit, rows);
    if (order === "before") list(post, rows);
    const item = `${shelters}/${(await unit.get(shelters)).features[0].id}`;
    await unit.call("PATCH", item, { geometry: point(140.5, 38.5) });
    if (order === "after") list(post, rows);
    assert.deepEqual(placesOn(post).a, [KOKUBUNCHO, "概略(町丁目)"]);
    tradeSticks(fleet, post, unit);
    for (const node of [post, unit]) {
      assert.deepEqual(placesOn(node).a, [[140.5, 38.5], null]);
      assert.deepEqual((await node.get(item)).conflicts, []);
    }
  });

test("an address in a ward that lacks its town is not placed in another ward", (t) => {
  const { fleet, list, giveAtlas } = tools(t);
  const node = fleet.node("post");
  giveAtlas(node);
  list(node, [
    ["名称", "住所"],
    ["wrong", "仙台市宮城野区国分町3-7"],
    ["right", "仙台市青葉区国分町3-7"],
    ["new", "仙台市新設区国分町3-7"],
  ]);
  const placed = [KOKUBUNCHO, "概略(町丁目)"];
  assert.deepEqual(placesOn(node), { wrong: [null, null], right: placed, new: placed });
});

test("an address that changes on a box with no atlas is warned of, and placed again on a box with one", (t) => {
  const { fleet, list, giveAtlas } = tools(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  const rows = (a, b) => [
    ["名称", "住所"],
    ["a", a],
    ["b", b],
    ["c", "国分町3-7"],
  ];
  giveAtlas(post);
  list(post, rows("国分町3-7", "国分町3-7"));
  post.cli(["atlas", "remove", "latest.csv"]);
  tradeSticks(fleet, post, unit);
  const changed = rows("国分町1-1", "不明");
  assert.match(list(unit, changed).warnings.join(), /still shown at the former address.*: 2 features/);
  tradeSticks(fleet, post, unit);
  giveAtlas(post);
  list(post, changed);
  assert.deepEqual(placesOn(post), {
    a: [[140.87, 38.26], "概略(町丁目)"],
    b: [null, null],
    c: [KOKUBUNCHO, "概略(町丁目)"],
  });
});

test("a hit that a person chose stays marked from one hit to the next, and no list guesses over it", async (t) => {
  const { fleet, list, giveAtlas } = tools(t);
  const node = await fleet.start("post");
  giveAtlas(node);
  const rows = (address) => [
    ["名称", "住所"],
    ["a", address],
  ];
  list(node, rows("本町2"));
  const item = `${shelters}/${(await node.get(shelters)).features[0].id}`;
  for (const lon of [136.89, 140.876])
    await node.call("PATCH", item, { geometry: point(lon, 38), properties: { [MARK]: "概略(町丁目)" } });
  list(node, rows("本町2-1"));
  assert.deepEqual(placesOn(node).a, [[140.876, 38], "概略(町丁目)"]);
  await node.call("PATCH", item, { geometry: point(140.5, 38.5) });
  assert.deepEqual(placesOn(node).a, [[140.5, 38.5], null]);
});
