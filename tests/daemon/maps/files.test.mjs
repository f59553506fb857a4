import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import { ONE_PIXEL } from "../support/first-run.mjs";
import { fleetFor, must, needsSamples, samples } from "../support/fleet.mjs";
import { mapIds, mapUrl, mbtiles, namedTile, pmtiles, tilesOver, vectorTile, WHOLE_TILE } from "../support/maps.mjs";

const bounds = [140.85, 38.2, 141, 38.3];
const places = tilesOver(bounds, [0, 1, 9, 12, 13]);
const streets = places.map((place) => [place, gzipSync(namedTile(place.join("/")))]);
const tileAt = (node, name, place, headers = {}) =>
  node.request("GET", `${mapUrl(name)}/${place.join("/")}`, undefined, {
    authorization: `Bearer ${node.token}`,
    ...headers,
  });

test("either kind of file, raster or vector, serves each tile at its own place", async (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  const metadata = { attribution: '<a href="/">&copy; 試験</a>' };
  const pictures = places.map((place) => [place, ONE_PIXEL]);
  const files = [
    fleet.file("a.pmtiles", pmtiles(streets, { bounds, metadata })),
    mbtiles(fleet.path("b.mbtiles"), streets, { bounds, pragma: "PRAGMA journal_mode = WAL;" }),
    fleet.file("c.bin", pmtiles(pictures, { bounds, metadata })),
  ];
  for (const file of files) assert.match(post.cli(["basemap", "add", file]).out, /^Added/);
  await post.start();
  assert.match(post.cli(["basemap", "add", files[0]]).out, /^Replaced "a"/);
  const listed = (await post.get("/api/basemaps")).basemaps;
  assert.deepEqual(
    listed.map((map) => [map.id, map.schema, map.attribution, map.minzoom, map.maxzoom, map.bounds]),
    [
      ["a", "openmaptiles", "© 試験", 0, 13, bounds],
      ["b", "openmaptiles", "© OpenMapTiles © OpenStreetMap contributors", 0, 13, bounds],
      ["c", undefined, "© 試験", 0, 13, bounds],
    ],
  );
  for (const place of places) {
    for (const name of ["a", "b"])
      assert.deepEqual((await tileAt(post, name, place)).bytes, namedTile(place.join("/")));
    assert.deepEqual((await tileAt(post, "c", place)).bytes, ONE_PIXEL);
  }
  const { headers, bytes } = await tileAt(post, "a", [0, 0, 0], { "accept-encoding": "gzip" });
  assert.equal(headers.get("content-type"), "application/vnd.mapbox-vector-tile");
  assert.deepEqual([headers.get("content-encoding"), gunzipSync(bytes)], ["gzip", namedTile("0/0/0")]);
  for (const place of ["13/0/0", "1/0/1", "1/2/0", "99/0/0", "-1/0/0", "a/b/c"])
    for (const name of ["a", "b", "c"]) assert.equal((await tileAt(post, name, [place])).status, 404);
  assert.equal(readdirSync(join(post.data, "references")).length, 3);
});

test("an MBTiles file is described by its tiles, where it states no bounds and levels that it lacks", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const metadata = { minzoom: 0, maxzoom: 18, attribution: "&#169; A &amp; B" };
  const tiles = tilesOver(bounds, [2, 3]).map((place) => [place, ONE_PIXEL]);
  post.cli(["basemap", "add", mbtiles(fleet.path("stopped.mbtiles"), tiles, { metadata })]);
  const [map] = (await post.get("/api/basemaps")).basemaps;
  assert.deepEqual(
    [map.minzoom, map.maxzoom, map.bounds.map((degrees) => Number(degrees.toFixed(3))), map.attribution],
    [2, 3, [90, 0, 180, 66.513], "© A & B"],
  );
});

test("an MBTiles file whose rows count from the north is refused", (t) => {
  const fleet = fleetFor(t);
  const flipped = places.map(([zoom, x, y]) => [[zoom, x, 2 ** zoom - 1 - y], ONE_PIXEL]);
  const file = mbtiles(fleet.path("xyz.mbtiles"), flipped, { bounds });
  assert.throws(() => fleet.node("post").cli(["basemap", "add", file]), /counts its rows from the north/);
});

test("a file that is copied into the folder works on this box, until it is shared", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  mkdirSync(join(post.data, "basemaps"));
  fleet.file("post/basemaps/town.pmtiles", pmtiles(streets));
  assert.equal((await tileAt(post, "town", [0, 0, 0])).status, 200);
  assert.equal(post.cli(["basemap", "list"]).out, '"town"\ton this box only\n');
  await post.call("POST", `${mapUrl("town")}/share`);
  assert.match(post.cli(["basemap", "list"]).out, /^"town".*from "post"\there\n$/);
  await post.call("DELETE", mapUrl("town"));
  assert.deepEqual(await mapIds(post), []);
});

test("a file that cannot be drawn is refused with the reason", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  must("sqlite3", [fleet.path("other.db"), "CREATE TABLE gpkg_contents (table_name)"]);
  const changed = (at, byte) => pmtiles(streets).fill(byte, at, at + 1);
  for (const [bytes, cause] of [
    [Buffer.from("<html>Not found</html>"), /neither an MBTiles nor a PMTiles/],
    [readFileSync(fleet.path("other.db")), /neither an MBTiles nor a PMTiles/],
    [changed(7, 2), /version 2 of PMTiles/],
    [changed(97, 3), /Brotli/],
    [pmtiles([]), /no tiles/],
    [pmtiles([[[0, 0, 0], Buffer.from("text")]]), /neither PNG, JPEG, WebP nor vector/],
    [pmtiles([[[0, 0, 0], vectorTile({ parcels: [["area", WHOLE_TILE]] })]]), /not in the OpenMapTiles.*parcels/],
    [pmtiles([...streets, [[14, 0, 0], gzipSync(Buffer.alloc(40_000_000))]]), /damaged/],
  ]) {
    const { status, json } = await post.request("PUT", mapUrl("town"), bytes);
    assert.equal(status, 400);
    assert.match(json.detail, cause);
  }
});

test("a file that is cut short is refused, and one with a changed byte never serves a changed tile", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  for (const whole of [pmtiles(streets), readFileSync(mbtiles(fleet.path("whole.mbtiles"), streets))]) {
    let refused = 0;
    for (let part = 0; part < 24; part += 1) {
      const at = Math.floor((whole.length * part) / 24) + 5;
      assert.equal((await post.request("PUT", mapUrl("cut"), whole.subarray(0, at))).status, 400, `cut at ${at}`);
      const { status } = await post.request(
        "PUT",
        mapUrl("town"),
        Buffer.from(whole).fill(whole[at] ^ 0xff, at, at + 1),
      );
      assert.ok([200, 201, 400].includes(status), `${status} for byte ${at}`);
      refused += status === 400;
      const served = await tileAt(post, "town", places.at(-1));
      if (served.status !== 404) assert.deepEqual(served.bytes, namedTile(places.at(-1).join("/")));
    }
    assert.ok(refused > 0);
  }
  assert.deepEqual(readdirSync(join(post.data, "tmp")), []);
});

test("real archives are known by their schemas, and both forms of one town agree", needsSamples, async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const schemas = {
    "perth-protomaps.pmtiles": "protomaps",
    "sendai-coast-omt.pmtiles": "openmaptiles",
    "wajima-omt.mbtiles": "openmaptiles",
    "wajima-omt.pmtiles": "openmaptiles",
    "yokohama-gsi-experimental.pmtiles": "gsi-experimental",
  };
  for (const name of Object.keys(schemas))
    post.cli(["basemap", "add", join(samples, "basemaps", name), "--name", name]);
  const { basemaps } = await post.get("/api/basemaps");
  assert.deepEqual(Object.fromEntries(basemaps.map(({ id, schema }) => [id, schema])), schemas);
  let found = 0;
  for (const place of tilesOver([136.72, 37.25, 137.1, 37.47], [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14])) {
    const [one, other] = await Promise.all(
      ["pmtiles", "mbtiles"].map((end) => tileAt(post, `wajima-omt.${end}`, place)),
    );
    assert.deepEqual([one.status, one.bytes], [other.status, other.bytes]);
    found += one.status === 200;
  }
  assert.equal(found, 293);
});
