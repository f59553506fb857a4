// One source's lists, imported on three boxes in any order and any number of times, with sticks in between.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fleetFor } from "../support/fleet.mjs";

const SEEDS = Number(process.env.XICS_SEEDS ?? 15);
const [EDITIONS, ROWS] = [5, 4];

function picker(seed) {
  let state = seed * 7919;
  return (count) => {
    state = (state * 48271) % 2147483647;
    return Math.floor(state / 128) % count;
  };
}

const carry = async (from, to) => to.call("POST", "/api/bundle", (await from.call("GET", "/api/bundle")).bytes);

async function play(nodes, seed) {
  const pick = picker(seed);
  const layer = `list${seed}`;
  const items = `/api/live/collections/${layer}/items`;
  await nodes[0].call("POST", "/api/layers", {
    id: layer,
    fields: ["no", "count"].map((name) => ({ name, type: "text" })),
  });
  for (const node of nodes.slice(1)) await carry(nodes[0], node);
  const editions = Array.from({ length: EDITIONS }, () => Array.from({ length: ROWS }, () => `v${pick(3)}`));
  const load = (node, day) =>
    node.call(
      "POST",
      `/api/import?name=2024010${day + 1}.csv&layer=${layer}&key=no`,
      `no,count\n${editions[day].map((count, no) => `${no},${count}\n`).join("")}`,
    );
  const story = [];
  const shuffle = async (steps) => {
    for (let step = 0; step < steps; step += 1) {
      const [at, to, day] = [pick(3), pick(3), pick(EDITIONS)];
      const carries = at !== to && pick(2) === 0;
      story.push(carries ? `${at}>${to}` : `${at}:${day}`);
      await (carries ? carry(nodes[at], nodes[to]) : load(nodes[at], day));
      await sleep(2);
    }
  };
  await shuffle(pick(10));
  const unit = nodes[pick(3)];
  await load(unit, EDITIONS - 1);
  const expected = [...editions.at(-1)];
  const counted = (await unit.get(items)).features.find((each) => each.properties.no === "0");
  await sleep(5);
  await unit.patch(`${items}/${counted.id}`, { count: "counted" });
  expected[0] = "counted";
  story.push(`${unit.name} loads the last and counts`);
  await shuffle(pick(10));
  for (const from of [...nodes, ...nodes]) for (const to of nodes) if (from !== to) await carry(from, to);
  for (const node of nodes) {
    const shown = [];
    for (const { properties } of (await node.get(items)).features) shown[properties.no] = properties.count;
    const { conflicts } = await node.status();
    assert.deepEqual(
      [shown, conflicts],
      [expected, 0],
      `seed ${seed} on ${node.name}: ${story}; ${editions.join(" ")}; ${shown}; ${conflicts} conflicts`,
    );
  }
}

test("every box ends with the newest list and the count that a unit made after it, and with no conflict", async (t) => {
  for (let seed = 1; seed <= SEEDS; seed += 1)
    await t.test(`seed ${seed}`, async (each) => {
      const fleet = fleetFor(each);
      await play(await Promise.all(["0", "1", "2"].map((name) => fleet.start(name))), seed);
    });
});
