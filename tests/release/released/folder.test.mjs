// What the release stored opens whole in the new program: its folder, its backup and its bundles.
import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { test } from "node:test";
import { connect } from "node:tls";
import { unzipped } from "../../daemon/support/files.mjs";
import { rescueCase, rescues, until } from "../../daemon/support/fleet.mjs";
import { Relay } from "../../daemon/support/relay.mjs";
import { bearing, enrol, LAYERS, pictureOf, recordOf, signIn, usedBoxes, WELLS } from "../support/scene.mjs";
import { assertNothingLost, keptBy, sharedBy } from "../support/shown.mjs";
import { programs, releasedFleetFor, upgraded } from "./release.mjs";

/** The post is left dialling the unit, over a radio that carries nothing yet. */
async function releasedPost(t) {
  const fleet = releasedFleetFor(t);
  const boxes = await usedBoxes(fleet, programs.old);
  const radio = Object.assign(await Relay.to(boxes.unit), { swallowing: true });
  t.after(() => radio.close());
  await boxes.post.dial(radio);
  return { fleet, radio, ...boxes, ...(await recordOf(boxes.post)) };
}

/** What was stored must not only show, but take further work as it would have before. */
async function assertWorkGoesOn(fleet, node, { cases, incident }) {
  assert.deepEqual((await node.call("POST", "/api/check")).json.faults, []);
  const list = node.import(fleet.file("again.csv", WELLS), "--layer", "wells", "--key", "番号");
  assert.deepEqual([list.created, list.unchanged], [0, 2]);
  const editor = bearing(await signIn(node, "unit"));
  await node.call("PATCH", cases.disputed, { properties: { victims: 5 } }, editor);
  const { conflicts } = await node.get("/api/live/conflicts");
  assert.deepEqual(
    conflicts.map(({ field }) => field),
    ["time_to"],
  );
  assert.equal((await node.get(cases.revived)).properties.victims, 1);
  await node.call("POST", `${incident}/undo-reset`);
  assert.equal((await node.get(cases.revived)).properties.victims, 9);
}

async function isTrustedBy(authority, node) {
  const port = Number((await node.status()).addresses.https.split(":").at(-1));
  const socket = connect({
    host: "127.0.0.1",
    port,
    ca: `${new X509Certificate(authority)}`,
    rejectUnauthorized: false,
  });
  await once(socket, "secureConnect");
  socket.destroy();
  return socket.authorized;
}

for (const [signal, how] of [
  ["SIGTERM", "stopped cleanly"],
  ["SIGKILL", "killed with its log unmerged"],
])
  test(`the folder of a box that was ${how} opens whole, and the box carries on`, async (t) => {
    const { fleet, post, unit, radio, sessions, picture, ...scene } = await releasedPost(t);
    const authority = (await post.call("GET", "/xics-fleet.crt")).bytes;
    await post.stop(signal);
    if (signal === "SIGKILL") assert.ok(statSync(`${post.data}/xics.sqlite-wal`).size > 100_000);

    for (const opening of ["first", "second"]) {
      await post.stop();
      await upgraded(post).start();
      assertNothingLost(picture, await pictureOf(post, sessions), `the ${opening} opening`);
    }
    assert.ok(await isTrustedBy(authority, post));
    const exported = fleet.file("export.zip", post.export("search_rescue"));
    assert.match(`${unzipped(exported, "sip4d_zip_meta.json")}`, /港町消防/);
    await assertWorkGoesOn(fleet, post, scene);

    const [ours, theirs] = [await post.post(rescues, rescueCase()), await unit.post(rescues, rescueCase())];
    radio.swallowing = false;
    for (const socket of radio.sockets) socket.destroy();
    await until("it has dialled its old peer", async () => (await unit.has(ours)) && post.has(theirs));
  });

test("a command on a stopped box's folder, as the first to open it, loses nothing", async (t) => {
  const { post, sessions, picture } = await releasedPost(t);
  const before = post.features("water_point");
  await post.stop("SIGKILL");
  assertNothingLost(before, upgraded(post).features("water_point"), "the export");
  post.cli(["check"]);
  assertNothingLost(picture, await pictureOf(await post.start(), sessions), "the folder");
});

test("an upgraded gateway sends what is new, and nothing that it had sent", async (t) => {
  const fleet = releasedFleetFor(t);
  const outbox = fleet.path("out");
  mkdirSync(outbox);
  const collect = async () => {
    const sent = () => readdirSync(outbox).filter((name) => /^[^.].*\.zip$/.test(name));
    await until("a file is in the outbox", () => sent().length > 0);
    assert.equal(await post.stop(), 0);
    return sent().flatMap((name) => {
      const { features } = JSON.parse(unzipped(`${outbox}/${name}`, "*.geojson"));
      rmSync(`${outbox}/${name}`);
      return features.map(({ geometry }) => geometry.coordinates);
    });
  };
  const publish = (coordinates) => post.post(rescues, rescueCase({ _pub: true }, { type: "Point", coordinates }));
  const post = await enrol(fleet, "post", programs.old).start("--outbox", outbox);
  await publish([140, 38]);
  assert.deepEqual(await collect(), [[140, 38]]);
  await post.start();
  await publish([141, 39]);
  await post.stop();
  await upgraded(post).start("--outbox", outbox);
  assert.deepEqual(await collect(), [[141, 39]]);
});

test("a backup restores whole", async (t) => {
  const { fleet, post, token, picture, ...scene } = await releasedPost(t);
  post.cli(["backup", "-o", fleet.path("post.tar")]);
  await post.stop();
  const spare = Object.assign(fleet.adopt("spare"), { token });
  spare.cli(["restore", fleet.path("post.tar")]);
  await spare.start();
  assertNothingLost(picture.shared, await sharedBy(spare, LAYERS), "the backup");
  assertNothingLost(picture.kept, await keptBy(spare), "the backup");
  await assertWorkGoesOn(fleet, spare, scene);
});

test("bundles unpack whole, on a box enrolled with the released fleet key", async (t) => {
  const { fleet, post, unit, sessions, picture, ...scene } = await releasedPost(t);
  post.cli(["pack", "-o", fleet.path("all.xics")]);
  post.cli(["pack", "--for", "unit", "-o", fleet.path("rest.xics")]);
  const fresh = enrol(fleet, "fresh", programs.new);
  fresh.cli(["unpack", fleet.path("all.xics")]);
  await unit.stop();
  upgraded(unit).cli(["unpack", fleet.path("rest.xics")]);
  for (const node of [fresh, unit]) {
    assertNothingLost(picture.shared, await sharedBy(await node.start(), LAYERS), `the bundle on ${node.name}`);
    const session = await node.call("GET", "/api/session", undefined, bearing(sessions.unit));
    assertNothingLost(picture.signedIn.unit, session.json, "the session");
  }
  await assertWorkGoesOn(fleet, fresh, scene);
});
