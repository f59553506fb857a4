import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { alerts, feature, fleetFor, must, point, rescueCase, rescues, until } from "../support/fleet.mjs";

test("a feature is created, patched, replaced, deleted and brought back, with its history", async (t) => {
  const node = await fleetFor(t).start("post");
  const item = await node.post(rescues, rescueCase({ victims: 1, note: "<b>'\"" }));
  const created = await node.get(item);
  assert.deepEqual(
    [created.properties.mgrs, created.properties.author, created.properties._pub],
    ["54SVH93213497", "admin", false],
  );
  await sleep(5);

  await node.patch(item, { victims: 3, note: null });
  await node.call("PATCH", item, { geometry: { coordinates: [141, 39] } });
  const patched = await node.get(item);
  assert.deepEqual(
    [patched.properties.victims, patched.properties.note, patched.properties.lonlat],
    [3, null, "(141,39)"],
  );
  await node.call("PUT", item, patched);
  await node.call("PUT", item, rescueCase({ unit: "第1小隊" }, null));
  assert.equal((await node.call("DELETE", item)).status, 204);
  for (const method of ["GET", "DELETE"]) assert.equal((await node.request(method, item)).status, 404);
  assert.equal((await node.request("PATCH", item, { properties: { victims: 1 } })).status, 404);
  assert.equal((await node.get(`${rescues}?deleted=true`)).numberMatched, 1);
  assert.equal((await node.get(`${rescues}?at=${created.updated}`)).features[0].properties.note, "<b>'\"");
  await node.call("POST", `${item}/undelete`);

  const { revisions } = await node.get(`${item}/history`);
  assert.deepEqual(
    revisions.slice(1).map((revision) => Object.keys(revision.changes).join()),
    ["note,victims", "geometry", "geometry,unit,victims", "time_to", "time_to"],
  );
  assert.deepEqual([revisions[1].author, revisions[1].node], ["admin", "post"]);
  assert.equal((await node.get("/api/drill/collections/search_rescue/items")).numberMatched, 0);
});

test("a retry with the client's own id is harmless", async (t) => {
  const node = await fleetFor(t).start("post");
  const body = { ...rescueCase(), id: randomUUID() };
  const item = await node.post(rescues, body);
  const { digest } = await node.status();
  assert.equal(await node.post(rescues, body), item);
  assert.equal((await node.request("POST", rescues, { ...rescueCase({ victims: 2 }), id: body.id })).status, 409);
  assert.equal((await node.status()).digest, digest);
});

test("bad requests get a problem document that names the field, and change nothing", async (t) => {
  const node = await fleetFor(t).start("post");
  const item = await node.post(rescues, rescueCase());
  const { digest } = await node.status();
  for (const [method, path, body, status, detail, field] of [
    ["POST", rescues, feature({ victims: 1 }), 400, /required/, "status"],
    ["POST", rescues, rescueCase({ victims: "many" }), 400, /whole number/, "victims"],
    ["POST", rescues, rescueCase({ note: {} }), 400, /object/, "note"],
    ["POST", rescues, rescueCase({}, point(38, 140)), 400, /latitude 140/, "geometry"],
    ["POST", rescues, { ...rescueCase(), id: 7 }, 400, /UUID/, "id"],
    ["POST", rescues, '{"type": "Feature", ', 400, /line 1, column/],
    ["POST", rescues, "[".repeat(100_000), 400, /nested deeper/],
    ["POST", rescues, Buffer.alloc(30_000_000, " "), 413, /larger than/],
    ["POST", "/api/live/collections/nope/items", rescueCase(), 404, /no layer "nope"/],
    ["GET", "/api/live/collections/_accounts/items", undefined, 404, /no layer/],
    ["PATCH", item, { properties: { victims: 2, status: "x" } }, 400, /one of/, "status"],
    ["PATCH", item, { victims: 2 }, 400, /go in "properties"/, "victims"],
    ["PATCH", `${rescues}/${randomUUID()}`, { properties: {} }, 404, /no feature/],
    ["GET", `${rescues}?bbox=1,2,3`, undefined, 400, /WEST,SOUTH/, "bbox"],
    ["GET", `${rescues}?limit=0`, undefined, 400, /from 1/, "limit"],
    ["GET", `${rescues}?at=yesterday`, undefined, 400, /a time/, "at"],
    ["GET", `${rescues}?victim=1`, undefined, 400, /neither/, "victim"],
    ["GET", `${rescues}?note=%ff`, undefined, 400, /UTF-8/],
    ["DELETE", rescues, undefined, 405, /takes/],
  ]) {
    const response = await node.request(method, path, body);
    assert.equal(response.headers.get("content-type"), "application/problem+json");
    assert.deepEqual([response.status, response.json.field], [status, field], response.json.detail);
    assert.match(response.json.detail, detail);
  }
  const socket = connect(new URL(node.url).port, "127.0.0.1").end("\x00\x01 nonsense\r\n\r\n");
  assert.match(String(await once(socket, "data")), /^HTTP\/1.1 400/);
  assert.equal((await node.status()).digest, digest);
});

test("lists are paged and filtered, and GDAL reads them and the database file", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const ring = [
    [150, 40],
    [151, 40],
    [151, 41],
    [150, 40],
  ];
  const places = Array.from({ length: 250 }, (_, n) =>
    feature({ n, 種別: n % 2 ? "奇" : "偶" }, point(140 + n / 100, 38)),
  );
  places.push(feature({ n: 250 }, { type: "MultiPolygon", coordinates: [[ring], [ring]] }), feature({ n: 251 }, null));
  node.import(fleet.geojson("places.geojson", places));
  const items = "/api/live/collections/places/items";

  const seen = [];
  for (let next = `${items}?limit=40&${encodeURI("種別=奇")}`; next; ) {
    const page = await node.get(next);
    assert.equal(page.numberMatched, 125);
    seen.push(...page.features.map((each) => each.id));
    next = page.links.find((link) => link.rel === "next")?.href;
  }
  assert.deepEqual(seen, [...new Set(seen)].sort());
  assert.equal(seen.length, 125);
  assert.equal((await node.get(`${items}?bbox=140.095,37,140.205,39`)).numberMatched, 11);
  assert.equal((await node.get(`${items}?n=7&limit=99999`)).features[0].properties.n, 7);

  node.cli(["user", "add", "gis", "--role", "viewer"], { input: "pass word\n" });
  const source = [`OAPIF:${node.url}/api/live`, "places", "-oo", "USERPWD=gis:pass word", "-oo", "PAGE_SIZE=60"];
  const copy = JSON.parse(
    must("ogr2ogr", ["-f", "GeoJSON", "/vsistdout/", ...source], { env: { ...process.env, no_proxy: "*" } }).out,
  );
  assert.equal(new Set(copy.features.map((each) => each.properties.n)).size, 252);

  const database = `${node.data}/xics.sqlite`;
  assert.match(must("ogrinfo", ["-ro", database]).out, /1: live_places\n$/);
  const one = must("ogrinfo", ["-ro", database, "live_places", "-spat", "150", "40", "151", "41"]).out;
  assert.match(
    one,
    /Feature Count: 1\n[\s\S]*WGS 84[\s\S]*n \(Integer64\) = 250[\s\S]*MULTIPOLYGON \(\(\(150 40,151 40/,
  );
  const checks =
    "SELECT CheckSpatialMetaData(), CheckSpatialIndex('live_places', 'geometry'), count(*) FROM vector_layers";
  assert.equal(must("sqlite3", ["-readonly", "-cmd", ".load mod_spatialite", database, checks]).out, "3|1|1\n");
});

test("events tell of changes, alerts and peers, and an alert is acknowledged by name", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  let stream = "";
  const events = await fetch(`${post.url}/api/events`, { headers: { authorization: `Bearer ${post.token}` } });
  assert.equal(events.headers.get("content-type"), "text/event-stream");
  (async () => {
    for await (const chunk of events.body) stream += Buffer.from(chunk);
  })().catch(() => {});
  await until("the stream is open", () => stream.includes("retry"));

  await unit.dial(post);
  const alert = await unit.post(alerts, { type: "Feature", properties: { message: "evacuate", level: "emergency" } });
  await until("the alert is announced", () => /event: alert\ndata: .*"message":"evacuate"/.test(stream));
  assert.match(stream, /event: peers\ndata: .*"name":"unit".*"connected":true/);
  assert.match(stream, /event: change\ndata: .*"layer":"alert".*"node":"unit"/);

  await post.call("POST", `${alert}/acknowledge`, { name: "指揮所" });
  await unit.call("POST", `${alert}/acknowledge`, { name: "第1小隊" });
  await until("both acknowledgements are on the unit", async () => (await unit.get(alert)).acknowledged.length === 2);
  assert.deepEqual(
    (await unit.get(alert)).acknowledged.map((each) => each.name),
    ["指揮所", "第1小隊"],
  );
});

test("a device's track is its position's history, throttled", async (t) => {
  const node = await fleetFor(t).start("post");
  const answers = [];
  for (const [seconds, lat] of [
    [200, 38],
    [190, 38.01],
    [130, 38.02],
    [60, 38.02001],
    [0, 38.03],
  ]) {
    const time = new Date(Date.now() - seconds * 1000).toISOString();
    answers.push(
      (await node.call("PUT", "/api/live/devices/tablet-1/position", { coordinates: [140, lat], time })).json,
    );
  }
  assert.deepEqual(
    answers.map((answer) => answer.recorded),
    [true, false, true, false, true],
  );
  const item = `/api/live/collections/device_position/items/${answers[0].id}`;
  assert.deepEqual(
    (await node.get(`${item}/track`)).track.map((each) => each.coordinates[1]),
    [38, 38.02, 38.03],
  );
  assert.equal((await node.get(`${item}/history`)).revisions[2].changes.geometry.coordinates[1], 38.03);
});
