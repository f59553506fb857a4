// Screens that are edited in the app, on boxes apart.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { fleetFor, root } from "../support/fleet.mjs";

const menu = (id, more) => ({ id, layers: [id], ...more });
const tab = (ja, ...menus) => ({ title: { ja }, menus });
const preset = (...tabs) => ({ title: { ja: "避難所班" }, primary: "shelter", tabs });
const put = (node, content, name = "team") => node.call("PUT", `/api/presets/${name}`, content);
const presetsOf = async (node) => (await node.get("/api/presets")).presets;

test("changes to different menus, and menus added apart, all survive", async (t) => {
  const fleet = fleetFor(t);
  const [east, west] = [await fleet.start("east"), await fleet.start("west")];
  await put(east, preset(tab("避難", menu("shelter"), menu("base"))));
  tradeSticks(fleet, east, west);
  const [helped, narrowed] = [menu("shelter", { help: { ja: "人数を入れる" } }), menu("base", { fields: ["name"] })];
  await put(east, preset(tab("避難", helped, menu("base"), menu("life_support"))));
  await put(west, preset(tab("避難", menu("shelter"), narrowed, menu("road_damage"))));
  await west.call("PUT", "/api/drill/disaster", { kind: "flood" });
  tradeSticks(fleet, east, west);
  const merged = await east.get("/api/presets");
  assert.deepEqual(merged, await west.get("/api/presets"));
  assert.deepEqual(
    merged.presets.team,
    preset(tab("避難", helped, narrowed, menu("road_damage"), menu("life_support"))),
  );
  assert.deepEqual(merged.disaster, { live: "", drill: "flood" });
});

test("a set that was saved on one box is restored whole on another", async (t) => {
  const fleet = fleetFor(t);
  const [east, west] = [await fleet.start("east"), await fleet.start("west")];
  const municipal = JSON.parse(readFileSync(`${root}daemon/web/presets/municipal.json`));
  const saved = { municipal, team: preset(tab("避難", menu("shelter"))) };
  for (const [name, content] of Object.entries(saved)) await put(east, content, name);
  await east.call("PUT", "/api/preset-sets/usual");
  await east.call("DELETE", "/api/presets/municipal");
  await put(east, preset(tab("拠点", menu("base"))));
  await put(east, preset(tab("拠点", menu("base"))), "later");
  tradeSticks(fleet, east, west);
  assert.deepEqual(Object.keys(await presetsOf(west)).sort(), ["later", "team"]);
  await west.call("POST", "/api/preset-sets/usual/restore");
  assert.deepEqual(await presetsOf(west), saved);

  await west.call("DELETE", "/api/preset-sets/usual");
  assert.deepEqual((await west.get("/api/presets")).sets, []);
  assert.equal((await west.request("POST", "/api/preset-sets/usual/restore")).status, 404);
  for (const [content, cause] of [
    [preset(), /"tabs" must be a list/],
    [preset(tab("a", menu("base"), menu("base"))), /two menus have the id "base"/],
    [preset(tab("a", menu("base", { fields: "name" }))), /"fields" must list names/],
  ])
    assert.match((await west.request("PUT", "/api/presets/team", content)).json.detail, cause);
  assert.deepEqual(await presetsOf(west), saved);

  const { layers } = await west.get("/api/layers");
  for (const { id, layers: listed, fields = [], locked = [] } of municipal.tabs.flatMap(({ menus }) => menus))
    for (const name of [...fields, ...locked])
      assert.ok(
        layers.find((layer) => layer.id === listed[0]).fields.some((field) => field.name === name),
        `${id}: ${name}`,
      );
});
