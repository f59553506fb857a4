import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Fleet, feature, must, point } from "../../support/fleet.mjs";
import { account, addRoads, addShelters, collections, idOf, password, shelters } from "../../support/gis.mjs";

let fleet;
let node;
const places = `${collections}/places/items`;

before(async () => {
  fleet = new Fleet();
  node = await fleet.start("post");
  await Promise.all([addShelters(node), addRoads(node), account(node, "gis", "viewer")]);
  const types = { name: "text", 人数: "integer", "幅 (m)": "number", date: "date", wet: "checkbox", code: "integer" };
  const fields = Object.entries(types).map(([name, type]) => ({ name, type }));
  await node.call("POST", "/api/layers", { id: "places", title: { ja: "場所" }, fields });
  const rows = [
    feature({ name: "港's 100%", 人数: 3, "幅 (m)": -1.5, date: "2024-01-01", wet: true }, point(140, 38)),
    feature({ name: "港町", 人数: "約30", date: "2024-01-02", wet: false }, point(141, 38)),
    feature({ name: "山", 人数: 20, "幅 (m)": 2, code: 9_000_000_000 }, null),
  ];
  node.import(fleet.geojson("places.geojson", rows), "--layer", "places");
});
after(() => fleet.close());

const linkOf = (document, relation) => document.links.find((link) => link.rel === relation)?.href;

async function allPages(address) {
  const features = [];
  const matched = new Set();
  for (let next = address; next; ) {
    const page = await node.get(next);
    assert.equal(page.numberReturned, page.features.length);
    matched.add(page.numberMatched);
    features.push(...page.features);
    next = linkOf(page, "next");
  }
  assert.deepEqual([...matched], [features.length]);
  assert.equal(new Set(features.map((each) => each.id)).size, features.length);
  return features;
}

const filtered = (items, filter) => `${items}?filter=${encodeURIComponent(filter)}`;

function gdal(command, ...args) {
  const env = { ...process.env, no_proxy: "*" };
  const source = [`OAPIF:${node.url}/ogc/live`, "-oo", `USERPWD=gis:${password}`, "-oo", "PAGE_SIZE=10"];
  const result = must(
    command,
    command === "ogrinfo" ? ["-ro", ...source, ...args] : [args[0], ...source, ...args.slice(1)],
    { env },
  );
  assert.equal(result.err, "");
  return result.out;
}

test("every link leads to a document of its type, and the definition covers every address", async () => {
  const landing = await node.get("/ogc/live");
  const { collections: all } = await node.get(linkOf(landing, "data"));
  const collection = all.find((each) => each.id === "shelter");
  assert.deepEqual(await node.get(linkOf(collection, "self")), collection);
  const page = await node.get(`${shelters}?limit=1`);
  const item = await node.get(`${shelters}/${idOf(1)}`);
  assert.equal(linkOf(item, "self"), `${node.url}${shelters}/${idOf(1)}`);
  assert.equal(linkOf(item, "collection"), linkOf(collection, "self"));

  const api = await node.get(linkOf(landing, "service-desc"));
  const paths = Object.keys(api.paths).map((path) => new RegExp(`^/ogc/live${path.replace(/{\w+}/g, "[^/]+")}/?$`));
  for (const { href, type } of [landing, collection, page, item].flatMap((each) => each.links)) {
    assert.equal((await node.call("GET", href)).headers.get("content-type"), type, href);
    const path = new URL(href).pathname;
    assert.ok(
      paths.some((pattern) => pattern.test(path) || pattern.test(`${path}/`)),
      path,
    );
    const refusal = await node.request("GET", `${path}?unknown=1`);
    assert.deepEqual([refusal.status, refusal.json.field], [400, "unknown"], path);
  }

  const resolved = ({ $ref }) =>
    $ref
      .split("/")
      .slice(1)
      .reduce((part, key) => part[key], api);
  for (const [, $ref] of JSON.stringify(api).matchAll(/"\$ref":"([^"]+)"/g)) assert.ok(resolved({ $ref }), $ref);
  const parameters = api.paths["/collections/{collectionId}/items"].get.parameters.map(resolved);
  for (const [name, type] of Object.entries({ limit: "integer", bbox: "array", datetime: "string" })) {
    const found = parameters.find((each) => each.name === name);
    assert.deepEqual(
      [found.in, found.required, found.style, found.explode, found.schema.type],
      ["query", false, "form", false, type],
    );
  }
});

test("only /ogc declares the standard, and the released routes keep their meanings", async () => {
  assert.ok(
    (await node.get("/ogc/live/conformance")).conformsTo.includes(
      "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/core",
    ),
  );
  assert.deepEqual((await node.get("/api/live/conformance")).conformsTo, []);
  assert.equal((await node.get("/api/live/collections/places/items?bbox=139,37,140.5,39")).numberMatched, 1);
  assert.equal((await node.get("/ogc/drill/collections/shelter/items")).numberMatched, 0);
  assert.equal((await node.request("GET", shelters, undefined, {})).status, 401);
});

test("pages of any size give each feature once, and the first show every type", async () => {
  for (const limit of [1, 2, 7, 31, 99999]) assert.equal((await allPages(`${shelters}?limit=${limit}`)).length, 31);
  const { features } = await node.get(`${shelters}?limit=10`);
  for (const name of ["evacuees", "closed_at"])
    assert.ok(
      features.some((each) => each.properties[name] !== null),
      name,
    );
  for (const query of [
    "limit=0",
    "limit=x",
    "cursor=2.",
    "cursor=0.x",
    "bbox=1,2,3",
    "f=html",
    "offset=1",
    "at=2024-01-01T00:00:00Z",
    "datetime=soon",
    "datetime=2025-01-01T00:00:00Z/2024-01-01T00:00:00Z",
    "bbox-crs=EPSG:3857",
    "filter-crs=EPSG:3857",
    "filter-lang=cql2-json",
  ]) {
    const refusal = await node.request("GET", `${shelters}?${query}`);
    assert.deepEqual([refusal.status, refusal.json.field], [400, query.split("=")[0]], query);
  }
});

test("a box takes in features with no geometry", async () => {
  const names = async (box) => (await allPages(`${places}?limit=1&bbox=${box}`)).map((each) => each.properties.name);
  assert.deepEqual(await names("139,37,140.5,39"), ["港's 100%", "山"]);
  assert.deepEqual(await names("140.5,37,-170,39"), ["港町", "山"]);
  assert.deepEqual(await names("0,0,1,1"), ["山"]);
});

test("datetime asks about the layer's first time field, and a QGIS that cannot name the field is refused", async () => {
  const count = async (items, interval) => (await node.get(`${items}?datetime=${interval}`)).numberMatched;
  assert.equal(await count(shelters, "2024-01-22T00:00:00Z/.."), 10);
  assert.equal(await count(shelters, "../2024-01-21T23:59:59Z"), 21);
  assert.equal(await count(shelters, "2024-01-05T03:00:00Z"), 1);
  assert.equal(await count(places, "2024-01-01T16:00:00Z"), 2, "the Japanese 2 January, and the one with no date");
  const headers = { authorization: `Bearer ${node.token}`, "user-agent": "Mozilla/5.0 QGIS/32216/Debian" };
  assert.match(
    (await node.request("GET", `${shelters}?datetime=2024-01-22T00:00:00Z/..`, undefined, headers)).json.detail,
    /which date field/,
  );
});

test("CQL2 selects by numbers, text, times, flags and shapes, and unknown is neither true nor false", async () => {
  const counts = [
    ["opened_at >= TIMESTAMP('2024-01-22T03:00:00Z')", 10],
    ["opened_at > timestamp('2024-01-22T03:00:00.000Z')", 9],
    ["opened_at < TIMESTAMP('2024-01-01T03:00:00.001Z')", 1],
    ["opened_at <= '2024-01-21 11:59'", 20],
    ["closed_at >= DATE('2024-01-22')", 1],
    ["closed_at > opened_at", 1],
    ["evacuees > 10", 2],
    ["'10' < \"evacuees\"", 2],
    ["NOT evacuees > 10", 1],
    ["evacuees <> 9 OR name = '避難所1'", 3],
    ["evacuees IS NULL AND NOT (name LIKE '%1_')", 18],
    ["evacuees IS NOT 9", 30],
    ["evacuees NOT BETWEEN 9 AND 8e1", 1],
    ["evacuees NOT IN (9, 80)", 1],
    ["evacuees NOT IN (9, NULL)", 0],
    ["evacuees * 2 IN (18, 160)", 2],
    [`${"(".repeat(60)}evacuees > 9${") IN (NULL, true)".repeat(60)}`, 2],
    ["evacuees - 2 * 10 = 60", 1],
    ["name = '避難所1' OR name = '避難所2' AND false", 1],
    ["_pub = false", 31],
    ["S_INTERSECTS(geometry, BBOX(137.005,37,137.035,38))", 3],
    ["s_intersects(POLYGON((137 37,137.025 37,137.025 38,137 38,137 37)), geometry)", 2],
    ["S_INTERSECTS(geometry,POINT(137.01 37.123456789))", 1],
  ];
  for (const [filter, count] of counts)
    assert.equal((await allPages(`${filtered(shelters, filter)}&limit=8`)).length, count, filter);
  const names = [
    ["name = '港''s 100%'", "港's 100%"],
    ["name LIKE '%0\\%'", "港's 100%"],
    ["name LIKE '港_'", "港町"],
    ["人数 >= 20", "山"],
    ["人数_words LIKE '約%'", "港町"],
    ['"幅 (m)" < ( - (1))', "港's 100%"],
    ["date = DATE('2024-01-02')", "港町"],
    ["wet <> TRUE", "港町"],
    ["code > 8999999999", "山"],
  ];
  for (const [filter, name] of names)
    assert.deepEqual(
      (await allPages(filtered(places, filter))).map((each) => each.properties.name),
      [name],
      filter,
    );
  assert.equal((await node.get(`${shelters}?evacuees=80`)).features[0].id, idOf(30));
});

test("a filter that is mistaken is refused with the cause", async () => {
  const faults = [
    ["evacues > 1", /"evacues" is no field of shelter/],
    ["evacuees > 'many'", /"many" in the condition must be a number/],
    ["opened_at > '2024-02-30'", /must be a time/],
    ["name = 'open", /cannot be read/],
    ["evacuees > 1 2", /from "2" on/],
    ["evacuees >", /ends too early/],
    ["", /ends too early/],
    ["evacuees", /must be true or false/],
    ["evacuees LIKE '1%'", /must be text/],
    ["CASEI(name) = 'a'", /not among the functions/],
    ["S_INTERSECTS(name, BBOX(1,2,3,4))", /must be a geometry/],
    ["S_INTERSECTS(geometry, POINT(15000000 4000000))", /^filter: /],
    ["evacuees NOT 1", /from "1" on/],
    [`${"(".repeat(3000)}true`, /nested/],
    [`1${"*1".repeat(3000)} = 1`, /nested/],
  ];
  for (const [filter, cause] of faults) {
    const { status, json } = await node.request("GET", filtered(shelters, filter));
    assert.deepEqual([status, json.field], [400, "filter"], filter);
    assert.match(json.detail, cause);
  }
});

test("a layer that mixes shapes is a collection for each kind, which hides no other layer", async () => {
  await node.call("POST", "/api/layers", {
    id: "road_damage_line",
    title: { ja: "別" },
    fields: [{ name: "name", type: "text" }],
  });
  const listed = (await node.get(collections)).collections.filter((each) => /^(road_damage|places)/.test(each.id));
  const found = {};
  for (const each of listed) found[each.id] = (await allPages(`${linkOf(each, "items")}?limit=2`)).length;
  assert.deepEqual(found, {
    places: 3,
    road_damage_point: 12,
    road_damage_line_: 3,
    road_damage_polygon: 2,
    road_damage_unplaced: 1,
    road_damage_line: 0,
  });
  assert.deepEqual((await node.get(`${collections}/road_damage_polygon`)).extent.spatial.bbox, [
    [138, 37, 138.1 + 0.01, 37.01],
  ]);
  assert.equal((await allPages(`${collections}/road_damage/items`)).length, 18);
  assert.equal((await allPages(`${collections}/road_damage_polygon/items?bbox=130,30,138.05,40`)).length, 1);
  assert.equal((await node.request("GET", `${collections}/road_damage_polygon/items/${idOf(0)}`)).status, 404);
  assert.equal((await node.request("GET", `${collections}/road_damage_curve`)).status, 404);
  const { properties, required } = await node.get(`${collections}/road_damage_polygon/schema`);
  assert.equal(properties.geometry.format, "geometry-polygon-or-multipolygon");
  assert.deepEqual(
    [required, properties.priority.enum, properties.author.readOnly],
    [["damage", "status", "priority"], ["不明", "高"], true],
  );
  assert.match(gdal("ogrinfo", "-so", "road_damage_polygon"), /Geometry: Polygon\nFeature Count: 2\n/);
});

test("GDAL gets each field's type, and words in a column of numbers are not read as 0", () => {
  const summary = gdal("ogrinfo", "-so", "shelter");
  for (const type of ["evacuees: Integer", "capacity: Integer", "closed_at: DateTime", "_pub: Integer(Boolean)"])
    assert.ok(summary.includes(type), `${type} in ${summary}`);
  const copy = JSON.parse(gdal("ogr2ogr", "/vsistdout/", "places", "-f", "GeoJSON")).features;
  const values = copy.map(({ properties: each }) =>
    [each.name, each.人数, each.人数_words, each.code].map((value) => value ?? null),
  );
  assert.deepEqual(values.sort(), [
    ["山", 20, null, 9_000_000_000],
    ["港's 100%", 3, null, null],
    ["港町", null, "約30", null],
  ]);
});

test("GDAL's filters on any date field give the right rows", () => {
  const counts = [
    ["opened_at >= '2024-01-22'", 10],
    ["opened_at <= '2024/01/21 23:59:59'", 21],
    ["opened_at >= '2024-01-22 04:00:00' AND opened_at < '2024-01-25T00:00:00Z'", 2],
    ["closed_at IS NOT NULL AND closed_at >= '2024-01-22'", 1],
    ["evacuees > 10", 2],
    ["evacuees IS NOT NULL", 3],
  ];
  for (const [where, count] of counts)
    assert.equal(gdal("ogrinfo", "-q", "shelter", "-where", where).match(/^OGRFeature/gm)?.length, count, where);
});
