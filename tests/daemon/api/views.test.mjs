import assert from "node:assert/strict";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { alerts, feature, fleetFor, rescueCase, rescues } from "../support/fleet.mjs";

const list = (query) => `/api/live/collections/search_rescue/list?${new URLSearchParams(query)}`;

test("the map and the list refuse a wrong parameter by name, and need a sign-in", async (t) => {
  const node = await fleetFor(t).start("post");
  await node.post(rescues, rescueCase());
  for (const [name, value] of [
    ["bbox", "141,38,140,39"],
    ["sort", "-nothing"],
    ["status", "nothing"],
    ["where", '[["nothing","eq",1]]'],
    ["where", '[["victims","like",1]]'],
    ["where", '{"victims":1}'],
    ["within", '{"type":"Point"}'],
    ["near", "search_rescue/1"],
    ["buffer", "-5"],
    ["limit", "many"],
  ]) {
    const { status, json } = await node.request("GET", list({ [name]: value }));
    assert.deepEqual([status, json.field], [400, name], value);
  }
  for (const [layers, status] of [
    ["[]", 400],
    ["{", 400],
    ['{"search_rescue":1}', 400],
    ['{"_accounts":""}', 404],
  ]) {
    assert.equal(
      (await node.request("GET", `/api/live/map?${new URLSearchParams({ layers })}`)).status,
      status,
      layers,
    );
  }
  for (const path of [list({}), "/api/live/map?layers={}", "/api/basemaps"])
    assert.equal((await node.request("GET", path, undefined, {})).status, 401);
  assert.equal((await node.get(list({ q: "collapse" }))).matched, 1);
});

test("a public view has no unpublished feature, personal field or personal layer", async (t) => {
  const node = await fleetFor(t).start("post");
  const fields = [
    { name: "n", type: "integer" },
    { name: "age", type: "integer", personal: true },
  ];
  await node.call("POST", "/api/layers", { id: "open", fields });
  await node.call("POST", "/api/layers", { id: "roster", personal: true, fields });
  for (const layer of ["open", "roster"])
    for (const _pub of [true, false])
      await node.post(`/api/live/collections/${layer}/items`, feature({ n: 1, age: 80, _pub }));
  const page = await node.get("/api/live/collections/open/list?public=true");
  assert.deepEqual(
    [page.features.map(({ properties }) => properties), page.totals],
    [[{ n: 1, _pub: true }], { n: 1 }],
  );
  const { layers } = await node.get(
    `/api/live/map?${new URLSearchParams({ layers: '{"open":"","roster":""}', public: true })}`,
  );
  assert.deepEqual(
    layers.map(({ features }) => features.map(({ properties }) => properties)),
    [[{ n: 1, _pub: true }], []],
  );
});

test("the app is served plain or gzipped, and nothing else is under /app", async (t) => {
  const node = await fleetFor(t).start("post");
  const get = (path, headers = {}) => node.request("GET", path, undefined, headers);
  const page = await get("/");
  assert.equal(page.headers.get("cache-control"), "no-cache");
  const script = /src="([^"]+)"/.exec(page.bytes)[1];
  const [plain, packed] = [await get(script), await get(script, { "accept-encoding": "gzip" })];
  assert.ok(gunzipSync(packed.bytes).equals(plain.bytes));
  assert.match(plain.headers.get("cache-control"), /immutable/);
  for (const path of ["/app/app.js.gz", "/app/..%2Fnode.key", "/app/missing.js"])
    assert.equal((await get(path)).status, 404);
});

test("an acknowledgement that waited on a tablet keeps its time", async (t) => {
  const node = await fleetFor(t).start("post");
  const alert = await node.post(alerts, feature({ message: "退避" }));
  const { json } = await node.call("POST", `${alert}/acknowledge`, { name: "第1小隊", time: "2026-03-11T05:47:00Z" });
  assert.deepEqual(json.acknowledged, [{ name: "第1小隊", time: "2026-03-11T05:47:00Z" }]);
});
