import assert from "node:assert/strict";
import { utimesSync } from "node:fs";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { assertRefused, rowsOf } from "../support/files.mjs";
import { feature, fleetFor, point } from "../support/fleet.mjs";
import { sip4d } from "../support/zip.mjs";

const keyed = ["--layer", "shelter", "--key", "番号"];
const HEADER = "番号,施設名称,開設状況,避難者数,緯度,経度";
const listOf = (fleet, name, rows, header = HEADER) => fleet.file(name, `${header}\n${rows.join("\n")}\n`);
const school = (fleet, name, count, status = "開設") =>
  listOf(fleet, name, [`1,中学校,${status},${count},37.39,136.9`]);
const byName = (node) => Object.fromEntries(rowsOf(node, "shelter").map((row) => [row.name, row]));
const only = (node) => node.features("shelter")[0].properties;
const names = (node) =>
  node
    .features("shelter")
    .map((each) => each.properties.name)
    .sort();
const itemOf = (node, name) =>
  `/api/live/collections/shelter/items/${node.features("shelter").find((each) => each.properties.name === name).id}`;
const conflictsOf = (node) => JSON.parse(node.cli(["status", "--json"]).out).conflicts;
const said = (report) => report.warnings.join("\n");

const wajima = ["1,輪島中学校,開設,10,37.39,136.9", "2,河井小学校,開設,20,37.4,136.91"];
const suzu = ["1,飯田小学校,開設,30,37.44,137.26", "2,宝立小中学校,開設,40,37.41,137.24"];
const ofTown = (fleet, name, town, rows) =>
  listOf(
    fleet,
    name,
    rows.map((row) => `${row},${town}`),
    `${HEADER},市区町村名`,
  );

test("two towns that both number their shelters from 1 get four shelters", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  post.import(ofTown(fleet, "a.csv", "輪島市", wajima), ...keyed);
  await post.patch(itemOf(post, "輪島中学校"), { evacuees: 480 });
  assert.equal(post.import(ofTown(fleet, "b.csv", "珠洲市", suzu), ...keyed).created, 2);
  const again = post.import(ofTown(fleet, "c.csv", "石川県輪島市", wajima), ...keyed);
  assert.deepEqual([again.created, again.left], [0, undefined]);
  const rows = byName(post);
  assert.deepEqual([names(post).length, rows.輪島中学校.evacuees, rows.飯田小学校.evacuees], [4, 480, 30]);
});

test("a key that would turn into a different place is asked about, and either answer works", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(listOf(fleet, "a.csv", wajima), ...keyed);
  const other = listOf(fleet, "b.csv", suzu);
  assertRefused(
    post,
    other,
    keyed,
    /2 features would turn into a different place: the key "1" is "輪島中学校" here.*--source/,
  );
  assert.equal(post.import(other, ...keyed, "--source", "珠洲市").created, 2);
  assert.equal(post.import(other, ...keyed, "--source", "珠洲市").unchanged, 2);
  const moved = listOf(fleet, "c.csv", ["1,仮設体育館,開設,10,37.3,136.8", wajima[1]]);
  assert.equal(post.import(moved, ...keyed, "--accept-moved").updated, 1);
  assert.deepEqual(names(post), ["仮設体育館", "宝立小中学校", "河井小学校", "飯田小学校"]);
});

test("rows that came with no source keep their identity when their town is named", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(listOf(fleet, "a.csv", wajima), ...keyed);
  assert.equal(post.import(ofTown(fleet, "b.csv", "珠洲市", suzu), ...keyed).created, 2);
  assert.equal(post.import(ofTown(fleet, "c.csv", "輪島市", wajima), ...keyed).created, 0);
  assert.equal(names(post).length, 4);
});

test("the newest list shows, whichever box imported which list, when and how often", (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  const [monday, tuesday] = [school(fleet, "20240101.csv", 10), school(fleet, "20240102.csv", 20, "閉鎖")];
  post.import(tuesday, ...keyed);
  unit.import(monday, ...keyed);
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit])
    assert.deepEqual([only(node).evacuees, only(node).status, conflictsOf(node)], [20, "閉鎖", 0]);
  assert.match(said(post.import(monday, ...keyed)), /older than "20240102.csv"/);
  assert.equal(only(post).evacuees, 20);
  assert.equal(unit.import(school(fleet, "20240103.csv", 10), ...keyed).updated, 1);
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit])
    assert.deepEqual([only(node).evacuees, only(node).status, conflictsOf(node)], [10, "開設", 0]);
});

test("a list with no date is as old as its file, unless it is said to be the newest", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  const earlier = school(fleet, "a.csv", 10);
  utimesSync(earlier, new Date(Date.now() - 3_600_000), new Date(Date.now() - 3_600_000));
  post.import(school(fleet, "b.csv", 20), ...keyed);
  assert.match(said(post.import(earlier, ...keyed)), /--newest/);
  assert.equal(only(post).evacuees, 20);
  post.import(earlier, ...keyed, "--newest");
  assert.equal(only(post).evacuees, 10);
});

test("a list that another box imports late never undoes a unit's later count", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), fleet.node("unit")];
  const lists = [school(fleet, "a.csv", 10), school(fleet, "b.csv", 20)];
  for (const list of lists) post.import(list, ...keyed);
  await post.patch(itemOf(post, "中学校"), { evacuees: 480 });
  for (const list of lists) unit.import(list, ...keyed);
  tradeSticks(fleet, unit, post);
  for (const list of lists) unit.import(list, ...keyed);
  for (const node of [post, unit]) assert.deepEqual([only(node).evacuees, conflictsOf(node)], [480, 0]);
});

test("a list comes back after a reset without the last incident's notes, but not a row that someone deleted", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const list = listOf(fleet, "a.csv", wajima);
  post.cli(["incident", "open", "地震"]);
  post.import(list, ...keyed);
  await post.patch(itemOf(post, "輪島中学校"), { evacuees: 480, note: "透析" });
  post.cli(["incident", "close", "--reset", "--yes"]);
  assert.deepEqual(names(post), []);
  assert.equal(post.import(list, ...keyed).created, 2);
  const { evacuees, note } = byName(post).輪島中学校;
  assert.deepEqual([evacuees, note, conflictsOf(post)], [10, null, 0]);
  await post.call("DELETE", itemOf(post, "河井小学校"));
  assert.match(said(post.import(list, ...keyed)), /1 feature had been deleted by someone/);
  assert.deepEqual(names(post), ["輪島中学校"]);
});

test("a file dated a year ahead is warned of, and does not freeze its source", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  const dated = (ms, count) =>
    fleet.file(
      "pref.zip",
      sip4d(
        { information_date: new Date(Date.now() + ms).toISOString() },
        [
          { name: "no", jname: "番号", connid: "id", type: "String" },
          { name: "n", jname: "避難者数", type: "Integer" },
        ],
        [feature({ no: "1", n: count }, point(136.9, 37.39))],
      ),
    );
  const flags = ["--layer", "shelter", "--mode", "live"];
  assert.match(said(post.import(dated(365 * 86_400_000, 10), ...flags)), /ahead of this box's time/);
  assert.equal(post.import(dated(-3_600_000, 480), ...flags).updated, 1);
  post.import(dated(-1_800_000, 500), ...flags);
  post.import(dated(-7_200_000, 300), ...flags);
  assert.deepEqual([only(post).evacuees, conflictsOf(post)], [500, 0]);
});

test("rows that have left a list are named, can be closed or removed, and return with the list", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(listOf(fleet, "a.csv", wajima), ...keyed);
  const shorter = listOf(fleet, "b.csv", [wajima[0]]);
  const report = post.import(shorter, ...keyed);
  assert.deepEqual(
    report.left.map((row) => row.name),
    ["河井小学校"],
  );
  assert.match(said(report), /1 feature left this list: "河井小学校".*--left close/);
  post.import(shorter, ...keyed, "--left", "close");
  assert.equal(byName(post).河井小学校.status, "閉鎖");
  assert.equal(post.import(shorter, ...keyed).left, undefined);
  post.import(shorter, ...keyed, "--left", "remove");
  assert.deepEqual(names(post), ["輪島中学校"]);
  post.import(listOf(fleet, "c.csv", [...wajima].reverse()), ...keyed);
  assert.deepEqual([byName(post).河井小学校.status, conflictsOf(post)], ["開設", 0]);
});

test("a key that lost its leading zeros is noticed, and is the same row", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(
    listOf(
      fleet,
      "a.csv",
      wajima.map((row) => `00${row}`),
    ),
    ...keyed,
  );
  const report = post.import(listOf(fleet, "b.csv", wajima), ...keyed);
  assert.match(said(report), /2 features had a key whose leading zeros differ.*"1" was "001"/);
  assert.deepEqual([report.created, report.left], [0, undefined]);
});

test("two towns that name no source and are imported apart stay in conflict, and the next list is asked about", (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  post.import(listOf(fleet, "a.csv", wajima), ...keyed);
  unit.import(listOf(fleet, "b.csv", suzu), ...keyed);
  tradeSticks(fleet, post, unit);
  assert.ok(conflictsOf(post) >= 2);
  assertRefused(post, listOf(fleet, "c.csv", wajima), keyed, /--source/);
});

test("a list that was renumbered is asked about, also when it has no positions", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.import(listOf(fleet, "a.csv", wajima), ...keyed);
  assertRefused(post, listOf(fleet, "b.csv", ["1,河井小学校"], "番号,施設名称"), keyed, /renumbered/);
  assert.equal(post.import(listOf(fleet, "c.csv", ["1,輪島市立中学校"], "番号,施設名称"), ...keyed).updated, 1);
});

test("a source that spells its name anew keeps its rows, and a copy from a box without the source is warned of", (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  const issued = (name) =>
    fleet.file(
      "town.zip",
      sip4d({ author: { name } }, [{ name: "no", jname: "番号", type: "String" }], [feature({ no: "9" })]),
    );
  post.import(issued("輪島市"), ...keyed);
  assert.equal(post.import(issued("輪島市危機管理課"), ...keyed).created, 0);
  post.import(ofTown(fleet, "a.csv", "石川県鳳珠郡能登町", wajima), ...keyed);
  unit.import(listOf(fleet, "b.csv", wajima), ...keyed);
  tradeSticks(fleet, post, unit);
  const report = post.import(ofTown(fleet, "c.csv", "能登町", wajima), ...keyed);
  assert.deepEqual([report.created, /2 features .* on the map twice/.test(said(report))], [0, true]);
});

test("an older list is known by an era in its name, and also after a reset was undone", (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.cli(["incident", "open", "地震"]);
  post.import(school(fleet, "20240102_1400.csv", 20), ...keyed);
  post.cli(["incident", "close", "--reset", "--yes"]);
  post.cli(["incident", "undo-reset"]);
  for (const name of ["令和6年1月2日9時.csv", "R6.1.2_0900.csv"])
    assert.match(said(post.import(school(fleet, name, 10), ...keyed)), /whose values stay/);
  assert.equal(only(post).evacuees, 20);
});

test("a row that an older list removed apart shows if the newest has it, and one that stays closed is warned of", (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  const day = (n, ...rows) => listOf(fleet, `2024010${n}.csv`, rows, "番号,施設名称");
  post.import(day(1, "1,甲", "2,乙"), ...keyed);
  tradeSticks(fleet, post, unit);
  post.import(day(2, "1,甲"), ...keyed, "--left", "remove");
  unit.import(day(3, "1,甲", "2,乙"), ...keyed);
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit]) assert.equal(names(node).length, 2);
  post.import(day(4, "1,甲"), ...keyed, "--left", "close");
  assert.match(
    said(post.import(day(5, "1,甲", "2,乙"), ...keyed)),
    /came back to this list, and stayed closed \(first: "乙"\)/,
  );
});

test("a list that one box imports again does not outrank a newer one that it has not heard of", (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  const earlier = school(fleet, "a.csv", 10);
  post.import(earlier, ...keyed);
  tradeSticks(fleet, post, unit);
  unit.import(school(fleet, "b.csv", 20), ...keyed);
  // Saved anew, as by a second download.
  utimesSync(earlier, new Date(Date.now() + 1000), new Date(Date.now() + 1000));
  post.import(earlier, ...keyed);
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit]) assert.deepEqual([only(node).evacuees, conflictsOf(node)], [20, 0]);
});

test("a box that missed a list does not undo a unit's count with a figure that the next list only repeats", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), fleet.node("unit")];
  post.import(school(fleet, "20240101.csv", 10), ...keyed);
  tradeSticks(fleet, post, unit);
  post.import(school(fleet, "20240102.csv", 20), ...keyed);
  await post.patch(itemOf(post, "中学校"), { evacuees: 480 });
  unit.import(school(fleet, "20240103.csv", 20, "閉鎖"), ...keyed);
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit])
    assert.deepEqual([only(node).evacuees, only(node).status, conflictsOf(node)], [480, "閉鎖", 0]);
});
