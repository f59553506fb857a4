// Old and new nodes sync both ways, by link and by stick, and relay for each other.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { agree, alerts, feature, must, rescueCase, rescues, until } from "../../daemon/support/fleet.mjs";
import { bulkyMap, mapIds, mapUrl, referencesOf } from "../../daemon/support/maps.mjs";
import { bearing, dispute, enrol, LAYERS, PASSWORD, photo, signIn, waterPoints, work } from "../support/scene.mjs";
import { assertNothingLost, losses, sharedBy } from "../support/shown.mjs";
import { programs, releasedFleetFor, upgraded } from "./release.mjs";

/** Only there to end a hung test. */
const PATIENCE_MS = Number(process.env.XICS_PATIENCE_MS ?? 45_000);

async function boxOf(fleet, age, name, ...flags) {
  const node = Object.assign(enrol(fleet, `${age}-${name}`, programs[age]), { age });
  node.trace = fleet.path(`${node.name}.sent`);
  return node.start("--trace-messages", node.trace, ...flags);
}

/** Waits until each node shows all that any other does, except what a new one adds to an old one's answers. */
async function showTheSame(nodes) {
  const pairs = nodes.flatMap((from) =>
    nodes.filter((to) => to !== from && (from.age === "old" || to.age === "new")).map((to) => [from, to]),
  );
  for (const end = Date.now() + PATIENCE_MS; ; await sleep(100)) {
    const shown = new Map();
    let awaited = 0;
    for (const node of nodes) {
      shown.set(node, await sharedBy(node, LAYERS));
      awaited += (await node.status()).replication.attachments.awaited;
    }
    const differing = pairs.find(([from, to]) => losses(shown.get(from), shown.get(to)).length > 0);
    if (!differing && awaited === 0) return;
    if (Date.now() < end) continue;
    assert.ok(differing, "attachments did not arrive");
    const [from, to] = differing;
    assertNothingLost(shown.get(from), shown.get(to), `${to.name}, beside ${from.name},`);
  }
}

/** Links each node to the next for as long as it takes. */
async function overLinks(...chain) {
  const links = chain.slice(1).map((next, index) => [chain[index], next]);
  for (const [dialler, listener] of links) await dialler.dial(listener);
  await showTheSame(chain);
  for (const [dialler, listener] of links) await dialler.hangUp(listener);
}

/** Carries a stick along the nodes and back. Once it has been, it may hold only what the next node lacks. */
function byStick(fleet, { addressed }) {
  const sizes = [];
  return async (...chain) => {
    const route = [...chain, ...chain.slice(0, -1).reverse()];
    const round = [];
    for (const [index, to] of route.slice(1).entries()) {
      const stick = fleet.path(`stick-${sizes.length}-${index}.xics`);
      route[index].cli(["pack", "-o", stick, ...(addressed && sizes.length > 0 ? ["--for", to.name] : [])]);
      to.cli(["unpack", stick]);
      round.push(statSync(stick).size);
    }
    // The third round has three small edits to carry.
    if (addressed && sizes.length === 2) assert.ok(Math.max(...round) < sizes[0][0] / 2, "--for packed everything");
    sizes.push(round);
    await showTheSame(chain);
  };
}

/** The first of the chain and the last both work, and `meet` is all the contact that they have. */
async function story(fleet, chain, meet) {
  const [first, last] = [chain[0], chain.at(-1)];
  const cases = await work(fleet, first);
  await first.post("/api/live/incidents", { name: "宮城県沖地震" });
  await meet(...chain);

  // What the first did is now done from the other end, so that each kind of thing travels both ways.
  await dispute(first, last, cases);
  await last.call("POST", "/api/layers", { id: "water_point", fields: [{ name: "queue", type: "integer" }] });
  await last.post(waterPoints, feature({ name: "港", queue: 12 }));
  await last.call("PUT", "/api/accounts/relief", { role: "editor", password: PASSWORD });
  await last.call("DELETE", "/api/accounts/guest");
  await last.call("DELETE", cases.revived);
  await last.post(rescues.replace("live", "drill"), rescueCase());
  const file = await last.post(`${cases.disputed}/attachments?name=wall.jpg`, photo(100));
  await meet(...chain);
  for (const node of chain) {
    const { conflicts } = await node.get("/api/live/conflicts");
    const values = ({ field, winner, losers }) =>
      field === "victims" ? [winner.value, losers[0].value].sort() : field;
    assert.deepEqual(conflicts.map(values).sort(), [[2, 3], "time_to"]);
    assert.deepEqual((await node.call("GET", file)).bytes, photo(100));
    assert.equal(await node.has(cases.revived), false);
  }
  for (const [from, to] of [
    [first, last],
    [last, first],
  ])
    await to.call("GET", "/api/session", undefined, bearing(await signIn(from, "relief")));

  // Each settles a conflict, which it can do only if it names the other's versions as the other does.
  await first.patch(cases.disputed, { victims: 7001 });
  await last.call("DELETE", cases.doomed);
  await last.patch(cases.shown, { victims: 7002 });
  await meet(...chain);
  for (const node of chain) {
    assert.deepEqual((await node.get("/api/live/conflicts")).conflicts, []);
    assert.deepEqual((await node.call("POST", "/api/check")).json.faults, []);
    const codes = (await node.status()).notices.map(({ code }) => code);
    assert.ok(!codes.includes("set_aside") && !codes.includes("refused"), `${node.name} warns of ${codes}`);
  }
}

/** Whether the message in which a node sent that number had the feature's other values too. */
function sentWhole(node, victims) {
  const messages = readdirSync(node.trace).map((name) => readFileSync(`${node.trace}/${name}`));
  const message = messages.find((bytes) => bytes.includes(`"victims":${victims}`));
  assert.ok(message, `${node.name} sent no message with ${victims}`);
  return message.includes('"phenomenon":"倒壊"');
}

for (const [near, far] of [
  ["old", "new"],
  ["new", "old"],
]) {
  for (const [detail, diallerFlags, listenerFlags] of [
    ["whole", [], []],
    ["thin at the dialler's wish", ["--thin"], []],
    ["thin at the listener's wish", [], ["--thin"]],
  ])
    test(`${near} dials ${far}, and they sync both ways, ${detail}`, async (t) => {
      const fleet = releasedFleetFor(t);
      const chain = [await boxOf(fleet, near, "a", ...diallerFlags), await boxOf(fleet, far, "b", ...listenerFlags)];
      await story(fleet, chain, overLinks);
      assert.deepEqual([sentWhole(chain[0], 7001), sentWhole(chain[1], 7002)], Array(2).fill(detail === "whole"));
    });

  test(`${near} and ${far} push edits to each other on an open link, and know that they arrived`, async (t) => {
    const fleet = releasedFleetFor(t);
    const [unit, hub] = [await boxOf(fleet, near, "unit"), await boxOf(fleet, far, "hub", "--hub")];
    await unit.dial(hub);
    const item = await unit.post(rescues, rescueCase());
    await until(
      "the hub's receipt is back",
      async () => (await unit.get(item)).replication.state === "hub",
      PATIENCE_MS,
    );
    await hub.patch(item, { victims: 4 });
    await until("the hub's edit is here", async () => (await unit.get(item)).properties.victims === 4, PATIENCE_MS);
    assert.deepEqual((await unit.status()).contacts, []);
  });

  for (const addressed of [false, true])
    test(`${near} and ${far} sync both ways by stick${addressed ? ", packed for each other" : ""}`, async (t) => {
      const fleet = releasedFleetFor(t);
      await story(fleet, [await boxOf(fleet, near, "a"), await boxOf(fleet, far, "b")], byStick(fleet, { addressed }));
    });

  for (const way of ["link", "thin link", "stick"])
    test(`${far} relays between two ${near} nodes, by ${way}`, async (t) => {
      const fleet = releasedFleetFor(t);
      const relay = await boxOf(fleet, far, "relay", ...(way === "thin link" ? ["--thin"] : []));
      const chain = [await boxOf(fleet, near, "a"), relay, await boxOf(fleet, near, "b")];
      await story(fleet, chain, way === "stick" ? byStick(fleet, { addressed: true }) : overLinks);
    });
}

for (const [hubAge, otherAge] of [
  ["old", "old"],
  ["old", "new"],
  ["new", "old"],
])
  test(`a new box does not take the ${otherAge} box's word for what the restored ${hubAge} hub lost`, async (t) => {
    const fleet = releasedFleetFor(t);
    const hub = await boxOf(fleet, hubAge, "hub", "--hub");
    const [unit, other] = [await boxOf(fleet, "new", "unit"), await boxOf(fleet, otherAge, "other")];
    const atHub = async (node) => (await node.has(item)) && (await node.get(item)).replication.state === "hub";
    hub.cli(["backup", "-o", fleet.path("hub.tar")]);
    const item = await unit.post(rescues, rescueCase());
    for (const node of [unit, other]) {
      await node.dial(hub);
      await until("it is at the hub", () => atHub(node), PATIENCE_MS);
      await node.hangUp(hub);
    }
    hub.cli(["pack", "-o", fleet.path("late.xics")]);
    await hub.stop();
    hub.cli(["restore", fleet.path("hub.tar")]);
    await hub.start("--hub");
    for (const node of [hub, other]) {
      node.cli(["pack", "--for", unit.name, "-o", fleet.path("stick.xics")]);
      unit.cli(["unpack", fleet.path("stick.xics")]);
    }
    unit.cli(["unpack", fleet.path("late.xics")]);
    assert.equal(await atHub(unit), false);

    unit.cli(["pack", "--for", hub.name, "--max-size", "1M", "-o", fleet.path("stick.xics")]);
    hub.cli(["unpack", fleet.path("stick.xics")]);
    assert.ok(await hub.has(item));
    await unit.dial(hub);
    await until("it is at the hub again", () => atHub(unit), PATIENCE_MS);
  });

test("an old box's alert has a time of issue on a new one, and acknowledgements cross both ways", async (t) => {
  const fleet = releasedFleetFor(t);
  const [old, young] = [await boxOf(fleet, "old", "post"), await boxOf(fleet, "new", "unit")];
  await old.call("PUT", "/api/accounts/fire", { role: "editor", password: PASSWORD });
  const time = "2026-03-11T05:46:18.120Z";
  const theirs = await old.post(alerts, { ...feature({ message: "退避" }, null), time });
  const ours = await young.post(alerts, feature({ message: "津波", to: "fire", distress: true }));
  await overLinks(young, old);
  for (const alert of [theirs, ours]) {
    await old.call("POST", `${alert}/acknowledge`, {}, bearing(await signIn(old, "fire", "鈴木")));
    await young.call("POST", `${alert}/acknowledge`, {}, bearing(await signIn(young, "fire", "佐藤")));
  }
  await young.call("POST", `${ours}/all-clear`);
  await old.patch(theirs, { message: "高台へ退避" });
  await overLinks(young, old);
  const { issued, acknowledged } = await young.get(theirs);
  assert.deepEqual([issued, ...acknowledged.map(({ account }) => account)], [time, "fire", undefined]);
  assert.deepEqual((await old.status()).notices, []);
});

test("an old box passes on the list of maps but stores none of them, and fetches them once upgraded", async (t) => {
  const fleet = releasedFleetFor(t);
  const [site, old, post] = [
    await boxOf(fleet, "new", "site"),
    await boxOf(fleet, "old", "unit"),
    await boxOf(fleet, "new", "post"),
  ];
  const bytesIn = ({ data }) => Number.parseInt(must("du", ["-sb", data]).out, 10);
  const before = bytesIn(old);
  await site.call("PUT", mapUrl("town"), bulkyMap(8_000_000));
  await site.call("PUT", "/api/tab-maps/responder.cop", { basemap: "town", opacity: 0.5 });
  site.cli(["pack", "-o", fleet.path("stick")]);
  old.cli(["unpack", fleet.path("stick")]);
  await Promise.all([site.dial(old), old.dial(post)]);
  await until("the list has passed", async () => (await referencesOf(post))[0]?.state === "waiting");
  await post.call("POST", `/api/references/${(await referencesOf(post))[0].id}/fetch`);
  const item = await post.post(rescues, rescueCase());
  await until("records still pass", () => site.has(item));
  await agree(site, old, post);
  assert.ok(bytesIn(old) < before + 3_000_000);
  assert.deepEqual([await mapIds(old), (await old.status()).warnings], [[], []]);
  old.cli(["check"]);

  await old.stop();
  await upgraded(old).start();
  await until("the map has passed", async () => (await mapIds(post)).length === 1);
});
