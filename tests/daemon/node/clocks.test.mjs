import assert from "node:assert/strict";
import { test } from "node:test";
import { codesOf, day, errorOf, fakeClock, hour, isRight, year } from "../support/clocks.mjs";
import { agree, fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";

/** Each overwrites what the other wrote, and the later edit must win whatever the clocks say. */
async function takeTurns(first, second, item) {
  for (const [turn, node] of [first, second, first, second].entries()) {
    await node.patch(item, { note: `${turn} ${Math.random()}` });
    const { note } = (await node.get(item)).properties;
    await agree(first, second);
    for (const each of [first, second]) assert.equal((await each.get(item)).properties.note, note);
    assert.ok(note.startsWith(`${turn} `));
  }
  assert.deepEqual((await first.get("/api/live/conflicts")).conflicts, []);
}

test("a box that boots in 1970 syncs, takes its time from a sound peer, and lets go when it is corrected", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), fleet.node("unit")];
  const setClock = fakeClock(fleet, unit, 60_000 - Date.now());
  await unit.start();
  assert.match((await unit.status()).warnings[0], /clock is not set: it shows 1970-01-01/);
  const item = await unit.post(rescues, rescueCase());
  await unit.dial(post);
  await until("it has the time", () => isRight(unit));
  assert.equal((await unit.status()).clock.source, "peer");
  await takeTurns(unit, post, item);
  assert.ok(await isRight(post));

  setClock(0);
  await until("it trusts its own clock", async () => (await unit.status()).clock.source === "system");
  await until("the warnings are gone", async () => (await codesOf(unit)).length + (await codesOf(post)).length === 0);
  assert.ok(await isRight(unit));
});

test("an hour of skew shows on both boxes, drags neither, and an administrator can mend it", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), fleet.node("unit")];
  fakeClock(fleet, unit, hour);
  await unit.start("--peer", post.listen);
  await takeTurns(unit, post, await unit.post(rescues, rescueCase()));
  const status = await post.status();
  assert.match(status.warnings[0], /clock of unit is 1 hour ahead/);
  assert.ok(Math.abs(status.peers[0].clock_offset_ms - hour) < 30_000 && (await isRight(post)));
  assert.deepEqual(await codesOf(unit), ["clock_skew"]);

  unit.cli(["time", "set", new Date().toISOString()]);
  await until("the warning is gone", async () => (await codesOf(post)).length === 0);
  await unit.stop();
  await unit.start();
  assert.ok(await isRight(unit));
});

test("a box ten years ahead spoils only the cells that it wrote, and lends its time to nobody", async (t) => {
  const fleet = fleetFor(t);
  const [post, ahead, unset] = [await fleet.start("post"), fleet.node("ahead"), fleet.node("unset")];
  const setClock = fakeClock(fleet, ahead, 10 * year);
  fakeClock(fleet, unset, 60_000 - Date.now());
  await ahead.start("--peer", post.listen);
  await unset.start("--peer", ahead.listen);
  const item = await ahead.post(rescues, rescueCase());
  await takeTurns(ahead, post, item);
  await agree(post, unset);
  assert.ok((await errorOf(unset)) < year && (await codesOf(ahead)).includes("clock_ahead"));
  const fresh = await post.get(await post.post(rescues, rescueCase()));
  assert.ok(Date.parse(fresh.updated) - Date.now() < hour);

  await ahead.stop();
  setClock(0);
  await ahead.start();
  assert.ok((await codesOf(ahead)).includes("clock_behind"));
  await ahead.dial(post);
  await until(
    "the peer has confirmed the correction",
    async () => (await codesOf(ahead)).length === 0 && isRight(unset),
  );
  await takeTurns(ahead, post, item);
});

test("a box back after a year loses nothing and brings back nothing deleted", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  const clocks = [post, unit].map((node) => fakeClock(fleet, node, 0));
  await (await unit.start()).dial(await post.start());
  const deleted = await post.post(rescues, rescueCase());
  await agree(post, unit);
  await unit.hangUp(post);
  const kept = await unit.post(rescues, rescueCase());
  await post.call("DELETE", deleted);
  for (const node of [post, unit]) await node.stop();
  for (const setClock of clocks) setClock(year);
  await (await unit.start()).dial(await post.start());
  await agree(post, unit);
  assert.deepEqual([await post.has(kept), await post.has(deleted), await unit.has(deleted)], [true, false, false]);
});

test("a box days behind a hub takes its time and says so, unless an administrator has set its own", async (t) => {
  const fleet = fleetFor(t);
  const [hub, unit, fast] = [fleet.node("hub"), fleet.node("unit"), fleet.node("fast")];
  // The others are ahead, since a clock before the build date would not be plausible.
  fakeClock(fleet, hub, 4 * day);
  fakeClock(fleet, fast, 2 * year);
  await Promise.all([hub.start("--hub"), fast.start("--hub")]);
  await unit.start("--peer", fast.listen);
  await takeTurns(unit, fast, await unit.post(rescues, rescueCase()));
  assert.ok(await isRight(unit));
  await unit.hangUp(fast);

  await unit.dial(hub);
  await until("it has the hub's time", async () => Math.abs((await errorOf(unit)) - 4 * day) < 30_000);
  assert.equal((await unit.status()).clock.source, "peer");
  await until("it says so", async () => (await codesOf(unit)).join() === "clock_borrowed");
  unit.cli(["time", "set", new Date().toISOString()]);
  await unit.hangUp(hub);
  await unit.dial(hub);
  await takeTurns(unit, hub, await unit.post(rescues, rescueCase()));
  assert.ok(await isRight(unit));
});

test("a box with no time takes it from most of its signed-in tablets, until it meets a sound box", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), fleet.node("unit")];
  fakeClock(fleet, unit, 60_000 - Date.now());
  await unit.start();
  const tell = async (text, token = unit.token, path = "/api/session") =>
    (await unit.request("GET", path, undefined, { authorization: `Bearer ${token}`, "x-tablet-time": text })).status;
  assert.equal(await tell(`${Date.now()} a`, "wrong"), 401);
  assert.equal(await tell(`${Date.now()} a`, "wrong", "/healthz"), 200);
  for (const text of ["", "noon a", "0 a", "9223372036854775807 a", `${Date.now()}`])
    assert.equal(await tell(text), 200);
  assert.equal((await unit.status()).clock.source, "estimate");

  await tell(`${Date.now() + 9 * day} fast`);
  await tell(`${Date.now() + hour} a`);
  assert.deepEqual(await codesOf(unit), ["clock_tablets_differ"]);
  await tell(`${Date.now() + hour} b`);
  await tell(`${Date.now() + 9 * day} fast`);
  assert.ok(Math.abs((await errorOf(unit)) - hour) < 30_000);
  assert.deepEqual(await codesOf(unit), ["clock_from_tablets"]);
  assert.match(unit.cli(["status"]).out, /UTC \(tablets\)/);

  await unit.dial(post);
  await until("it has the peer's time", () => isRight(unit));
  await tell(`${Date.now() + hour} c`);
  assert.ok((await isRight(unit)) && (await unit.status()).clock.source === "peer");
});
