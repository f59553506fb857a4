import assert from "node:assert/strict";
import { utimesSync } from "node:fs";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { fakeClock, year } from "../support/clocks.mjs";
import { assertRefused } from "../support/files.mjs";
import { fleetFor } from "../support/fleet.mjs";

const keyed = ["--layer", "shelter", "--key", "番号"];
const PLACES = { a: "1,輪島市,37.39,136.9", b: "2,輪島市,37.4,136.91", c: "1,珠洲市,37.44,137.26" };
const listOf = (fleet, name, counts, column = "避難者数") =>
  fleet.file(
    `${name}.csv`,
    [
      `施設名称,番号,市区町村名,緯度,経度,${column}`,
      ...Object.entries(counts).map(([place, count]) => `${place},${PLACES[place]},${count}`),
      "",
    ].join("\n"),
  );
const at = (fleet, hour, counts, column) => listOf(fleet, `20240102_${hour}00`, counts, column);
const shown = (node, field = "evacuees") =>
  Object.fromEntries(node.features("shelter").map(({ properties }) => [properties.name, properties[field] ?? null]));
const conflictsOf = (node) => JSON.parse(node.cli(["status", "--json"]).out).conflicts;
const said = (report) => report.warnings.join("\n");

test("a row that is in its town's list and in a file of several towns shows the newest of them", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(at(fleet, 14, { a: 140 }), ...keyed);
  assert.match(said(post.import(at(fleet, 10, { a: 100, c: 5 }), ...keyed)), /for 1 feature, this list is older/);
  assert.deepEqual(shown(post), { a: 140, c: 5 });
  post.import(at(fleet, 15, { a: 100, c: 5 }), ...keyed);
  post.import(at(fleet, 14, { a: 140 }), ...keyed);
  assert.deepEqual(shown(post), { a: 100, c: 5 });
  post.import(at(fleet, 16, { a: 140 }), ...keyed);
  post.import(at(fleet, 12, { a: 300, c: 200 }, "収容定員数"), ...keyed);
  assert.deepEqual(
    [shown(post), shown(post, "capacity"), conflictsOf(post)],
    [{ a: 140, c: 5 }, { a: 300, c: 200 }, 0],
  );
});

test("a figure that either kind of list only repeats does not undo a unit's count", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  post.import(at(fleet, 10, { a: 100 }), ...keyed);
  const item = `/api/live/collections/shelter/items/${post.features("shelter")[0].id}`;
  post.import(at(fleet, 11, { a: 110, c: 5 }), ...keyed);
  await post.patch(item, { evacuees: 150 });
  post.import(at(fleet, 12, { a: 100 }), ...keyed);
  post.import(at(fleet, 13, { a: 110 }), ...keyed);
  assert.deepEqual([shown(post).a, conflictsOf(post)], [150, 0]);
});

test("the newest of the two kinds of list decides whether a row has left", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  const removing = [...keyed, "--left", "remove"];
  post.import(at(fleet, 10, { a: 1, b: 2, c: 3 }), ...keyed);
  post.import(at(fleet, 12, { a: 1, b: 2 }), ...keyed);
  assert.equal(post.import(at(fleet, 11, { a: 1, c: 3 }), ...removing).left, undefined);
  post.import(at(fleet, 14, { a: 1, c: 3 }), ...removing);
  post.import(at(fleet, 13, { a: 1, b: 4 }), ...keyed);
  assert.deepEqual(shown(post), { a: 1, c: 3 });
  post.import(at(fleet, 15, { a: 1, b: 5 }), ...keyed);
  assert.deepEqual(shown(post), { a: 1, b: 5, c: 3 });
  assertRefused(post, at(fleet, 16, {}), removing, /it has no rows/);
});

test("importing the newer list again mends what the two kinds of list did on boxes apart", (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  const newer = at(fleet, 14, { a: 140 });
  post.import(newer, ...keyed);
  unit.import(at(fleet, 10, { a: 100, c: 5 }), ...keyed);
  tradeSticks(fleet, post, unit);
  post.import(newer, ...keyed);
  assert.deepEqual([shown(post), conflictsOf(post)], [{ a: 140, c: 5 }, 0]);
});

test("an older list does not fill a cell that the newest left blank", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(at(fleet, 14, { a: "" }), ...keyed);
  post.import(at(fleet, 10, { a: 100, b: 2 }), ...keyed);
  assert.deepEqual(shown(post), { a: null, b: 2 });
});

test("a list from a box that was years ahead holds no later list back, nor upsets their order", (t) => {
  const fleet = fleetFor(t);
  const [fast, post, unit] = ["fast", "post", "unit"].map((name) => fleet.node(name));
  const savedAt = (ms, count) => {
    const file = listOf(fleet, `list${count}`, { a: count });
    utimesSync(file, new Date(Date.now() + ms), new Date(Date.now() + ms));
    return file;
  };
  fakeClock(fleet, fast, 3 * year);
  fast.import(savedAt(3 * year, 100), ...keyed);
  tradeSticks(fleet, fast, post);
  tradeSticks(fleet, post, unit);
  post.import(savedAt(-1_800_000, 140), ...keyed);
  assert.equal(shown(post).a, 140);
  unit.import(savedAt(-3_600_000, 120), ...keyed);
  tradeSticks(fleet, post, unit);
  assert.deepEqual([shown(post).a, shown(unit).a], [140, 140]);
});

test("a name's afternoon is read, and neither the disaster's date nor a deadline is taken for the list's", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  const names = [
    "20240102_1000",
    "2024年1月2日午前11時",
    "2024年1月2日午後0時30分",
    "2024年1月2日午後2時",
    "令和6年1月1日地震_20240102_1500",
    "20990101まで_20240102_1600",
  ];
  for (const [count, name] of names.entries()) {
    assert.doesNotMatch(said(post.import(listOf(fleet, name, { a: count }), ...keyed)), /older|ahead/, name);
    assert.equal(shown(post).a, count, name);
  }
  assert.match(said(post.import(at(fleet, 13, { a: 99 }), ...keyed)), /older/);
});

test("an export of the drill does not go into the live map unasked", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(at(fleet, 10, { a: 10 }), ...keyed);
  post.import(at(fleet, 11, { a: 999 }), ...keyed, "--mode", "drill");
  const exported = (mode) =>
    fleet.file(`${mode}.csv`, post.export("shelter", "--format", "csv", "--mode", mode).toString());
  const drill = exported("drill");
  assertRefused(post, drill, ["--layer", "shelter"], /export of the drill; give --mode/);
  assert.equal(post.import(exported("live"), "--layer", "shelter").unchanged, 1);
  assert.match(said(post.import(drill, "--layer", "shelter", "--mode", "live")), /export of the drill/);
  assert.equal(shown(post).a, 999);
});
