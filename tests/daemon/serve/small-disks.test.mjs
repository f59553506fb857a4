// Sticks and boxes with too little room.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { alerts, feature, fleetFor, must, program, rescueCase, rescues, root, run, until } from "../support/fleet.mjs";
import { bulkyMap, mapIds, mapUrl } from "../support/maps.mjs";

const alertFrom = (node) => node.post(alerts, feature({ message: `退避 ${node.name}`, level: "emergency" }));

async function attach(node, ...sizes) {
  const item = await node.post(rescues, rescueCase());
  const paths = [];
  for (const size of sizes) paths.push(await node.post(`${item}/attachments?name=${size}.bin`, randomBytes(size)));
  return paths;
}

/** A test with a disk of that size, mounted on the fleet's folder `small`. */
function onSmallDisk(name, size, body) {
  test(name, async (t) => {
    const fleet = fleetFor(t);
    const disk = fleet.path("small");
    mkdirSync(disk);
    const mounted = run("mount", ["-t", "tmpfs", "-o", `size=${size}`, "none", disk]);
    if (mounted.status !== 0) return t.skip(`cannot mount a small disk: ${mounted.err}`);
    try {
      await body(fleet, disk);
    } finally {
      await Promise.all(fleet.nodes.map((node) => node.stop()));
      must("umount", [disk]);
    }
  });
}

const plugInto = (node, stick) =>
  run(`${root}/systemd/xics-stick`, [stick, node.data], {
    env: { ...process.env, PATH: `${dirname(program)}:${process.env.PATH}` },
  });

onSmallDisk(
  "pack fills a small stick, also over its last bundle, and says what it left",
  "2m",
  async (fleet, stick) => {
    const [unit, post] = [await fleet.start("unit"), await fleet.start("post")];
    const [large, middling, small] = await attach(unit, 3_000_000, 1_500_000, 100_000);
    const alert = await alertFrom(unit);
    for (const _ of ["empty", "holding the last bundle"])
      assert.match(
        unit.cli(["pack", "-o", `${stick}/unit.xics`]).err,
        /2 files in 1.6 MB.*\nLeft out 1 file \(3.0 MB\)/,
      );
    post.cli(["unpack", `${stick}/unit.xics`]);
    assert.deepEqual(await Promise.all([alert, large, middling, small].map((path) => post.has(path))), [
      true,
      false,
      true,
      true,
    ]);
    post.cli(["pack", "--for", "unit", "-o", fleet.path("reply")]);
    unit.cli(["unpack", fleet.path("reply")]);
    assert.equal((await unit.status()).replication.attachments.only_here, 1);

    assert.match(
      unit.cli(["pack", "--max-size", "3k", "-o", fleet.path("tiny")]).err,
      /Left out \d edits? \(of live.search_rescue/,
    );
    assert.ok(statSync(fleet.path("tiny")).size <= 3000);
    assert.equal(unit.attempt(["pack", "--max-size", "much", "-o", fleet.path("no")]).status, 2);
    assert.match(unit.attempt(["pack", "--max-size", "100", "-o", fleet.path("no")]).err, /even an empty bundle/);
    assert.equal((await unit.request("GET", "/api/bundle?max_size=-1")).status, 400);
  },
);

onSmallDisk("a write-protected stick is read, and the script says that it took nothing", "2m", async (fleet, stick) => {
  const [unit, post] = [await fleet.start("unit"), await fleet.start("post")];
  const alert = await alertFrom(unit);
  mkdirSync(`${stick}/xics`);
  assert.equal(plugInto(unit, stick).status, 0);
  writeFileSync(`${stick}/xics/.xics-0123456789abcdef`, "half written");
  must("mount", ["-o", "remount,ro", stick]);
  const { status, err } = plugInto(post, stick);
  assert.deepEqual([status, await post.has(alert)], [1, true]);
  assert.match(err, /^The stick is write-protected.* edits are not on it.\n$/);
});

test("the stick script leaves one bundle, and those that it cannot vouch for", async (t) => {
  const fleet = fleetFor(t);
  const nodes = [await fleet.start("a"), await fleet.start("b"), await fleet.start("c")];
  const [stick, folder] = [fleet.path("stick"), fleet.path("stick/xics")];
  mkdirSync(folder, { recursive: true });
  const photos = [];
  for (const node of nodes) photos.push(...(await attach(node, 100_000)));
  for (const node of [...nodes, nodes[2], nodes[0]]) {
    assert.equal(plugInto(node, stick).status, 0);
    assert.equal(readdirSync(folder).length, 1);
  }
  for (const photo of photos) assert.ok(await nodes[0].has(photo));

  const [own] = readdirSync(folder);
  const cut = readFileSync(`${folder}/${own}`).subarray(0, -1000);
  writeFileSync(`${folder}/${own}`, cut);
  fleetFor(t)
    .node("stranger")
    .cli(["pack", "-o", `${folder}/stranger.xics`]);
  writeFileSync(`${folder}/.xics-0123456789abcdef`, "half written");
  assert.equal(plugInto(nodes[0], stick).status, 1);
  assert.deepEqual(readdirSync(folder).sort(), [own.replace(".xics", "-2.xics"), own, "stranger.xics"]);
  assert.deepEqual(readFileSync(`${folder}/${own}`), cut);
});

onSmallDisk(
  "a stick that photos have filled loses none, and still takes every box's alert",
  "2m",
  async (fleet, stick) => {
    const nodes = [await fleet.start("a"), await fleet.start("b"), await fleet.start("c")];
    const post = await fleet.start("post");
    mkdirSync(`${stick}/xics`);
    const sent = (await attach(nodes[0], 600_000, 600_000, 600_000, 600_000)).slice(0, 3);
    for (const node of [...nodes, ...nodes]) {
      sent.push(await alertFrom(node));
      const result = plugInto(node, stick);
      assert.equal(result.status, 0, result.err);
      assert.ok(readdirSync(`${stick}/xics`).length <= 2);
    }
    assert.equal(plugInto(post, stick).status, 0);
    for (const path of sent) assert.ok(await post.has(path), path);
  },
);

onSmallDisk(
  "a box without room warns, as does its peer, and it still starts and packs",
  "140m",
  async (fleet, disk) => {
    const [post, unit] = [await fleet.start("post"), await fleet.start("small")];
    const alert = await alertFrom(unit);
    const [photo] = await attach(post, 100_000);
    writeFileSync(`${disk}/filler`, Buffer.alloc(20e6));
    await unit.dial(post);
    const stalls = async (node) => (await node.status()).notices.filter(({ code }) => code === "stalled");
    for (const [node, peer, text] of [
      [post, "small", /small has no room/],
      [unit, "post", /this box has no room/],
    ]) {
      const notice = await until(`${node.name} warns`, async () => (await stalls(node))[0]);
      assert.deepEqual([notice.peer, notice.cause, text.test(notice.text)], [peer, "no_room", true]);
    }

    assert.throws(() => writeFileSync(`${disk}/filler`, Buffer.alloc(200e6)), /ENOSPC/);
    await unit.stop("SIGKILL");
    assert.equal(unit.attempt(["pack", "-o", `${disk}/no.xics`]).status, 1);
    assert.ok(!existsSync(`${disk}/no.xics`));
    unit.cli(["pack", "-o", fleet.path("out.xics")]);
    const spare = await fleet.start("spare");
    spare.cli(["unpack", fleet.path("out.xics")]);
    assert.ok(await spare.has(alert));
    await unit.start();
    unit.cli(["pack", "-o", fleet.path("out.xics")]);

    rmSync(`${disk}/filler`);
    await until("the photo has come", () => unit.has(photo));
    await until("both warnings have gone", async () => (await stalls(post)).length + (await stalls(unit)).length === 0);
  },
);

onSmallDisk(
  "a box takes the maps that leave it room, says which do not, and takes them later",
  "530m",
  async (fleet) => {
    const [site, post] = [await fleet.start("site"), await fleet.start("small/post")];
    const filler = fleet.file("small/filler", Buffer.alloc(12_000_000));
    await site.call("PUT", mapUrl("region"), bulkyMap(8_000_000));
    await site.call("PUT", mapUrl("town"), bulkyMap(100_000));
    site.cli(["pack", "-o", fleet.path("stick")]);
    assert.match(
      post.attempt(["unpack", fleet.path("stick")]).err,
      /"region" \(8.0 MB\) was left out, because this box/,
    );
    await site.call("PUT", mapUrl("drone"), bulkyMap(100_000));
    await post.dial(site);
    await until("the small ones are there", async () => (await mapIds(post)).join() === "drone,town");
    const warned = async () => (await post.status()).notices.filter(({ code }) => code === "reference_no_room");
    assert.deepEqual(
      (await warned()).map(({ name }) => name),
      ["region"],
    );
    await attach(post, 1_000_000);
    rmSync(filler);
    await until("the large one is there", async () => (await mapIds(post)).includes("region"));
    assert.deepEqual(await warned(), []);
  },
);
