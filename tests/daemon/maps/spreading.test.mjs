import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { agree, fleetFor, must, rescueCase, rescues, until } from "../support/fleet.mjs";
import { bulkyMap, mapIds, mapUrl, referencesOf } from "../support/maps.mjs";
import { Relay } from "../support/relay.mjs";

const shelfOf = ({ data }) => (existsSync(join(data, "references")) ? readdirSync(join(data, "references")) : []);
const tileOf = async (node, name) => (await node.call("GET", `${mapUrl(name)}/0/0/0`)).bytes;
const shows = (node, ...ids) =>
  until(`${node.name} shows ${ids}`, async () => (await mapIds(node)).join() === ids.sort().join());
const states = async (node) => (await referencesOf(node)).map(({ name, state }) => `${name} ${state}`);
const startAll = (fleet, ...names) => Promise.all(names.map((name) => fleet.start(name)));

async function relayTo(t, node, options) {
  const relay = await Relay.to(node, options);
  t.after(() => relay.close());
  return relay;
}

test("a map passes from box to box, says who has it, and is removed from all by any", async (t) => {
  const [site, unit, post] = await startAll(fleetFor(t), "site", "unit", "post");
  await site.call("PUT", mapUrl("港"), bulkyMap(600_000));
  await Promise.all([site.dial(unit), unit.dial(post)]);
  await shows(post, "港");
  assert.deepEqual(await tileOf(post, "港"), await tileOf(site, "港"));
  await until("the site hears", async () => (await referencesOf(site))[0].received_by.join() === "post,site,unit");

  await post.call("DELETE", mapUrl("港"));
  await until("the bytes are gone", () => [site, unit, post].every((node) => shelfOf(node).length === 0));
  assert.deepEqual(await referencesOf(site), []);
});

test("contacts that are each too short carry a map between them, and send little twice", async (t) => {
  const [site, post] = await startAll(fleetFor(t), "site", "post");
  await site.call("PUT", mapUrl("town"), bulkyMap(1_000_000));
  const relay = await relayTo(t, site, { cutAfter: 400_000 });
  await post.dial(relay);
  await shows(post, "town");
  assert.ok(relay.connections >= 3 && relay.bytes < 1_500_000, `${relay.bytes} bytes in ${relay.connections}`);
});

test("a new case overtakes a map that is on its way, and so does a smaller map", async (t) => {
  const [site, post] = await startAll(fleetFor(t), "site", "post");
  await site.call("PUT", mapUrl("region"), bulkyMap(8_000_000));
  await post.dial(await relayTo(t, site, { bytesPerSecond: 50_000 }));
  await until("it has begun", async () => (await referencesOf(post))[0]?.received > 0);
  const item = await site.post(rescues, rescueCase());
  await site.call("PUT", mapUrl("drone"), bulkyMap(20_000));
  await until("the case is there", () => post.has(item));
  await shows(post, "drone");
  assert.deepEqual(await states(post), ["drone here", "region waiting"]);
});

test("a metered link carries a map only when asked, and the old one serves until then", async (t) => {
  const fleet = fleetFor(t);
  const [site, post, hub] = await Promise.all([fleet.start("site"), fleet.start("post"), fleet.start("hub", "--hub")]);
  const old = bulkyMap(1_000);
  for (const node of [site, post]) await node.call("PUT", mapUrl("town"), old);
  const relay = await relayTo(t, hub);
  await Promise.all([site.dial(relay, true), post.dial(hub, true)]);
  await agree(site, hub, post);
  const before = await tileOf(post, "town");
  await site.call("PUT", mapUrl("town"), bulkyMap(500_000));
  await site.post(rescues, rescueCase());
  await agree(site, hub, post);
  assert.deepEqual(await states(post), ["town waiting", "town outdated"]);
  assert.deepEqual(await tileOf(post, "town"), before);
  assert.ok(relay.bytes < 50_000 && shelfOf(hub).length === 0);

  await post.call("POST", `/api/references/${(await referencesOf(post))[0].id}/fetch`);
  await until("it has come through the hub", async () => (await states(post)).join() === "town here");
  assert.deepEqual(await tileOf(post, "town"), await tileOf(site, "town"));
  await until("the old one is gone", () => shelfOf(post).length === 1);
});

test("two sites' pictures of one name are both kept, whether they were added apart or not", async (t) => {
  const fleet = fleetFor(t);
  const [north, south, west] = await startAll(fleet, "north", "south", "west");
  const photograph = (node, shade) => {
    const placing = "-outsize 32 32 -a_srs EPSG:4326 -a_ullr 140.9 38.3 140.91 38.29 -bands 3 -burn";
    must("gdal_create", [...placing.split(" "), shade, fleet.path("ortho.tif")]);
    return node.import(fleet.path("ortho.tif")).overlay;
  };
  assert.deepEqual([photograph(north, 10), photograph(south, 20)], ["ortho", "ortho"]);
  await Promise.all([north.dial(south), west.dial(south)]);
  await shows(west, "ortho", "ortho (south)");
  assert.equal(photograph(west, 30), "ortho (west)");
  await shows(north, "ortho", "ortho (south)", "ortho (west)");
});

test("a picture replaces one of its name only if it shows the same place, and says so", async (t) => {
  const fleet = fleetFor(t);
  const site = await fleet.start("site");
  const photograph = (west) => {
    const placing = `-outsize 32 32 -a_srs EPSG:4326 -a_ullr ${west} 38.3 ${west + 0.01} 38.29 -bands 3`;
    must("gdal_create", [...placing.split(" "), fleet.path("ortho.tif")]);
    const { overlay, warnings } = site.import(fleet.path("ortho.tif"));
    return [overlay, /replaces the earlier/.test(warnings.join())];
  };
  assert.deepEqual([140.9, 140.908, 140.9082].map(photograph), [
    ["ortho", false],
    ["ortho 2", false],
    ["ortho 2", true],
  ]);
  await shows(site, "ortho", "ortho 2");
  assert.match(site.cli(["import", fleet.path("ortho.tif")]).out, /"ortho 2"\. The other boxes will get it/);
});

test("a copy that has rotted is not taken, and is mended from a box that has a sound one", async (t) => {
  const [site, unit, post] = await startAll(fleetFor(t), "site", "unit", "post");
  const map = bulkyMap(100_000);
  await site.call("PUT", mapUrl("town"), map);
  await unit.dial(site);
  await shows(unit, "town");
  await unit.hangUp(site);
  const copy = (node) => join(node.data, "references", shelfOf(node)[0]);
  writeFileSync(copy(unit), Buffer.from(map).fill(0, 50_000, 50_010));
  await post.dial(unit);
  await until("the unit drops it", async () => (await states(unit)).join() === "town waiting");
  assert.deepEqual(await mapIds(post), []);
  await unit.dial(site);
  await shows(post, "town");
  assert.deepEqual(readFileSync(copy(post)), map);
});

test("a stick carries maps last, leaves out what does not fit, and carries their removal", async (t) => {
  const fleet = fleetFor(t);
  const [site, post] = [await fleet.start("site"), fleet.node("post")];
  await site.call("PUT", mapUrl("small"), bulkyMap(300_000));
  await site.call("PUT", mapUrl("large"), bulkyMap(900_000));
  await site.post(rescues, rescueCase());
  const stick = fleet.path("stick.xics");
  const carry = (from, to, ...flags) => {
    const { err } = from.cli(["pack", "-o", stick, ...flags]);
    to.cli(["unpack", stick]);
    return err;
  };
  assert.match(carry(site, post, "--max-size", "500K"), /Left out 1 file \(900/);
  assert.equal(post.features("search_rescue").length, 1);
  assert.match(post.cli(["basemap", "list"]).out, /large.*waiting, 0% here\n.*small.*from "site"\there/);
  carry(site, post);
  assert.equal(shelfOf(post).length, 2);

  carry(post, site, "--for", "site");
  assert.ok(statSync(stick).size < 50_000, "what a box has received is not packed for it");
  site.cli(["basemap", "remove", "large"]);
  carry(site, post, "--for", "post");
  assert.equal(shelfOf(post).length, 1);
});

test("a box that no longer has a map is not said to have it, so a stick for it carries the map", async (t) => {
  const fleet = fleetFor(t);
  const [site, post] = [await fleet.start("site"), fleet.node("post")];
  const map = bulkyMap(10_000);
  const met = new Set();
  const carry = (from, to) => {
    from.cli(["pack", "-o", fleet.path("stick.xics"), ...(met.has(to) ? ["--for", to.name] : [])]);
    to.cli(["unpack", fleet.path("stick.xics")]);
    met.add(from);
  };
  const trade = () => {
    carry(site, post);
    carry(post, site);
  };
  const holders = async () => (await referencesOf(site))[0].received_by;
  await site.call("PUT", mapUrl("town"), map);
  trade();
  assert.deepEqual(await holders(), ["post", "site"]);

  await site.call("DELETE", mapUrl("town"));
  trade();
  await site.call("PUT", mapUrl("town"), map);
  assert.deepEqual(await holders(), ["site"], "removed, and added again");
  trade();
  assert.equal(shelfOf(post).length, 1);

  await site.call("DELETE", mapUrl("town"));
  await site.call("PUT", mapUrl("town"), map);
  trade();
  assert.deepEqual(await holders(), ["post", "site"], "it never heard of the removal");

  post.cli(["backup", "-o", fleet.path("post.tar")]);
  rmSync(post.data, { recursive: true });
  post.cli(["restore", fleet.path("post.tar")]);
  trade();
  assert.deepEqual(await holders(), ["site"], "restored onto a new card from a backup, which has no maps");
  trade();
  assert.equal(shelfOf(post).length, 1);
});

test("only an administrator changes the maps, and a tab's choice reaches every box", async (t) => {
  const [site, post] = await startAll(fleetFor(t), "site", "post");
  site.cli(["user", "add", "crew", "--role", "editor"], { input: "four words long\n" });
  const crew = { authorization: `Basic ${Buffer.from("crew:four words long").toString("base64")}` };
  await site.call("PUT", mapUrl("town"), bulkyMap(10));
  const [{ id }] = await referencesOf(site);
  const tab = "/api/tab-maps/responder.rescue";
  for (const [method, path] of [
    ["DELETE", `/api/references/${id}`],
    ["POST", `/api/references/${id}/fetch`],
    ["POST", `${mapUrl("town")}/share`],
    ["PUT", tab],
  ])
    assert.equal((await site.request(method, path, undefined, crew)).status, 403);
  for (const opacity of [2, -1, "half"]) assert.equal((await site.request("PUT", tab, { opacity })).status, 400);
  await site.call("PUT", tab, { basemap: "town", opacity: 0.5 });
  await site.dial(post);
  await agree(site, post);
  assert.deepEqual((await post.get("/api/tab-maps")).tabs, { "responder.rescue": { basemap: "town", opacity: 0.5 } });
});
