// The comparison of docs/programs/copies.md, with a client written from that page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { feature, fleetFor, point, rescueCase, rescues } from "../support/fleet.mjs";

const layer = "/api/live/collections/search_rescue";

function partOf(id) {
  let hash = 2_166_136_261;
  for (const byte of Buffer.from(id.replaceAll("-", ""), "hex")) hash = Math.imul(hash ^ byte, 16_777_619);
  return (hash & 255).toString(16).padStart(2, "0");
}

function digestOf(features) {
  const sum = features.reduce((total, { tag }) => total + BigInt(`0x${tag}`), 0n);
  return (sum % 2n ** 48n).toString(16).padStart(12, "0");
}

class Copy {
  features = [];

  /** Returns the addresses of the features that were sent, and checks that the copy is then the node's. */
  async update(node, scope = {}) {
    const ask = (route, query) => node.get(`${layer}/${route}?${new URLSearchParams({ ...scope, ...query })}`);
    const { digest, parts } = await ask("digest", { held: digestOf(this.features) });
    const held = (names) => this.features.filter(({ id }) => names.includes(partOf(id)));
    const names = parts ? [...new Set([...Object.keys(parts), ...this.features.map(({ id }) => partOf(id))])] : [];
    const differing = names.filter((name) => (parts[name] ?? digestOf([])) !== digestOf(held([name])));
    const sent = [];
    this.answers = 0;
    for (let more = differing.length > 0; more; this.answers += 1) {
      const tags = held(differing).map(({ tag }) => tag);
      const answer = await ask("items", { "_copy:parts": differing.join(""), "_copy:held": tags.join("") });
      const stays = ({ id, tag }) => !answer.gone.includes(tag) && !answer.features.some((each) => each.id === id);
      this.features = [...this.features.filter(stays), ...answer.features];
      sent.push(...answer.features.map(({ properties }) => properties.address));
      more = answer.more;
    }
    assert.equal(digestOf(this.features), digest);
    return sent.sort();
  }

  get addresses() {
    return this.features.map(({ properties }) => properties.address).sort();
  }
}

const add = (node, address, ...place) => node.post(rescues, rescueCase({ address }, ...place));

test("a copy gets only what changed: edits, deletions and a reset, and nothing for a new field", async (t) => {
  const node = await fleetFor(t).start("post");
  const [a, b] = [await add(node, "a"), await add(node, "b"), await add(node, "c")];
  const copy = new Copy();
  assert.deepEqual(await copy.update(node), ["a", "b", "c"]);
  assert.deepEqual(await copy.update(node), []);
  await node.call("POST", "/api/layers", { id: "search_rescue", fields: [{ name: "犬", type: "integer" }] });
  assert.deepEqual(await copy.update(node), []);

  const incident = await node.post("/api/live/incidents", { name: "地震" });
  await node.patch(a, { victims: 2 });
  await node.call("DELETE", b);
  await add(node, "d");
  assert.deepEqual(
    [await copy.update(node), copy.addresses],
    [
      ["a", "d"],
      ["a", "c", "d"],
    ],
  );
  const edited = copy.features.find(({ id }) => a.endsWith(id));
  assert.deepEqual([edited.properties.victims, edited.versions], [2, (await node.get(a)).versions]);

  await node.call("POST", `${incident}/close`, { reset: true });
  assert.deepEqual(
    [await copy.update(node), copy.addresses],
    [
      ["a", "b"],
      ["a", "b", "c"],
    ],
  );
});

test("a copy follows a box that knows more, one that knows less, and one restored from a backup", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const [disputed] = [await add(post, "disputed"), await add(post, "shared")];
  tradeSticks(fleet, post, unit);
  post.cli(["backup", "-o", fleet.path("post.tar")]);
  await unit.patch(disputed, { victims: 1 });
  await post.patch(disputed, { victims: 2 });
  await add(post, "only at the post");
  await add(unit, "only at the unit");
  const copy = new Copy();
  await copy.update(post);
  assert.deepEqual(await copy.update(unit), ["disputed", "only at the unit"]);
  assert.deepEqual(copy.addresses, ["disputed", "only at the unit", "shared"]);
  await copy.update(post);

  // The post's value stays the winner, so only the conflict is news.
  tradeSticks(fleet, post, unit);
  assert.deepEqual(await copy.update(post), ["disputed", "only at the unit"]);
  assert.deepEqual(copy.features.find(({ id }) => disputed.endsWith(id)).conflicts, ["victims"]);
  assert.deepEqual(await copy.update(unit), []);

  await post.stop();
  post.cli(["restore", fleet.path("post.tar")]);
  await post.start();
  assert.deepEqual([await copy.update(post), copy.addresses], [["disputed"], ["disputed", "shared"]]);
});

test("a copy of an area has what is in it or has no place, and loses what moves out", async (t) => {
  const node = await fleetFor(t).start("post");
  const inside = await add(node, "inside", point(140, 38));
  const outside = await add(node, "outside", point(135, 35));
  await add(node, "nowhere", null);
  const [copy, area] = [new Copy(), { bbox: "139,37,141,39" }];
  assert.deepEqual(await copy.update(node, area), ["inside", "nowhere"]);
  await node.call("PATCH", inside, { geometry: point(130, 33) });
  assert.deepEqual([await copy.update(node, area), copy.addresses], [[], ["nowhere"]]);

  const byId = (held) => node.get(`${rescues}?_copy:ids=${outside.split("/").at(-1)}&_copy:held=${held}`);
  const [{ tag }] = (await byId("")).features;
  assert.deepEqual(await byId(tag), { type: "FeatureCollection", more: false, gone: [], features: [] });
  await node.call("DELETE", outside);
  assert.deepEqual((await byId(tag)).gone, [tag]);
});

test("large features come in several answers", async (t) => {
  const node = await fleetFor(t).start("post");
  const coordinates = Array.from({ length: 35_000 }, (_, at) => [140 + at / 70_001, 38 + at / 90_001]);
  for (const address of "abc") await add(node, address, { type: "LineString", coordinates });
  const copy = new Copy();
  assert.deepEqual([await copy.update(node), copy.answers], [["a", "b", "c"], 2]);
});

test("the copy's routes need a sign-in, hide the fleet's own layers, and name a wrong parameter", async (t) => {
  const node = await fleetFor(t).start("post");
  await node.post(rescues, feature(rescueCase().properties));
  for (const route of ["digest", "items?_copy:parts=00"]) {
    assert.equal((await node.request("GET", `${layer}/${route}`, undefined, {})).status, 401);
    assert.equal((await node.request("GET", `/api/live/collections/_accounts/${route}`)).status, 404);
  }
  for (const [route, field] of [
    ["digest?bbox=1,2", "bbox"],
    ["items?_copy:parts=0", "_copy:parts"],
    ["items?_copy:parts=zz", "_copy:parts"],
    ["items?_copy:parts=00&_copy:held=123", "_copy:held"],
    ["items?_copy:ids=1", "_copy:ids"],
  ]) {
    const { status, json } = await node.request("GET", `${layer}/${route}`);
    assert.deepEqual([status, json.field], [400, field], route);
  }
});
