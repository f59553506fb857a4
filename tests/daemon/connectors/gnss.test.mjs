import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { codesOf, day, errorOf, fakeClock } from "../support/clocks.mjs";
import { fleetFor, run, until } from "../support/fleet.mjs";

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

async function freePort() {
  const server = createServer();
  const port = await listening(server);
  await once(server.close(), "close");
  return port;
}

/** Five minutes of a receiver's sentences, two to the second. `quality` is GGA's: 0 no fix, 1 GPS, 8 simulated. */
function nmea(start, quality) {
  const sentence = (body) => {
    const sum = Buffer.from(body).reduce((a, b) => a ^ b);
    return `$${body}*${sum.toString(16).toUpperCase().padStart(2, "0")}\r\n`;
  };
  const place = "3815.7656,N,14055.3464,E";
  return Array.from({ length: 300 }, (_, second) => {
    const [, yy, mm, dd, ...clock] = new Date(start + second * 1000).toISOString().match(/\d\d/g);
    const time = `${clock.slice(0, 3).join("")}.00`;
    const mode = { 0: "N", 1: "A", 8: "S" }[quality];
    return (
      sentence(`GPRMC,${time},${quality ? "A" : "V"},${place},0.0,0.0,${dd}${mm}${yy},,,${mode}`) +
      sentence(`GPGGA,${time},${place},${quality},08,1.0,10.0,M,40.0,M,,`)
    );
  }).join("");
}

/** Debian's gpsd, fed by gpsfake. Returns a function that stops both. */
function receiver(t, fleet, port, sentences) {
  const fake = spawn("gpsfake", ["-1", "-q", "-c", "0.5", "-P", port, fleet.file(`${port}.nmea`, sentences)], {
    // gpsd would tell the machine's own message bus of the made-up fixes.
    env: { ...process.env, TMPDIR: fleet.folder, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${fleet.path("no-bus")}` },
    stdio: "ignore",
    detached: true,
  });
  const exited = once(fake, "exit");
  const stop = async () => {
    if (fake.exitCode === null && fake.signalCode === null) process.kill(-fake.pid, "SIGKILL");
    await exited;
    // gpsfake names this shared memory after the port, and leaves it behind.
    run("ipcrm", ["-M", `0x4770${port.toString(16).padStart(4, "0")}`]);
  };
  t.after(stop);
  return stop;
}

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
});

test("a receiver with no fix, or a simulated one, gives no time", async (t) => {
  const fleet = fleetFor(t);
  const check = async (quality) => {
    const port = await freePort();
    receiver(t, fleet, port, nmea(Date.now(), quality));
    const unit = await boxIn1970(fleet, port);
    await warned(unit, /no fix/);
    assert.equal(await sourceOf(unit), "estimate");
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
