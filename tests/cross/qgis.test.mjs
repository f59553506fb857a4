// Run by cross/check-qgis.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { agree, Fleet, point, root } from "../daemon/support/fleet.mjs";
import { account, addRoads, addShelters, idOf, password, shelter } from "../daemon/support/gis.mjs";

const stored = "/api/live/collections/shelter/items";
let fleet;
let post;
let unit;
let child;
let answers;

async function qgis(...action) {
  child.stdin.write(`${JSON.stringify(action)}\n`);
  const { value } = await answers.next();
  assert.ok(value, `QGIS ended during ${action}`);
  return JSON.parse(value);
}

const load = (collection, name = "gis") => qgis("load", `${post.url}/ogc/live`, collection, name, password);

async function onUnit(name) {
  await agree(post, unit);
  return (await unit.get(`${stored}?detail=true&name=${encodeURI(name)}`)).features[0];
}

before(async () => {
  const command = [
    "env",
    "QT_QPA_PLATFORM=offscreen",
    "TZ=JST-9",
    "no_proxy=127.0.0.1",
    "python3",
    "tests/cross/qgis_user.py",
  ];
  child = spawn(join(root, "cross/chroot"), ["trixie", ...command], { stdio: ["pipe", "pipe", "inherit"] });
  answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  fleet = new Fleet();
  [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  await unit.dial(post);
  await Promise.all([
    addShelters(post),
    addRoads(post),
    account(post, "gis", "editor"),
    account(post, "guest", "viewer"),
  ]);
});

after(async () => {
  child.stdin.end();
  await Promise.all([child.exitCode ?? once(child, "exit"), fleet.close()]);
});

test("QGIS loads a layer with its types, and lets only an editor edit", async (t) => {
  t.diagnostic(`QGIS ${await qgis("version")}`);
  const { valid, shape, types, editable, count } = await load("shelter");
  assert.deepEqual([valid, shape, editable, count], [true, "Point", true, 31]);
  assert.deepEqual([types.evacuees, types.opened_at, types.closed_at], ["Integer", "DateTime", "DateTime"]);
  assert.deepEqual((await load("search_rescue")).types, {}, "an empty layer has no columns, as the manual says");
  assert.equal((await load("shelter", "guest")).editable, false);
});

test("QGIS draws the lines and areas of a layer that begins with points", async () => {
  assert.equal((await load("road_damage_line")).count, 3);
  assert.deepEqual(await qgis("drawn_at", [137.005, 37.005], [137.305, 37.005], [137.05, 37.005]), [true, true, false]);
  assert.equal((await load("road_damage_polygon")).count, 2);
  assert.deepEqual(await qgis("drawn_at", [138.005, 37.005], [138.05, 37.005]), [true, false]);
  assert.equal((await load("road_damage_unplaced")).count, 1);
});

test("QGIS's filters give the right rows", async () => {
  await load("shelter");
  const counts = [
    [`"opened_at" >= '2024-01-22T00:00:00'`, 10],
    [`"opened_at" >= '2024-01-22'`, 10],
    [`"opened_at" <= '2024-01-21T23:59:59'`, 21],
    [`"opened_at" > '2024-01-22T12:00:00'`, 9],
    [`"opened_at" = '2024-01-22T03:00:00Z'`, 1],
    [`"opened_at" >= make_date(2024, 1, 22)`, 10],
    [`"opened_at" BETWEEN '2024-01-22T00:00:00' AND '2024-01-24T00:00:00'`, 2],
    [`'2024-01-22T00:00:00' <= "opened_at"`, 10],
    [`"closed_at" >= '2024-01-22T00:00:00'`, 1],
    [`"evacuees" > 10 AND "status" = '開設'`, 2],
    [`"evacuees" > -1`, 3],
    [`"evacuees" * 2 IN (18, 160)`, 2],
    [`"evacuees" IS NULL`, 28],
    [`"name" LIKE '避難所1_'`, 10],
    [`"name" ILIKE '%3%'`, 5],
    [`"id" = '${idOf(3)}'`, 1],
    ["intersects_bbox($geometry, geom_from_wkt('LINESTRING(137.005 37, 137.035 38)'))", 3],
  ];
  const found = [];
  for (const [expression] of counts) found.push([expression, await qgis("count", expression)]);
  assert.deepEqual(found, counts);
});

test("what QGIS adds, changes and deletes shows on a second node", async () => {
  await load("shelter");
  const values = shelter({
    name: "港小学校",
    evacuees: 5,
    capacity: "300",
    opened_at: "2024-02-01T09:00:00",
  }).properties;
  assert.equal(await qgis("add", values, "POINT(137.5 37.25)"), "saved");
  const { geometry, properties } = await onUnit("港小学校");
  assert.deepEqual(geometry, point(137.5, 37.25));
  assert.deepEqual(
    [properties.evacuees, properties.capacity, properties.opened_at, properties.author],
    [5, 300, "2024-02-01T00:00:00Z", "gis"],
  );

  assert.equal(
    await qgis("change", "港小学校", { evacuees: null, closed_at: "2024-02-02T18:00:00" }, "POINT(137.6 37.3)"),
    "saved",
  );
  const moved = await onUnit("港小学校");
  assert.deepEqual(
    [moved.geometry, moved.properties.evacuees, moved.properties.closed_at, moved.conflicts],
    [point(137.6, 37.3), null, "2024-02-02T09:00:00Z", []],
  );
  assert.match(await qgis("change", "港小学校", { status: "半開" }), /Bad Request/);
  assert.equal(await qgis("delete", "港小学校"), "saved");
  assert.equal(await onUnit("港小学校"), undefined);
});

test("an edit in QGIS keeps what a colleague changed meanwhile, or shows the conflict", async () => {
  await load("shelter");
  await agree(post, unit);
  for (const day of [30, 31]) await unit.patch(`${stored}/${idOf(day)}`, { evacuees: 120 });
  await agree(post, unit);
  assert.equal(await qgis("change", "避難所30", { note: "毛布あり" }), "saved");
  const kept = await onUnit("避難所30");
  assert.deepEqual(
    [kept.properties.evacuees, kept.properties.note, kept.geometry.coordinates[1], kept.conflicts],
    [120, "毛布あり", 37.123456789, []],
  );
  assert.equal(await qgis("change", "避難所31", { evacuees: 101 }), "saved");
  assert.deepEqual((await onUnit("避難所31")).conflicts, ["evacuees"]);

  await post.patch(`${stored}/${idOf(29)}`, { evacuees: 120 });
  await qgis("refresh");
  assert.equal(await qgis("change", "避難所29", { evacuees: 121 }), "saved");
  assert.deepEqual((await onUnit("避難所29")).conflicts, []);
});
