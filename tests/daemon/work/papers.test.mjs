import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { feature, fleetFor, must } from "../support/fleet.mjs";
import { addFilled } from "../web/support/nodes.mjs";

const itemsOf = (layer) => `/api/live/collections/${layer}/items`;
// A thousandth of a degree is 87 m here.
const east = (thousandths) => [140.9 + thousandths / 1000, 38.2];

test("what is entered under both presets counts once, and neighbours and namesakes still count", async (t) => {
  const post = await fleetFor(t).start("post");
  const add = (layer, place, properties) => addFilled(post, layer, properties, place);
  const shelter = (place, more) => add("shelter", place, { status: "開設", ...more });
  const townShelter = (place, more) => add("muni_shelter", place, { status: "開設済", ...more });
  const figure = async (name) => (await post.get("/api/live/summary")).figures[name];

  await shelter(east(0), { name: "第１ 小学校", evacuees: 80 });
  await townShelter(east(2), { name: "第1小学校", occupants: 100 });
  await shelter(east(20), { name: "中央公民館", evacuees: 10 });
  await townShelter(east(60), { name: "中央公民館", occupants: 20 });
  await shelter(east(100), {});
  await townShelter(east(100.1), { name: "港中学校", occupants: 5 });
  await shelter(east(0), { name: "隣の体育館", evacuees: 1 });
  assert.deepEqual(await figure("shelters"), { value: 5, before: null, unset: 0, twins: 2 });
  assert.deepEqual(await figure("evacuees"), { value: 136, before: null, unset: 0, twins: 1 });

  const cut = { name: "国道45号", status: "通行不能" };
  for (const place of [0, 30]) await add("road_damage", east(place), cut);
  for (const place of [0.2, 9]) await add("muni_road_restriction", east(place), cut);
  assert.equal((await figure("roads_cut")).value, 3);

  for (const address of ["港町1-2", null]) {
    await add("search_rescue", east(0), { address, missing: 2 });
    await add("muni_damage", east(0), { address, missing: 3 });
  }
  assert.equal((await figure("missing")).value, 3 + 2 + 3);
});

test("form 4's rows grow to hold a long answer, and its foot says when one cannot", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const sheetWith = async (answers) => {
    const file = fleet.path("report.xlsx");
    writeFileSync(file, (await post.call("POST", "/api/live/reports/form4/fill", { answers })).bytes);
    return must("unzip", ["-p", file, "xl/worksheets/sheet1.xml"]).out;
  };
  const height = (sheet, row) => Number(new RegExp(`<row r="${row}" ht="([\\d.]+)"`).exec(sheet)[1]);
  const short = await sheetWith({ 災害の概況: "一行" });
  assert.deepEqual([height(short, 7), short.includes('fitToHeight="1"')], [96, true]);
  const long = await sheetWith({ 災害の概況: "行\n".repeat(19).concat("行"), 被害の状況: "浸水".repeat(200) });
  assert.deepEqual([height(long, 7), height(long, 15), height(long, 19)], [334, 202, 72]);
  assert.match(long, /fitToHeight="0"/);
  assert.doesNotMatch(long, /※セル/);
  const endless = await sheetWith({ 災害の概況: "行\n".repeat(40) });
  assert.equal(height(endless, 7), 409);
  assert.match(endless, /※セル B7 は長すぎる/);
});

test("minutes are written as features beside the briefings, and a briefing itself is not", async (t) => {
  const post = await fleetFor(t).start("post");
  const minutes = await post.post(itemsOf("briefing"), feature({ kind: "minutes", name: "第1回", text: "給水" }));
  await post.patch(minutes, { text: "給水を続ける" });
  assert.equal((await post.get("/api/live/summary")).since, null);
  const held = { held_at: "2026-03-11T06:00:00Z" };
  for (const [method, path, properties] of [
    ["POST", itemsOf("briefing"), { ...held, kind: "minutes" }],
    ["POST", itemsOf("briefing"), { name: "種類なし" }],
    ["PATCH", minutes, held],
  ])
    assert.equal((await post.request(method, path, feature(properties))).status, 403);
  await post.call("DELETE", minutes);
});

test("a filter compares two number fields, and a feature that lacks either passes no test", async (t) => {
  const post = await fleetFor(t).start("post");
  for (const [name, evacuees, capacity] of [
    ["over", 120, 100],
    ["full", 50, 50],
    ["room", 9, 10],
    ["unknown", 5, null],
  ])
    await post.post(
      itemsOf("shelter"),
      feature({ name, evacuees, capacity, status: "開設", medical_facility: "なし", toilets: "なし" }),
    );
  const ask = (...condition) =>
    post.request(
      "GET",
      `/api/live/collections/shelter/list?sort=name&where=${encodeURIComponent(JSON.stringify([condition]))}`,
    );
  for (const [test, names] of Object.entries({ ge: "full,over", le: "full,room", eq: "full", ne: "over,room" }))
    assert.equal(
      (await ask("evacuees", test, { field: "capacity" })).json.features
        .map(({ properties }) => properties.name)
        .join(),
      names,
    );
  assert.match((await ask("evacuees", "ge", { field: "name" })).json.detail, /"name" is not a number/);
  assert.match((await ask("evacuees", "ge", { field: "beds" })).json.detail, /no field of shelter/);
});
