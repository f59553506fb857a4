import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import {
  agree,
  feature,
  fleetFor,
  must,
  needsSamples,
  program,
  rescueCase,
  rescues,
  samples,
  until,
} from "../support/fleet.mjs";
import { Relay } from "../support/relay.mjs";

const warningsOf = async (node) => (await node.status()).warnings.join("\n");

test("two nodes edit apart, meet through a third, and agree; every message is a strict SIP4D-ZIP", async (t) => {
  const fleet = fleetFor(t);
  const traced = (name) => fleet.start(name, "--trace-messages", fleet.path("trace"));
  const [post, unit, courier] = [await traced("post"), await traced("unit"), await traced("courier")];
  post.cli(["user", "add", "unit", "--role", "editor"], { input: "secret\n" });
  post.import(fleet.geojson("井戸.geojson", [feature({ 名称: "a" }), feature({ 名称: "b" }, null)]));
  const item = await post.post(rescues, rescueCase());
  await unit.dial(post);
  await agree(post, unit);
  await unit.hangUp(post);

  await post.patch(item, { status: "活動完了", note: "捜索済み" });
  await sleep(5);
  await unit.patch(item, { status: "活動中", victims: 2 });
  await courier.dial(post);
  await courier.dial(unit);
  await agree(post, unit, courier);
  for (const node of [post, unit]) {
    const { properties } = await node.get(item);
    assert.deepEqual([properties.status, properties.note, properties.victims], ["活動中", "捜索済み", 2]);
    const { conflicts } = await node.get("/api/live/conflicts");
    assert.deepEqual(
      conflicts.map((each) => [each.field, each.winner.node, each.losers[0].value]),
      [["status", "unit", "活動完了"]],
    );
  }
  assert.deepEqual(await post.get(`${item}/history`), await unit.get(`${item}/history`));

  await post.patch(item, { status: "活動中" });
  await until(
    "the conflict is settled on the unit",
    async () => (await unit.get("/api/live/conflicts")).conflicts.length === 0,
  );
  const messages = readdirSync(fleet.path("trace"));
  assert.ok(messages.length >= 12);
  for (const name of messages) must(program, ["validate", fleet.path(`trace/${name}`)]);
});

test(
  "the prefecture's shelters and the national file export identically from another node",
  needsSamples,
  async (t) => {
    const fleet = fleetFor(t);
    const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
    post.import(`${samples}/sip4d/prefecture-shelters.zip`);
    assert.equal(
      post.import(`${samples}/gsi-evacuation-places.geojson.gz`, "--layer", "places", "--key", "共通ID").created,
      115_402,
    );
    await unit.dial(post);
    await agree(post, unit);
    for (const flags of [
      ["shelter", "--mode", "drill"],
      ["shelter", "--mode", "drill", "--format", "geojson"],
      ["places", "--format", "geojson"],
    ]) {
      const exported = unit.export(...flags);
      assert.ok(exported.length > 200_000 && exported.equals(post.export(...flags)), flags.join(" "));
    }
  },
);

test("another fleet and stray bytes get nothing, and leave the daemon up", async (t) => {
  const [post, stranger] = [await fleetFor(t).start("post"), await fleetFor(t).start("stranger")];
  const [ours, theirs] = [await post.post(rescues, rescueCase()), await stranger.post(rescues, rescueCase())];
  for (const bytes of [
    "GET / HTTP/1.1\r\n\r\n",
    Buffer.concat([Buffer.from("XICS\x01\x00\x30"), randomBytes(48)]),
    "XICS\x01\x00\x02ab",
    "XICS\x07",
  ]) {
    const socket = connect(post.listen.split(":")[1], "127.0.0.1").resume();
    socket.write(bytes);
    await once(socket, "close");
  }
  await stranger.dial(post);
  for (const node of [post, stranger])
    await until("the refusal shows", async () => /another fleet/.test(await warningsOf(node)));
  assert.deepEqual([await stranger.has(ours), await post.has(theirs), (await post.status()).peers], [false, false, []]);
  assert.match(post.log, /failed: the other end is not an xics node/);
});

test("a node redials after its peer restarts, and notices a link that has gone silent", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const relay = await Relay.to(post);
  t.after(() => relay.close());
  const unit = await fleet.start("unit", "--peer", relay.listen);
  await until("they meet", async () => (await unit.status()).peers[0]?.last_sync);
  await post.stop();
  await unit.post(rescues, rescueCase());
  await post.start();
  await agree(post, unit);
  assert.match((await unit.status()).contacts.at(-1).reason, /post says "the node is shutting down"/);

  relay.swallowing = true;
  await unit.post(rescues, rescueCase());
  const [contact] = await until("the silence is noticed", async () => {
    const { contacts } = await unit.status();
    return /no answer/.test(contacts[0].reason) && contacts;
  });
  assert.equal(contact.outcome, "partial");
  relay.swallowing = false;
  for (const socket of relay.sockets) socket.destroy();
  await agree(post, unit);
});

test("two nodes that dial each other keep one link", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const relays = [await Relay.to(post), await Relay.to(unit)];
  t.after(() => relays.map((relay) => relay.close()));
  await Promise.all([unit.dial(relays[0]), post.dial(relays[1])]);
  await until("one is closed", async () => /another link/.test((await post.status()).contacts[0]?.reason));
  await sleep(1500);
  assert.equal(relays[0].connections + relays[1].connections, 2);
  assert.deepEqual(
    (await post.status()).peers.map((peer) => peer.connected),
    [true],
  );
});

test("a transfer cut every 40 kB ends, for at most twice the bytes", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  post.import(
    fleet.geojson(
      "many.geojson",
      Array.from({ length: 5000 }, (_, n) => feature({ n, name: randomBytes(16).toString("hex") })),
    ),
  );
  const photo = await post.post(
    `${await post.post(rescues, rescueCase())}/attachments?name=a.bin`,
    randomBytes(400_000),
  );
  const bytes = [];
  for (const cutAfter of [undefined, 40_000]) {
    const relay = await Relay.to(post, { cutAfter });
    t.after(() => relay.close());
    const unit = await fleet.start(`unit-${cutAfter}`, "--peer", relay.listen);
    await until("the photo has come, last of all", () => unit.has(photo));
    await agree(post, unit);
    bytes.push(relay.bytes);
  }
  assert.ok(bytes[1] > bytes[0] && bytes[1] < 2 * bytes[0], bytes.join(" and "));
});

test("a restored box and two copies of one card lose nothing and bring back nothing deleted", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit, clone] = [await fleet.start("post"), await fleet.start("unit"), fleet.adopt("clone")];
  const doomed = await unit.post(rescues, rescueCase());
  await unit.dial(post);
  await agree(post, unit);
  await unit.stop();
  cpSync(unit.data, clone.data, { recursive: true });
  await unit.start();
  const afterCopy = await unit.post(rescues, rescueCase());
  await unit.call("DELETE", doomed);
  await agree(post, unit);

  await unit.stop();
  rmSync(unit.data, { recursive: true });
  cpSync(clone.data, unit.data, { recursive: true });
  unit.import(fleet.geojson("search_rescue.geojson", [rescueCase({ note: "after the restore" })]));
  await unit.start();
  await agree(post, unit);
  assert.equal(await warningsOf(unit), "");

  await clone.start();
  await Promise.all([unit.post(rescues, rescueCase()), clone.post(rescues, rescueCase())]);
  await agree(post, unit, clone);
  for (const node of [post, unit, clone]) {
    assert.deepEqual(
      [await node.has(doomed), await node.has(afterCopy), (await node.get(rescues)).numberMatched],
      [false, true, 4],
    );
    await until(`${node.name} warns`, async () => /key of unit is on two boxes/.test(await warningsOf(node)));
  }
});

test("a revocation spreads, drops the live link and refuses the box's bundles; its earlier edits stay", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit, lost] = [await fleet.start("post"), await fleet.start("unit"), await fleet.start("lost")];
  const earlier = await lost.post(rescues, rescueCase());
  await lost.dial(unit);
  await unit.dial(post);
  await agree(post, unit, lost);
  post.cli(["fleet", "revoke", "lost", "--fleet", fleet.key]);
  await until("the lost box is refused", async () => /lost has been revoked/.test(await warningsOf(lost)));
  const later = await lost.post(rescues, rescueCase());
  lost.cli(["pack", "-o", fleet.path("lost.xics")]);
  const refusal = unit.attempt(["unpack", fleet.path("lost.xics")]);
  assert.deepEqual([refusal.status, /revoked/.test(refusal.err)], [1, true]);
  assert.deepEqual([await post.has(earlier), await unit.has(later)], [true, false]);
});

test("an edit is only here, then on another box, then at the hub, by receipts that travel on sticks", async (t) => {
  const fleet = fleetFor(t);
  const [hub, courier, unit] = [await fleet.start("hub", "--hub"), fleet.node("courier"), await fleet.start("unit")];
  const item = await unit.post(rescues, rescueCase());
  await unit.post(`${item}/attachments?name=a.bin`, randomBytes(200_000));
  const stick = fleet.path("stick.xics");
  const carry = (from, to, ...flags) => {
    from.cli(["pack", "-o", stick, ...flags]);
    return JSON.parse(to.cli(["unpack", stick, "--json"]).out);
  };
  const where = async () => (await unit.get(item)).replication;
  assert.deepEqual(await where(), { state: "local", nodes: 0, attachments: { state: "local", nodes: 0 } });
  assert.equal((await unit.status()).replication.edits.only_here, 2);

  assert.equal(carry(unit, courier).new_files, 1);
  assert.equal(carry(courier, unit, "--for", "unit").revisions, 0);
  assert.ok(readFileSync(stick).length < 2000);
  assert.deepEqual(await where(), { state: "nodes", nodes: 1, attachments: { state: "nodes", nodes: 1 } });

  await (await courier.start()).dial(hub, true);
  await until(
    "the courier knows that the hub has it",
    async () => (await courier.get(item)).replication.state === "hub",
  );
  carry(courier, unit, "--for", "unit");
  await unit.stop();
  await unit.start();
  assert.deepEqual(await where(), { state: "hub", nodes: 2, attachments: { state: "nodes", nodes: 1 } });
  const { edits, attachments } = (await unit.status()).replication;
  assert.deepEqual(
    [edits.not_at_hub, attachments.not_at_hub, (await hub.status()).replication.attachments.awaited],
    [0, 1, 1],
  );
  await unit.patch(item, { victims: 1 });
  assert.equal((await where()).state, "local");

  unit.cli(["pack", "-o", stick]);
  const cut = fleet.node("late").attempt(["unpack", fleet.file("cut.xics", readFileSync(stick).subarray(0, 100_000))]);
  assert.deepEqual([cut.status, /cut short/.test(cut.err), /of which 3 new/.test(cut.out)], [1, true, true]);
});
