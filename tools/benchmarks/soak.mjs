import assert from "node:assert/strict";
import { randomBytes, randomInt } from "node:crypto";
import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { agree, Fleet, rescueCase, rescues } from "../../tests/daemon/support/fleet.mjs";
import { Relay } from "../../tests/daemon/support/relay.mjs";
import { median, memoryOf } from "./measure.mjs";

const minutes = Number(process.argv[2]);
const pick = (items) => items[randomInt(items.length)];
const fleet = new Fleet();
const relays = [];
const items = [];
const totals = { edits: 0, photos: 0, cuts: 0, restarts: 0 };

async function edit(node) {
  const item = items.length > 0 && randomInt(5) > 0 ? pick(items.slice(-50)) : undefined;
  if (!item) items.push(await node.post(rescues, rescueCase()));
  else if (!(await node.has(item))) return;
  else if (randomInt(40) > 0)
    await node.patch(item, { victims: randomInt(1000), note: randomBytes(20).toString("hex") });
  else {
    await node.post(`${item}/attachments?name=a.bin`, randomBytes(100_000));
    totals.photos += 1;
  }
  totals.edits += 1;
}

try {
  const nodes = [];
  for (let number = 0; number < 10; number += 1) nodes.push(await fleet.start(`node-${number}`));
  for (const [number, node] of nodes.entries())
    for (const step of [1, 3]) {
      relays.push(await Relay.to(nodes[(number + step) % 10]));
      await node.dial(relays.at(-1));
    }
  // Half are never restarted, so that a leak has the whole time to show.
  const [steady, restarting] = [nodes.slice(0, 5), nodes.slice(5)];
  const samples = [];
  const rested = [];
  const largestMemory = () => Math.max(...steady.map((node) => memoryOf(node, "VmRSS")));
  const start = Date.now();
  for (let tick = 1; Date.now() - start < minutes * 60_000; tick += 1) {
    await Promise.all([edit(pick(nodes)), sleep(200)]);
    if (tick % 15 === 0) {
      for (const socket of pick(relays).sockets) socket.destroy();
      totals.cuts += 1;
    }
    if (tick % 100 === 0) {
      const node = pick(restarting);
      await node.stop(pick(["SIGKILL", "SIGTERM"]));
      await node.start();
      totals.restarts += 1;
    }
    if (tick % 25 === 0)
      samples.push({
        memory: largestMemory(),
        descriptors: Math.max(...steady.map((node) => readdirSync(`/proc/${node.process.pid}/fd`).length)),
      });
    // A busy node's page caches grow with the database, up to their limit. A quiet one gives them back, and a leak stays.
    if (Date.now() - start >= (rested.length + 1) * minutes * 10_000) {
      await sleep(10_000);
      rested.push(largestMemory());
    }
  }
  await agree(...nodes);
  for (const node of nodes) {
    assert.equal((await node.get(`${rescues}?limit=1`)).numberMatched, items.length);
    node.cli(["check"]);
  }
  console.log(
    `${minutes} minutes: ${Object.entries(totals)
      .map(([name, count]) => `${count} ${name}`)
      .join(", ")}; all agree`,
  );
  const sixths = (key) =>
    Array.from({ length: 6 }, (_, part) =>
      median(
        samples.slice((part * samples.length) / 6, ((part + 1) * samples.length) / 6).map((sample) => sample[key]),
      ),
    );
  const [memory, descriptors] = [sixths("memory"), sixths("descriptors")];
  console.log(
    `By sixths of the run, the largest steady node: ${memory.map((each) => each.toFixed(1)).join(", ")} MiB; ${descriptors.join(", ")} descriptors`,
  );
  console.log(`At rest after each sixth: ${rested.map((each) => each.toFixed(1)).join(", ")} MiB`);
  assert.ok(memory[5] < 1.25 * memory[2] && rested.at(-1) < 1.1 * rested[1], "memory grows");
  assert.ok(descriptors[5] <= descriptors[2] + 4, "descriptors leak");
} finally {
  for (const relay of relays) relay.close();
  await fleet.close();
}
