import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { ONE_PIXEL } from "../support/first-run.mjs";
import { fleetFor } from "../support/fleet.mjs";
import { mapIds, mapUrl, namedTile, pmtiles, referencesOf, tilesOver } from "../support/maps.mjs";

const REGION = [140, 37.5, 141.5, 39];
const TOWN = [140.85, 38.2, 141, 38.3];
const ZOOMS = [8, 9, 10, 11, 12, 13];

/** `answer` gives [status, headers, body] for each request. */
async function serve(t, answer) {
  const served = { requests: [], bytes: 0 };
  const server = createServer((request, response) => {
    const [status, headers, body = ""] = answer(request, served.requests.push(request));
    served.bytes += body.length;
    response.writeHead(status, headers).end(body);
  }).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  return Object.assign(served, { url: `http://127.0.0.1:${server.address().port}` });
}

function fetchInto(node, name, url, ...flags) {
  const [command, args] = node.commandLine(["basemap", "fetch", name, "--url", url, "--rate", "1000", ...flags]);
  return new Promise((resolve) =>
    execFile(command, args, { env: { ...process.env, no_proxy: "*" } }, (error, out, err) =>
      resolve({ status: error?.code ?? 0, text: out + err }),
    ),
  );
}

const archive = pmtiles(
  tilesOver(REGION, ZOOMS).map((place) => [place, gzipSync(namedTile(place.join("/")))]),
  { bounds: REGION, metadata: { attribution: "© 試験" } },
);

function partOf({ headers }, etag = '"1"') {
  const [first, last] = headers.range.match(/\d+/g).map(Number);
  return [206, { etag }, archive.subarray(first, last + 1)];
}

test("an area is cut out of a remote archive by ranges, carries on after a failure, and is shared once", async (t) => {
  const post = await fleetFor(t).start("post");
  let failing = true;
  const server = await serve(t, (request, count) => (failing && count > 8 ? [403, {}] : partOf(request)));
  const cut = () => fetchInto(post, "town", `${server.url}/japan.pmtiles?key=1`, "--bbox", TOWN.join());
  assert.match((await cut()).text, /answered 403.*run the same command again/s);
  assert.deepEqual(await referencesOf(post), []);
  failing = false;
  assert.match((await cut()).text, /[1-9]\d* done before.*other boxes will get it/s);
  assert.ok(server.bytes < archive.length / 4, `${server.bytes} of ${archive.length} bytes`);

  const [map] = (await post.get("/api/basemaps")).basemaps;
  assert.deepEqual(
    [map.schema, map.attribution, map.minzoom, map.maxzoom, map.bounds],
    ["openmaptiles", "© 試験", 8, 13, TOWN],
  );
  for (const path of tilesOver(TOWN, ZOOMS).map((place) => place.join("/")))
    assert.deepEqual((await post.call("GET", `${mapUrl("town")}/${path}`)).bytes, namedTile(path));
  assert.equal(await post.has(`${mapUrl("town")}/${tilesOver(REGION, [13])[0].join("/")}`), false);

  const { digest } = await post.status();
  assert.match((await cut()).text, /^0 tiles fetched/m);
  assert.equal((await post.status()).digest, digest, "the fleet is not sent the same map again");
});

test("an archive that cannot be cut says why, and leaves no map", async (t) => {
  const post = await fleetFor(t).start("post");
  for (const [answer, box, cause] of [
    [() => [200, {}, archive], TOWN, /does not send parts/],
    [() => [404, {}], TOWN, /answered 404/],
    [(request, count) => partOf(request, count > 3 ? '"2"' : '"1"'), TOWN, /changed on the server/],
    [(request) => partOf(request), [130, 31, 131, 32], /has only 140,37.5,141.5,39 at zoom 8-13/],
  ]) {
    const server = await serve(t, answer);
    const { status, text } = await fetchInto(post, "town", `${server.url}/a.pmtiles`, "--bbox", box.join());
    assert.equal(status, 1);
    assert.match(text, cause);
    assert.deepEqual(await mapIds(post), []);
  }
});

test("a WMS is asked for each tile's own square, in either version, and its complaint is passed on", async (t) => {
  const post = await fleetFor(t).start("post");
  const complaint = `<ServiceExceptionReport><ServiceException code="LayerNotDefined">
    <![CDATA[No layer flod]]></ServiceException></ServiceExceptionReport>`;
  const server = await serve(t, ({ url }) => [200, {}, url.includes("flod") ? complaint : ONE_PIXEL]);
  const flags = ["--bbox", TOWN.join(), "--zoom", "2", "--credit", "県", "--overlay", "--wms"];
  const asked = () => Object.fromEntries(new URL(server.requests.at(-1).url, server.url).searchParams);
  const common = { SERVICE: "WMS", REQUEST: "GetMap", STYLES: "", FORMAT: "image/png", TRANSPARENT: "TRUE" };
  const square = { WIDTH: "256", HEIGHT: "256", BBOX: "10018754.1714,0.0000,20037508.3428,10018754.1714" };

  await fetchInto(post, "flood", `${server.url}/wms?map=a&request=GetCapabilities`, ...flags, "浸水 想定,a&b");
  const LAYERS = "浸水 想定,a&b";
  assert.deepEqual(asked(), { ...common, ...square, map: "a", VERSION: "1.3.0", CRS: "EPSG:3857", LAYERS });
  assert.deepEqual((await post.call("GET", `${mapUrl("flood")}/2/3/1`)).bytes, ONE_PIXEL);
  assert.equal((await post.get("/api/basemaps")).basemaps[0].overlay, true);

  await fetchInto(post, "old", `${server.url}/wms?version=1.1.1`, ...flags, "a", "--only-here");
  assert.deepEqual(asked(), { ...common, ...square, version: "1.1.1", SRS: "EPSG:3857", LAYERS: "a" });
  assert.equal((await referencesOf(post)).length, 1);
  assert.match((await fetchInto(post, "typo", server.url, ...flags, "flod")).text, /the WMS says "No layer flod"/);

  await fetchInto(post, "cache", `${server.url}/{z}/{x}/{-y}.png`, ...flags.slice(0, 6));
  assert.equal(server.requests.at(-1).url, "/2/3/2.png");
});
