import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { agree, Fleet, point } from "../../support/fleet.mjs";
import { account, addRoads, collections, idOf, line, shelter, shelters, square } from "../../support/gis.mjs";

const origin = "https://maps.example";
const released = "/api/live/collections/shelter/items";
let fleet;
let node;
let editor;
let viewer;

before(async () => {
  fleet = new Fleet();
  node = await fleet.start("post", "--cors-origin", origin);
  [editor, viewer] = [await account(node, "gis", "editor"), await account(node, "guest", "viewer")];
});
after(() => fleet.close());

const send = (method, path, body, more) => node.request(method, path, body, { ...editor, ...more });
const statusOf = async (...request) => (await send(...request)).status;

/** A shelter that a colleague has made, and the same as a GIS has it once it has loaded the layer. */
async function loaded(properties) {
  const stored = await node.post(released, shelter(properties, point(137.123456789, 37.5)));
  const page = (await send("GET", shelters)).json;
  const { id, geometry, properties: shown } = page.features.find((each) => stored.endsWith(each.id));
  return { stored, item: `${shelters}/${id}`, whole: { type: "Feature", id, geometry, properties: shown } };
}

const changed = (whole, properties) => ({ ...whole, properties: { ...whole.properties, ...properties } });
const lastChanges = async (stored) => (await node.get(`${stored}/history`)).revisions.at(-1).changes;

test("OPTIONS tells each account what it may do, and a viewer may not write", async () => {
  const allowed = async (path, who) => (await node.call("OPTIONS", path, undefined, who)).headers.get("allow");
  assert.equal(await allowed(shelters, editor), "HEAD, GET, POST, OPTIONS");
  assert.equal(await allowed(`${shelters}/unknown_id`, editor), "HEAD, GET, PUT, PATCH, DELETE, OPTIONS");
  assert.equal(await allowed(`${shelters}/unknown_id`, viewer), "HEAD, GET, OPTIONS");
  assert.equal(await statusOf("POST", shelters, shelter(), viewer), 403);
  assert.equal(await statusOf("OPTIONS", `${collections}/nothing/items`), 404);
  assert.equal(await statusOf("POST", shelters, shelter({ _pub: true })), 403);
  assert.equal(
    await statusOf("POST", `${collections}/incident/items`, { type: "Feature", properties: { name: "x" } }),
    403,
  );
});

test("what a GIS adds, changes and deletes reaches another node", async () => {
  const unit = await fleet.start("unit");
  await unit.dial(node);
  const made = await send(
    "POST",
    shelters,
    shelter({ id: null, evacuees: "12", opened_at: "2024-01-21T09:00:00.000", _pub: null }),
  );
  assert.equal(made.status, 201);
  const item = made.headers.get("location");
  const stored = item.replace("/ogc/", "/api/");
  assert.equal(await statusOf("PATCH", item, { properties: { capacity: "300" } }), 204);
  await agree(node, unit);
  const { evacuees, capacity, opened_at, author } = (await unit.get(stored)).properties;
  assert.deepEqual([evacuees, capacity, opened_at, author], [12, 300, "2024-01-21T00:00:00Z", "gis"]);
  assert.equal((await send("PATCH", item, { properties: { capacity: "many" } })).json.field, "capacity");
  assert.equal((await send("PATCH", item, { properties: { status: "半開" } })).json.field, "status");
  assert.equal(await statusOf("DELETE", item), 204);
  await agree(node, unit);
  assert.equal(await unit.has(stored), false);
  assert.equal(await statusOf("PATCH", item, { properties: { capacity: 1 } }), 404);
});

test("a whole feature that comes back writes only what the person changed", async () => {
  const { stored, item, whole } = await loaded({ evacuees: 10, capacity: 100, phone: "1" });
  await node.patch(stored, { evacuees: 12, note: "水が不足" });
  await send("GET", `${shelters}?bbox=0,0,1,1`);
  const sent = { ...changed(whole, { capacity: 200, phone: undefined }), geometry: point(137.123457, 37.5) };
  assert.equal(await statusOf("PUT", item, sent), 204);
  assert.deepEqual(await lastChanges(stored), { capacity: 200, phone: null });
  assert.equal(await statusOf("PUT", item, { ...whole, geometry: point(137.123458, 37.5) }), 204);
  assert.deepEqual(await lastChanges(stored), { capacity: 100, phone: "1", geometry: point(137.123458, 37.5) });
  const { properties, conflicts } = await node.get(stored);
  assert.deepEqual([properties.evacuees, properties.note, conflicts], [12, "水が不足", []]);
});

test("a change or deletion over a colleague's unseen edit is a conflict, and over a seen one is not", async () => {
  for (const method of ["PUT", "PATCH", "DELETE"]) {
    const { stored, item, whole } = await loaded({ evacuees: 10 });
    await node.patch(stored, { evacuees: 12 });
    const body = { PUT: changed(whole, { evacuees: 15 }), PATCH: { properties: { evacuees: 15 } } }[method];
    assert.equal(await statusOf(method, item, body), 204);
    assert.deepEqual((await node.get(`${stored}?deleted=true`)).conflicts, [
      method === "DELETE" ? "time_to" : "evacuees",
    ]);
  }
  const { stored, item } = await loaded({ evacuees: 10 });
  await node.patch(stored, { evacuees: 12 });
  await send("GET", shelters);
  for (const evacuees of [15, 16]) await send("PATCH", item, { properties: { evacuees } });
  const { properties, conflicts } = await node.get(stored);
  assert.deepEqual([properties.evacuees, conflicts], [16, []]);
});

test("after a restart a stale feature is refused, unless it says which versions it has", async () => {
  const { stored, item, whole } = await loaded({ evacuees: 10 });
  const withVersions = (await send("GET", item)).json;
  await node.patch(stored, { evacuees: 12 });
  await node.stop();
  await node.start("--cors-origin", origin);
  const refusal = await send("PUT", item, changed(whole, { capacity: 5 }));
  assert.deepEqual([refusal.status, refusal.json.field], [409, "evacuees"]);
  assert.equal(await statusOf("PUT", item, changed(withVersions, { capacity: 5 })), 204);
  assert.deepEqual(await lastChanges(stored), { capacity: 5 });
});

test("words in a column of numbers survive a whole feature, and give way to a number", async () => {
  node.import(fleet.geojson("list.geojson", [shelter({ name: "港", capacity: "約30" })]), "--layer", "shelter");
  const whole = (await send("GET", `${shelters}?name=${encodeURI("港")}`)).json.features[0];
  const [item, stored] = [`${shelters}/${whole.id}`, `${released}/${whole.id}`];
  assert.equal(await statusOf("PUT", item, changed(whole, { evacuees: 4 })), 204);
  assert.deepEqual(await lastChanges(stored), { evacuees: 4 });
  for (const capacity_words of [null, "約40"])
    assert.match((await send("PATCH", item, { properties: { capacity_words } })).json.detail, /or null to capacity$/);
  await send("PATCH", item, { properties: { capacity: 28, capacity_words: null } });
  const { capacity, capacity_words } = (await send("GET", item)).json.properties;
  assert.deepEqual([capacity, capacity_words], [28, undefined]);
});

test("a shape in another reference system is refused, on the released routes too", async () => {
  const crs = (name) => ({ "content-crs": `<http://www.opengis.net/def/crs/${name}>` });
  const named = { ...point(12, 34), crs: { type: "name", properties: { name: "EPSG:6675" } } };
  for (const items of [shelters, released]) {
    for (const name of ["EPSG/0/6675", "EPSG/0/4326"])
      assert.equal((await send("POST", items, shelter({}, point(12, 34)), crs(name))).json.field, "Content-Crs");
    assert.equal((await send("POST", items, shelter({}, named))).json.field, "crs");
    const item = (await send("POST", items, shelter(), crs("OGC/1.3/CRS84"))).headers.get("location");
    for (const method of ["PUT", "PATCH"])
      assert.equal(await statusOf(method, item, shelter({}, point(12, 34)), crs("EPSG/0/6675")), 400);
  }
});

test("a collection of one kind takes only that kind", async () => {
  await addRoads(node);
  const item = `${collections}/road_damage_line/items/${idOf(12)}`;
  assert.equal(await statusOf("PATCH", item, { geometry: line(139) }), 204);
  for (const geometry of [square(139), null])
    assert.equal((await send("PATCH", item, { geometry })).json.field, "geometry");
  assert.deepEqual((await node.get(item)).geometry, line(139));
});

test("a listed origin may use /ogc with credentials of its own, and no other origin or address is opened", async () => {
  const ask = (path, from) =>
    node.request("OPTIONS", path, undefined, { origin: from, "access-control-request-method": "PUT" });
  const allows = (response) => [response.status, response.headers.get("access-control-allow-origin")];
  const preflight = await ask(shelters, origin);
  assert.deepEqual(allows(preflight), [204, origin]);
  assert.match(preflight.headers.get("access-control-allow-headers"), /Authorization/);
  assert.equal(preflight.headers.has("access-control-allow-credentials"), false);
  assert.deepEqual(allows(await send("POST", shelters, shelter(), { origin })), [201, origin]);
  assert.deepEqual(allows(await send("GET", `${shelters}?x=1`, undefined, { origin })), [400, origin]);
  assert.deepEqual(allows(await node.request("GET", shelters, undefined, { origin })), [401, origin]);

  const other = `${origin}.example`;
  assert.deepEqual(allows(await ask(shelters, other)), [403, undefined]);
  assert.deepEqual(allows(await send("POST", shelters, shelter(), { origin: other })), [403, undefined]);
  assert.deepEqual(allows(await send("POST", released, shelter(), { origin })), [403, undefined]);
  const cookie = `xics_session_${new URL(node.url).port}=${node.token}`;
  assert.equal((await node.request("POST", shelters, shelter(), { origin, cookie })).status, 403);
  assert.match(fleet.node("other").attempt(["serve", "--cors-origin", "*"]).err, /must be an origin/);
});
