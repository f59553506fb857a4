// What the browser tests need of nodes, beyond the fleet that all process tests share.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { point, rescueCase } from "../../support/fleet.mjs";

export const PASSWORD = "field-test-1";
/** Generous, because nothing here measures speed. */
export const PATIENCE_MS = Number(process.env.XICS_PATIENCE_MS ?? 45_000);
/** Where the tests' features are, and the map with them. */
export const HERE = [140.92244, 38.26276];

/** Waits until `read` gives `expected`, and otherwise fails showing what it gave last. */
export async function eventually(read, expected = true) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(40)) {
    try {
      return assert.deepEqual(await read(), expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export function portOf(address) {
  return Number(address.split(":").at(-1));
}

/** `place` is a point's coordinates, or null. Returns the feature's path. */
export function add(node, layer, properties, place = HERE, { mode = "live", time } = {}) {
  return node.post(`/api/${mode}/collections/${layer}/items`, {
    type: "Feature",
    geometry: place && point(...place),
    properties,
    time,
  });
}

/** As add, with a value for each required field that `properties` leaves out. */
export async function addFilled(node, layer, properties, ...rest) {
  const { fields } = (await node.get("/api/layers")).layers.find(({ id }) => id === layer);
  const required = fields.filter((field) => field.required).map(({ name, choices }) => [name, choices?.[0].ja ?? "-"]);
  return add(node, layer, { ...Object.fromEntries(required), ...properties }, ...rest);
}

export function addCase(node, properties, ...rest) {
  return add(node, "search_rescue", rescueCase(properties).properties, ...rest);
}

export async function items(node, layer) {
  return (await node.get(`/api/live/collections/${layer}/items`)).features;
}

/** One for each role, named after it. */
export async function addAccounts(node) {
  for (const role of ["admin", "editor", "viewer"])
    await node.call("PUT", `/api/accounts/${role}`, { role, password: PASSWORD });
}
