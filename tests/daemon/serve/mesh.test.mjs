import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { Airwaves, whyNoNamespaces } from "../support/airwaves.mjs";
import { agree, alerts, feature, fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";

const options = { skip: whyNoNamespaces() };

function airwavesFor(t) {
  const air = new Airwaves(fleetFor(t));
  t.after(() => air.close());
  return air;
}

test("boxes find each other by IPv6 alone, keep one link each, and mend a partition", options, async (t) => {
  const air = airwavesFor(t);
  const boxes = [await air.box("a"), await air.box("b"), await air.box("c")];
  const [a, b, c] = boxes;
  const item = await a.post(rescues, rescueCase());
  for (const box of boxes) air.plugIn(box);
  await agree(...boxes);
  await until("each has one link to each other", () => boxes.every((box) => air.linksOf(box) === 2));
  assert.match((await a.status()).peers[0].address, /^\[fe80::/);

  air.arrange([[a, b]]);
  await a.patch(item, { victims: 1 });
  await c.patch(item, { victims: 2 });
  await agree(a, b);
  assert.equal((await c.get(item)).properties.victims, 2);
  assert.equal((await b.get(item)).properties.victims, 1);
  air.arrange([boxes]);
  await agree(...boxes);
  assert.equal((await b.get("/api/live/conflicts")).conflicts.length, 1);
});

test("by IPv4 alone, through a change of address and an interface that goes and returns", options, async (t) => {
  const air = airwavesFor(t);
  const [a, b] = [await air.box("a"), await air.box("b")];
  air.plugIn(a, "192.0.2.1");
  for (const change of [
    () => air.plugIn(b, "192.0.2.2"),
    () => air.setAddress(b, "192.0.2.3"),
    () => {
      air.unplug(b);
      air.plugIn(b, "192.0.2.4");
    },
  ]) {
    change();
    const item = await b.post(rescues, rescueCase());
    await until("the edit has crossed", () => a.has(item));
  }
});

test("a courier joins two islands that never meet, through 20% loss", options, async (t) => {
  const air = airwavesFor(t);
  const west = [await air.box("west-1"), await air.box("west-2")];
  const east = [await air.box("east-1"), await air.box("east-2")];
  const courier = await air.box("courier");
  air.arrange([west, east], 20);
  for (const box of air.boxes) {
    air.plugIn(box);
    await box.post(rescues, rescueCase({ note: box.name }));
  }
  for (const [visited, other] of [
    [west, east],
    [east, west],
    [west, east],
  ]) {
    air.arrange([[...visited, courier], other], 20);
    await agree(...visited, courier);
  }
  await agree(...air.boxes);
  assert.equal((await west[0].get(rescues)).numberMatched, 5);
  assert.ok((await west[0].status()).peers.every((peer) => !peer.name.startsWith("east")));
});

test("at 64 kbit/s an alert overtakes thousands of features and a photo", options, async (t) => {
  const air = airwavesFor(t);
  const [a, b] = [await air.box("a"), await air.box("b")];
  a.import(
    air.fleet.geojson(
      "many.geojson",
      Array.from({ length: 5000 }, () => feature({ name: randomBytes(24).toString("hex") })),
    ),
  );
  await a.post(`${await a.post(rescues, rescueCase())}/attachments?name=a.bin`, randomBytes(3_000_000));
  for (const box of [a, b]) {
    air.plugIn(box);
    air.slow(box, "64kbit");
  }
  const received = async () => (await b.status()).peers[0]?.bytes_received ?? 0;
  await until("the transfer is well under way", async () => (await received()) > 50_000);
  const alert = await a.post(alerts, feature({ message: "退避", level: "emergency" }, null));
  const before = await received();
  await until("the alert has come", () => b.has(alert));
  // Counted in bytes, so that a busy machine does not matter: the link carries 40 kB in five seconds.
  assert.ok((await received()) - before < 32_000);
  assert.ok((await b.get("/api/live/collections/many")).count < 5000);
});
