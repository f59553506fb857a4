import assert from "node:assert/strict";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { feature, fleetFor } from "../support/fleet.mjs";

const shelters = "/api/live/collections/shelter/items";
const required = { status: "開設", medical_facility: "なし", toilets: "あり" };
const define = (node, field) => node.call("POST", "/api/layers", { id: "shelter", fields: [field] });
const fieldOn = async (node, name) => (await node.get("/api/layers/shelter")).fields.find((each) => each.name === name);

test("a field that is personal on one box stays so when another box's import adds it later", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  await define(post, { name: "連絡先", type: "text", personal: true });
  await post.post(shelters, feature({ ...required, 連絡先: "090-0000-0001", _pub: true }));
  unit.import(fleet.file("a.csv", "施設名称,連絡先\n公民館,役場\n"), "--layer", "shelter");
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit]) {
    assert.equal((await fieldOn(node, "連絡先")).personal, true);
    const published = node.features("shelter", "--public");
    assert.deepEqual([published.length, JSON.stringify(published).includes("090-0000")], [1, false]);
  }
});

test("a field that was given two types apart takes both sides' values, and warns until one is chosen", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const asChoice = { name: "水", type: "choice", choices: [{ ja: "あり" }, { ja: "なし" }] };
  await define(post, asChoice);
  unit.import(fleet.file("a.csv", "施設名称,水\n公民館,500\n"), "--layer", "shelter");
  tradeSticks(fleet, post, unit);
  for (const value of ["あり", 200]) await post.post(shelters, feature({ ...required, 水: value }));
  post.import(fleet.file("b.csv", "施設名称,毛布\n体育館,30\n"), "--layer", "shelter");
  const values = post.features("shelter").flatMap(({ properties }) => properties.水 ?? []);
  assert.deepEqual(values.map(String).sort(), ["200", "500", "あり"]);
  assert.deepEqual(
    (await post.status()).notices.map(({ code, field }) => [code, field]),
    [["field_types", "水"]],
  );
  await define(post, asChoice);
  assert.deepEqual((await post.status()).notices, []);
});

test("a stick that was packed for another box brings a personal flag along with the values", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit, third] = [await fleet.start("post"), await fleet.start("unit"), fleet.node("third")];
  await define(post, { name: "連絡先", type: "text", personal: true });
  tradeSticks(fleet, post, unit);
  await post.post(shelters, feature({ ...required, 連絡先: "090-0000-0001", _pub: true }));
  post.cli(["pack", "--for", "unit", "-o", fleet.path("unit.xics")]);
  third.cli(["unpack", fleet.path("unit.xics")]);
  const published = third.features("shelter", "--public");
  assert.deepEqual([published.length, JSON.stringify(published).includes("090-0000")], [1, false]);
});
