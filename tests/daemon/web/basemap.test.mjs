import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { program } from "../support/fleet.mjs";
import { scenarios } from "./support/browser.mjs";
import { listen } from "./support/link.mjs";
import { eventually } from "./support/nodes.mjs";

const scenario = scenarios();
// Two tiles across and two down at zoom 15, in one tile at zoom 13.
const AREA = ["--bbox", "140.915,38.258,140.925,38.268", "--zoom", "13-15"];

/** A tile server whose next answers a test can replace. */
async function tileServer(image) {
  const tiles = { asked: [], faults: [] };
  tiles.server = createServer((request, response) => {
    tiles.asked.push({ path: request.url, agent: request.headers["user-agent"], time: performance.now() });
    const [status, headers, body] = tiles.faults.shift() ?? [200, {}, image];
    response.writeHead(status, headers).end(body);
  }).unref();
  tiles.url = `http://${await listen(tiles.server)}/{z}/{x}/{y}.png`;
  return tiles;
}

function fetchArea(node, url, name, ...flags) {
  const args = [
    "basemap",
    "fetch",
    name,
    "--data",
    node.data,
    "--url",
    url,
    "--credit",
    '<a href="/">試験用タイル</a>',
    ...flags,
  ];
  return new Promise((resolve) =>
    execFile(program, args, { env: { ...process.env, no_proxy: "*" } }, (error, out, err) =>
      resolve({ status: error?.code ?? 0, text: out + err }),
    ),
  );
}

async function greenTile({ page }) {
  const url = await page.evaluate(() => {
    const context = Object.assign(document.createElement("canvas"), { width: 256, height: 256 }).getContext("2d");
    context.fillStyle = "#22aa66";
    context.fillRect(0, 0, 256, 256);
    return context.canvas.toDataURL();
  });
  return Buffer.from(url.split(",")[1], "base64");
}

scenario("an area is fetched politely, resumed after a failure, and shown with its credit", async ({ box, tablet }) => {
  const post = await box();
  const desk = await tablet(post);
  const image = await greenTile(desk);
  const tiles = await tileServer(image);
  tiles.faults = [[429, { "Retry-After": "2" }], null, [404], null, [403]];
  const first = await fetchArea(post, tiles.url, "港", ...AREA, "--rate", "10");
  assert.equal(first.status, 1);
  assert.match(first.text, /answered 403.*run the same command again/s);
  assert.equal(tiles.asked[0].path, "/13/7302/3152.png");
  assert.match(tiles.asked[0].agent, /^xics\//);
  assert.ok(tiles.asked[1].time - tiles.asked[0].time >= 2000, "it waits as long as the server asks");

  const started = performance.now();
  assert.equal((await fetchArea(post, tiles.url, "港", ...AREA, "--rate", "10")).status, 0);
  const resumed = tiles.asked.slice(5).map(({ path }) => path);
  assert.ok(performance.now() - started >= 100 * (resumed.length - 1), "it keeps to the rate");
  assert.equal(resumed[0], tiles.asked[4].path);
  assert.ok(tiles.asked.slice(0, 4).every(({ path }) => !resumed.includes(path)));
  assert.match((await fetchArea(post, tiles.url, "港", ...AREA)).text, /^0 tiles fetched/m);
  assert.equal(tiles.asked.length, 5 + resumed.length);

  writeFileSync(join(post.data, "basemaps", "torn.mbtiles"), "not a database, though long enough to be taken for one");
  await desk.signIn("admin", "指揮所", { c: "140.92,38.263,15" });
  await eventually(() => desk.colourAt(20, 20), "#22aa66");
  await desk.sees(/^試験用タイル · Natural Earth$/);
  const tile = (path) => post.request("GET", `/api/basemaps/${path}`);
  const served = await tile("港/13/7302/3152");
  assert.deepEqual([served.headers.get("content-type"), served.bytes], ["image/png", image]);
  assert.equal((await tile("港/13/0/0")).status, 404);
  assert.equal((await tile("..%2Fxics/0/0/0")).status, 400);
  await desk.visit({ page: "admin", section: "maps" });
  await desk.sees("torn.mbtiles");
});

scenario("a fetch that cannot work says why and leaves no file", async ({ fleet }) => {
  const post = fleet.node("post");
  const tiles = await tileServer("<html>Sign in to this Wi-Fi</html>");
  for (const [url, flags, cause] of [
    [tiles.url, AREA, /not a PNG, JPEG or WebP/],
    [tiles.url.replace("{y}", "0"), AREA, /lacks \{y\}/],
    [tiles.url, ["--bbox", "128,30,146,46", "--zoom", "5-18"], /--max-tiles/],
    [tiles.url, ["--bbox", "38.2,140.9,38.3,141.0"], /--bbox/],
    [tiles.url, [...AREA.slice(0, 3), "15-13"], /--zoom/],
  ]) {
    const { status, text } = await fetchArea(post, url, "area", ...flags);
    assert.notEqual(status, 0);
    assert.match(text, cause);
    assert.equal(existsSync(join(post.data, "basemaps", "area.mbtiles")), false);
  }
  assert.equal(tiles.asked.length, 1);
});
