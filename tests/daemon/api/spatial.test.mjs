import assert from "node:assert/strict";
import { test } from "node:test";
import { feature, fleetFor, must, point } from "../support/fleet.mjs";

const ring = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
const line = (...coordinates) => ({ type: "LineString", coordinates });

async function names(node, layer, parameters) {
  const { features } = await node.get(
    `/api/live/collections/${layer}/list?${new URLSearchParams({ limit: 10_000, ...parameters })}`,
  );
  return features.map(({ properties }) => properties.name).sort();
}

test("shelters in the flooded area, or within 500 m of a cut road, can be listed, saved and exported", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  // At 38° north, 0.001° of longitude is 87.8 m.
  const places = {
    flooded: [140.01, 38.01],
    island: [140.05, 38.05],
    "492 m": [140.5056, 38],
    "509 m": [140.5058, 38],
    "by the open road": [141, 38],
  };
  post.import(
    fleet.geojson("s.geojson", [
      ...Object.entries(places).map(([name, place]) => feature({ name }, point(...place))),
      feature({ name: "unplaced" }, null),
    ]),
    "--layer",
    "shelter",
  );
  post.import(
    fleet.geojson("flood.geojson", [
      feature(
        { name: "flood" },
        { type: "Polygon", coordinates: [ring(140, 38, 140.1, 38.1), ring(140.04, 38.04, 140.06, 38.06)] },
      ),
    ]),
  );
  const road = (name, status, lon) =>
    post.post(
      "/api/live/collections/road_damage/items",
      feature({ name, status, damage: "冠水", priority: "高" }, line([lon, 37.99], [lon, 38.01])),
    );
  const cut = await road("cut", "通行不能", 140.5);
  await road("open", "復旧済み", 141);

  assert.deepEqual(await names(post, "shelter", { against: "flood" }), ["flooded"]);
  const query = { against: "road_damage", against_where: '[["status","eq","通行不能"]]', buffer: "500" };
  assert.deepEqual(await names(post, "shelter", query), ["492 m"]);
  assert.deepEqual(await names(post, "road_damage", { against: "shelter", buffer: 100 }), ["open"]);
  assert.deepEqual(await names(post, "shelter", { against: "shelter", buffer: 100 }), ["492 m", "509 m"]);

  await post.post(
    "/api/live/collections/saved_filter/items",
    feature({ name: "孤立", layer: "shelter", query: JSON.stringify(query) }, null),
  );
  assert.deepEqual(await names(post, "shelter", { filter: "孤立" }), ["492 m"]);
  const exported = await post.get(
    `/api/live/collections/shelter/export?format=geojson&filter=${encodeURIComponent("孤立")}`,
  );
  assert.deepEqual(
    exported.features.map(({ properties }) => properties.name),
    ["492 m"],
  );

  const at = (await post.status()).time;
  await post.patch(cut, { status: "復旧済み" });
  assert.deepEqual(
    [await names(post, "shelter", query), await names(post, "shelter", { ...query, at })],
    [[], ["492 m"]],
  );
  for (const [bad, pattern] of [
    ["against=nowhere", /no layer/],
    ["filter=none", /no saved filter/],
    ["against_where=[]", /needs against/],
  ])
    assert.match((await post.request("GET", `/api/live/collections/shelter/list?${bad}`)).json.detail, pattern);
});

test("distances agree with SpatiaLite's on the ellipsoid", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const spread = (n, step) => (n * step) % 1;
  const sites = Array.from({ length: 2000 }, (_, n) =>
    feature({ name: `s${n}` }, point(141 + spread(n, 0.754877) / 5, 43 + spread(n, 0.56984) / 5)),
  );
  const cuts = Array.from({ length: 20 }, (_, n) =>
    feature({ name: `c${n}` }, point(141 + spread(n, 0.31) / 5, 43 + spread(n, 0.73) / 5)),
  );
  post.import(fleet.geojson("sites.geojson", sites));
  post.import(fleet.geojson("cuts.geojson", cuts));
  const within = (metres) =>
    must("ogr2ogr", [
      "-f",
      "CSV",
      "/vsistdout/",
      `${post.data}/xics.sqlite`,
      "-sql",
      `SELECT DISTINCT s.name FROM live_sites s, live_cuts c WHERE ST_Distance(s.geometry, c.geometry, 1) <= ${metres}`,
    ]).out.match(/s\d+/g);
  const found = await names(post, "sites", { against: "cuts", buffer: 800 });
  const [surely, atMost] = [within(799.5), within(800.5)];
  assert.ok(surely.length > 100);
  assert.deepEqual(
    [surely.filter((name) => !found.includes(name)), found.filter((name) => !atMost.includes(name))],
    [[], []],
  );
});
