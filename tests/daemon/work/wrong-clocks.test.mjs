import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { tradeSticks } from "../support/apart.mjs";
import { fakeClock } from "../support/clocks.mjs";
import { fleetFor, rescueCase, rescues } from "../support/fleet.mjs";

const decade = 3652 * 86_400_000;
const setTime = (node, offset) => node.cli(["time", "set", new Date(Date.now() + offset).toISOString()]);
const addresses = (node, ...flags) =>
  node
    .features("search_rescue", ...flags)
    .map((each) => each.properties.address)
    .sort();
const add = (node, address) => node.post(rescues, rescueCase({ address }));
const reset = (node) => node.cli(["incident", "close", "--reset", "--yes"]);
const lateOn = async (node) =>
  (await node.get("/api/live/late-edits")).features.map((each) => each.properties.address).sort();

async function moment() {
  await sleep(20);
  const time = new Date().toISOString();
  await sleep(20);
  return time;
}

test("after a cell was stamped ten years ahead, edits made apart order by when they were made", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  setTime(post, decade);
  const item = await add(post, "甲");
  post.cli(["time", "reset"]);
  tradeSticks(fleet, post, unit);
  // Equal stamps would fall to the greater value, which is the earlier edit's.
  await post.patch(item, { address: "z" });
  await moment();
  await unit.patch(item, { address: "a" });
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit])
    assert.deepEqual([addresses(node), (await node.get(item)).conflicts.length], [["a"], 1]);
});

test("once the clock is corrected, the past shows what people saw", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const before = await moment();
  await sleep(1100);
  setTime(post, decade);
  const item = await add(post, "甲");
  post.cli(["time", "reset"]);
  const first = await moment();
  await post.patch(item, { address: "乙" });
  const second = await moment();
  await post.patch(item, { address: "丙" });
  assert.deepEqual(
    [before, first, second].map((at) => addresses(post, "--at", at)),
    [[], ["甲"], ["乙"]],
  );
});

test("a reset keeps what was held before the opening, whatever its stamps", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  setTime(unit, decade);
  await add(unit, "前から");
  tradeSticks(fleet, unit, post);
  post.cli(["incident", "open", "地震"]);
  await add(post, "今回");
  reset(post);
  assert.deepEqual(addresses(post), ["前から"]);
});

test("a reset removes what a box in 1970 added after it heard of the opening, and lists what it cannot judge", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), fleet.node("unit")];
  fakeClock(fleet, unit, 60_000 - Date.now());
  await unit.start();
  post.cli(["incident", "open", "地震"]);
  await add(unit, "いつか不明");
  tradeSticks(fleet, post, unit);
  await add(unit, "今回");
  tradeSticks(fleet, post, unit);
  const [incident] = (await post.get("/api/live/incidents")).incidents;
  const { unjudged } = await post.get(`/api/live/incidents/${incident.id}/reset`);
  assert.deepEqual(
    unjudged.features.map((each) => each.properties.address),
    ["いつか不明"],
  );
  reset(post);
  assert.deepEqual([addresses(post), await lateOn(post)], [["いつか不明"], ["いつか不明"]]);
});

test("a box that missed two resets has the edits of both incidents listed", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  for (const name of ["地震", "豪雨"]) {
    post.cli(["incident", "open", name]);
    await add(unit, name);
    await moment();
    reset(post);
  }
  tradeSticks(fleet, unit, post);
  assert.deepEqual(await lateOn(post), ["地震", "豪雨"]);
});

test("a position report that comes late never replaces a newer one", async (t) => {
  const post = await fleetFor(t).start("post");
  const report = (lon, minutesAgo) =>
    post.call("PUT", "/api/live/devices/tablet-1/position", {
      coordinates: [lon, 38],
      time: new Date(Date.now() - minutesAgo * 60_000).toISOString(),
    });
  await report(141, 1);
  await report(140, 30);
  assert.deepEqual(
    post.features("device_position").map((each) => each.geometry.coordinates),
    [[141, 38]],
  );
});

test("a late edit that a later reset went back to is still listed", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const item = await add(post, "平時");
  post.cli(["incident", "open", "地震"]);
  tradeSticks(fleet, post, unit);
  await unit.patch(item, { address: "地震" });
  await moment();
  reset(post);
  tradeSticks(fleet, post, unit);
  post.cli(["incident", "open", "豪雨"]);
  await post.patch(item, { address: "豪雨" });
  reset(post);
  assert.deepEqual([addresses(post), await lateOn(post)], [["地震"], ["地震"]]);
});
