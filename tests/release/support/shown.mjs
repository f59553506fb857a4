// What a node shows through its public routes, and whether another version still shows all of it.
// The status's `digest` and counts of revisions are left out: a later format may reckon them differently.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";

const MODES = ["live", "drill"];
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const keyed = (list, key, value = (each) => each) => Object.fromEntries(list.map((each) => [key(each), value(each)]));
const brief = (value) => `${JSON.stringify(value)}`.slice(0, 200);

/** How `actual` falls short of `expected`, as lines. An object may gain keys; a list may not change its length. */
export function losses(expected, actual, path = "") {
  const kind = (value) => (Array.isArray(value) ? "list" : value === null ? "null" : typeof value);
  if (actual === undefined && expected !== undefined) return [`${path}: ${brief(expected)} is gone`];
  const changed = () => [`${path}: ${brief(expected)} became ${brief(actual)}`];
  if (kind(expected) !== kind(actual)) return changed();
  if (kind(expected) === "list" && expected.length !== actual.length)
    return [`${path}: ${expected.length} entries became ${actual.length}`];
  if (kind(expected) !== "list" && kind(expected) !== "object") return expected === actual ? [] : changed();
  return Object.entries(expected).flatMap(([key, value]) => losses(value, actual[key], `${path} ${key}`.trim()));
}

export function assertNothingLost(expected, actual, what) {
  const lines = losses(expected, actual);
  if (lines.length > 0) assert.fail(`${what} differs in ${lines.length} places:\n${lines.slice(0, 8).join("\n")}`);
}

async function hashOf(node, path) {
  const { status, bytes } = await node.request("GET", path);
  return status === 200 ? sha256(bytes) : status;
}

async function featuresOf(node, items, deleted) {
  const answer = await node.request("GET", `${items}?detail=true&limit=10000&deleted=${deleted}`);
  if (answer.status !== 200) return answer.status;
  assert.equal(answer.json.features.length, answer.json.numberMatched);
  const whole = async ({ replication: _, links: __, ...feature }) => {
    const item = `${items}/${feature.id}`;
    const files = [];
    for (const { id, thumbnail } of feature.attachments ?? []) {
      const file = `${item}/attachments/${id}`;
      files.push([await hashOf(node, file), thumbnail && (await hashOf(node, `${file}/thumbnail`))]);
    }
    return { ...feature, files, history: (await node.get(`${item}/history`)).revisions };
  };
  return Promise.all(answer.json.features.map(whole));
}

/** A release may add fields and choices to a layer that it ships, and reword its labels. */
async function definitionOf(node, layer, isShipped) {
  const answer = await node.request("GET", `/api/layers/${layer}`);
  if (answer.status !== 200) return answer.status;
  const { fields, ...rest } = answer.json;
  if (!isShipped) return { ...rest, fields };
  const essence = ({ type, choices = [] }) => ({ type, choices: Object.fromEntries(choices.map(({ ja }) => [ja, 1])) });
  return { priority: rest.priority, fields: keyed(fields, ({ name }) => name, essence) };
}

/**
 * All that a fleet shares, which is the same on any node that holds the same revisions.
 * The layers are named, and not asked of the node, so that one that it has lost is missed.
 */
export async function sharedBy(node, { shipped, defined }) {
  const shown = { accounts: (await node.get("/api/accounts")).accounts, units: (await node.get("/api/units")).units };
  for (const layer of [...shipped, ...defined]) {
    shown[`layers/${layer}`] = await definitionOf(node, layer, shipped.includes(layer));
    for (const mode of MODES) {
      const items = `/api/${mode}/collections/${layer}/items`;
      const [present, deleted] = await Promise.all([featuresOf(node, items, false), featuresOf(node, items, true)]);
      shown[`${mode}/${layer}`] = { present, deleted };
    }
  }
  for (const mode of MODES) {
    const { conflicts } = await node.get(`/api/${mode}/conflicts`);
    const place = ({ layer, id, field }) => `${layer} ${id} ${field}`;
    shown[mode] = {
      conflicts: conflicts.sort((a, b) => (place(a) < place(b) ? -1 : 1)),
      incidents: (await node.get(`/api/${mode}/incidents`)).incidents,
      lateEdits: await node.get(`/api/${mode}/late-edits`),
    };
  }
  const { nodes } = await node.status();
  shown.revoked = nodes.flatMap(({ revoked, id }) => (revoked ? [id] : [])).sort();
  return shown;
}

/** What a box's database and key hold beyond that: who it is, whom it dials, and who has its edits. */
export async function keptBy(node) {
  const { name, id, nodes } = await node.status();
  const { features } = await node.get("/api/live/collections/search_rescue/items?detail=true");
  return {
    name,
    id,
    nodes: Object.fromEntries(nodes.map(({ name, id, hub }) => [name, { id, hub }])),
    peers: (await node.get("/api/peers")).peers,
    receipts: Object.fromEntries(features.map(({ id, replication }) => [id, replication])),
    authority: await hashOf(node, "/xics-fleet.crt"),
  };
}

/** What comes of the files that an operator put in the folder, which no backup holds. */
export async function addedTo(node, { tile }) {
  const { addresses } = await node.status();
  // A base map's stamp follows its file's time, which a copy does not keep.
  const basemaps = (await node.get("/api/basemaps")).basemaps.map(({ stamp: _, ...rest }) => rest);
  return { https: Boolean(addresses.https), basemaps, tile: await hashOf(node, tile) };
}
