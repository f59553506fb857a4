import assert from "node:assert/strict";
import { createServer } from "node:net";
import { test } from "node:test";
import { codesOf, day, errorOf, fakeClock } from "../support/clocks.mjs";
import { fleetFor, until } from "../support/fleet.mjs";
import { freePort, listening, nmea, receiver } from "../support/gnss.mjs";

function boxIn1970(fleet, port) {
  const node = fleet.node(`unit-${port}`);
  fakeClock(fleet, node, 60_000 - Date.now());
  return node.start("--gpsd", `127.0.0.1:${port}`);
}

const sourceOf = async (node) => (await node.status()).clock.source;
const warned = (node, words) =>
  until(`it warns of ${words}`, async () =>
    (await node.status()).notices.find(({ code, text }) => code === "gnss" && words.test(text)),
  );

test("a box in 1970 takes the time once gpsd is there, and says when it last worked once it is gone", async (t) => {
  const fleet = fleetFor(t);
  const port = await freePort();
  const unit = await boxIn1970(fleet, port);
  assert.equal((await warned(unit, /cannot reach gpsd.*has not worked/)).last_worked, null);
  const stop = receiver(t, fleet, port, nmea(Date.now() + 3 * day, 1));
  await until("it has the receiver's time", async () => (await sourceOf(unit)) === "gnss");
  // The recording starts late by as long as gpsfake takes to start.
  assert.ok(Math.abs((await errorOf(unit)) - 3 * day) < 120_000);
  await until("the warnings are gone", async () => (await codesOf(unit)).length === 0);
  await stop();
  const notice = await warned(unit, /last worked at/);
  assert.ok(Math.abs(Date.parse(notice.last_worked) - Date.now() - 3 * day) < 120_000);
  assert.equal(await sourceOf(unit), "gnss");
  const { coordinates, time } = (await unit.status()).gnss.position;
  assert.deepEqual(coordinates, [140.92244, 38.26276]);
  assert.ok(Math.abs(Date.parse(time) - Date.parse(notice.last_worked)) < 1000, "it keeps the time of its last fix");
});

test("a receiver with no fix, or a simulated one, gives no time and no position", async (t) => {
  const fleet = fleetFor(t);
  const check = async (quality) => {
    const port = await freePort();
    receiver(t, fleet, port, nmea(Date.now(), quality));
    const unit = await boxIn1970(fleet, port);
    await warned(unit, /no fix/);
    assert.equal(await sourceOf(unit), "estimate");
    assert.equal((await unit.status()).gnss.position, null);
  };
  await Promise.all([0, 8].map(check));
});

test("a flood and nonsense are warned of, and a week number that has rolled over is mended", async (t) => {
  const fleet = fleetFor(t);
  const era = 1024 * 7 * day;
  // gpsd mends the dates of NMEA itself, so a server stands in for it.
  const fix = () => `${JSON.stringify({ class: "TPV", mode: 3, time: new Date(Date.now() - era) })}\n`;
  let say = () => "x".repeat(100_000);
  const server = createServer((socket) => {
    const timer = setInterval(() => socket.write(say()), 200);
    socket.on("error", () => {}).on("close", () => clearInterval(timer));
    socket.resume();
  });
  t.after(() => server.close());
  const unit = await boxIn1970(fleet, await listening(server));
  await warned(unit, /a report is longer than/);
  say = () => "HTTP/1.1 400 Bad Request\n";
  await warned(unit, /gpsd's report/);
  say = fix;
  await until("it has the time", async () => (await sourceOf(unit)) === "gnss");
  assert.ok(Math.abs(await errorOf(unit)) < 30_000);
});

test("the connector is off until it is given an address, and refuses what is not one", async (t) => {
  const node = await fleetFor(t).start("unit");
  assert.equal((await node.status()).gnss, null);
  await node.stop();
  const { status, err } = node.attempt(["serve", "--gpsd", "127.0.0.1:0"]);
  assert.notEqual(status, 0);
  assert.match(err, /gpsd needs an IP address and a port/);
});
