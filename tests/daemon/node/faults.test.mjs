import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import {
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { agree, feature, fleetFor, must, program, rescueCase, rescues, run, until } from "../support/fleet.mjs";

const many = (count, bytes = 40) =>
  Array.from({ length: count }, () => feature({ name: randomBytes(bytes).toString("hex") }));
const codesOf = async (node) => (await node.status()).notices.map((notice) => notice.code);

function overwrite(path, offset, length) {
  const file = openSync(path, "r+");
  writeSync(file, randomBytes(length), 0, length, offset);
  closeSync(file);
}

test("on a full disk attachments are refused first, reads and outgoing sync go on, and it recovers", async (t) => {
  const fleet = fleetFor(t);
  const disk = fleet.path("unit");
  mkdirSync(disk);
  const mounted = run("mount", ["-t", "tmpfs", "-o", "size=160m", "none", disk]);
  if (mounted.status !== 0) return t.skip(`cannot mount a small disk: ${mounted.err}`);
  try {
    const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
    const item = await unit.post(rescues, rescueCase());
    writeFileSync(`${disk}/filler`, Buffer.alloc(60e6));
    const refused = await unit.request("POST", `${item}/attachments?name=a.bin`, randomBytes(100_000));
    assert.deepEqual([refused.status, /kept for records/.test(refused.json.detail)], [507, true]);
    await unit.patch(item, { victims: 2 });
    assert.deepEqual(await codesOf(unit), ["disk_low"]);

    assert.throws(() => writeFileSync(`${disk}/filler`, Buffer.alloc(200e6)), /ENOSPC/);
    const acknowledged = [item];
    const full = await until("a write is refused", async () => {
      const response = await unit.request("POST", rescues, rescueCase());
      if (response.status === 201) acknowledged.push(response.headers.get("location"));
      return response.status !== 201 && response;
    });
    assert.deepEqual([full.status, /disk .* is full. Nothing changed/.test(full.json.detail)], [507, true]);
    assert.equal(unit.features("search_rescue").length, acknowledged.length);

    post.import(fleet.geojson("many.geojson", many(2000)));
    const photo = await post.post(
      `${await post.post(rescues, rescueCase())}/attachments?name=b.bin`,
      randomBytes(100_000),
    );
    await unit.stop("SIGKILL");
    await unit.start("--peer", post.listen);
    await until("its edits have got out", async () =>
      (await Promise.all(acknowledged.map((each) => post.has(each)))).every(Boolean),
    );
    assert.deepEqual((await unit.status()).contacts, []);

    rmSync(`${disk}/filler`);
    await until("the photo has come, last of all", () => unit.has(photo));
    await unit.patch(item, { victims: 3 });
    await agree(post, unit);
    unit.cli(["check"]);
  } finally {
    await Promise.all(fleet.nodes.map((node) => node.stop()));
    must("umount", [disk]);
  }
});

test("a damaged database is set aside, what is readable is saved, and peers send the rest", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const database = `${unit.data}/xics.sqlite`;
  post.import(fleet.geojson("many.geojson", many(3000)));
  for (const [index, damage] of [
    () => overwrite(database, 0, 4096),
    () => overwrite(database, Math.floor(statSync(database).size / 8192) * 4096, 40_960),
  ].entries()) {
    await unit.dial(post);
    await agree(post, unit);
    await unit.hangUp(post);
    const onlyHere = await unit.post(rescues, rescueCase());
    await unit.stop();
    damage();
    const damaged = readFileSync(database);
    assert.equal(unit.attempt(["check"]).status, 1);

    await unit.start("--peer", post.listen);
    await unit.followRepair();
    assert.deepEqual(await codesOf(unit), ["damaged"]);
    await agree(post, unit);
    assert.ok(await post.has(onlyHere));
    assert.ok(unit.export("many").equals(post.export("many")));
    const kept = readFileSync(`${unit.data}/damaged/${index + 1}/xics.sqlite`);
    assert.ok(kept.length >= damaged.length / 2 && kept.includes(damaged.subarray(-4096)));
    unit.cli(["check"]);
  }
});

test("check finds an attachment that has changed, and after a repair it is fetched again", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const bytes = randomBytes(5000);
  const { headers, json } = await post.call(
    "POST",
    `${await post.post(rescues, rescueCase())}/attachments?name=a`,
    bytes,
  );
  const photo = headers.get("location");
  await unit.dial(post);
  await until("it has come", () => unit.has(photo));
  overwrite(`${unit.data}/files/${json.sha256.slice(0, 2)}/${json.sha256}`, 10, 10);
  const checked = unit.attempt(["check"]);
  assert.deepEqual([checked.status, /does not match its hash/.test(checked.out)], [1, true]);
  assert.match(unit.attempt(["check", "--repair"]).err, /Stop the daemon/);
  await unit.stop();
  unit.cli(["check", "--repair"]);
  await unit.start();
  await until("it has come again", () => unit.has(photo));
  assert.deepEqual((await unit.call("GET", photo)).bytes, bytes);
});

test("a backup made under load restores whole, and a damaged one changes nothing", async (t) => {
  const fleet = fleetFor(t);
  const [post, spare] = [await fleet.start("post"), fleet.adopt("spare")];
  const bytes = randomBytes(70_000);
  const photo = await post.post(`${await post.post(rescues, rescueCase())}/attachments?name=a`, bytes);
  const backup = fleet.path("post.tar");
  const writes = Promise.all(Array.from({ length: 50 }, () => post.post(rescues, rescueCase())));
  await sleep(10);
  post.cli(["backup", "-o", backup]);
  await writes;
  assert.equal(statSync(backup).mode & 0o777, 0o600);
  assert.match(
    must("tar", ["-tf", backup]).out,
    /^xics-backup.json\nxics.sqlite\nhttps-authority.pem\nnode.key\nfiles\/[0-9a-f]{64}\n$/,
  );

  assert.match(post.attempt(["restore", backup]).err, /Stop the daemon first/);
  const whole = readFileSync(backup);
  const altered = Buffer.from(whole);
  altered[50_000] ^= 1;
  const newer = Buffer.from(whole);
  newer.write("9", whole.indexOf('"version": 1') + 11);
  for (const [content, message] of [
    [whole.subarray(0, -30_000), /cut short/],
    [altered, /"xics.sqlite" is damaged/],
    [newer, /newer xics/],
    ["hello", /not a file made by/],
  ]) {
    const result = spare.attempt(["restore", fleet.file("bad.tar", content)]);
    assert.deepEqual(
      [result.status, message.test(result.err), readdirSync(spare.data)],
      [1, true, ["lock"]],
      result.err,
    );
  }
  spare.cli(["restore", backup]);
  assert.match(spare.cli(["restore", backup]).err, /kept in .*replaced\/1/);
  spare.cli(["check"]);
  await spare.start();
  assert.deepEqual([(await spare.status()).name, (await spare.call("GET", photo)).bytes], ["post", bytes]);
  await spare.dial(post);
  await agree(post, spare);
});

test("a database from a newer version is refused, and not taken for damage", (t) => {
  const node = fleetFor(t).node("post");
  must("sqlite3", [`${node.data}/xics.sqlite`, "PRAGMA user_version = 99"]);
  for (const command of [["serve"], ["check", "--repair"]])
    assert.match(node.attempt(command).err, /newer xics.*Upgrade/);
  assert.ok(!readdirSync(node.data).includes("damaged"));
});

test("keys and attachments are synced before they get their names, and the folder after", (t) => {
  const fleet = fleetFor(t);
  const [source, node] = [fleet.node("source"), fleet.adopt("unit")];
  node.wrapper = ["strace", "-f", "-y", "-A", "-o", fleet.path("calls"), "-e", "trace=fsync,rename,renameat,renameat2"];
  node.env = { ASAN_OPTIONS: "detect_leaks=0" };
  node.cli(["init", "--name", "unit", "--fleet", fleet.key]);
  return source.start().then(async () => {
    await source.post(`${await source.post(rescues, rescueCase())}/attachments?name=a`, randomBytes(1000));
    source.cli(["pack", "-o", fleet.path("stick")]);
    node.cli(["unpack", fleet.path("stick")]);
    const calls = readFileSync(fleet.path("calls"), "utf8")
      .split("\n")
      .filter((line) => line.includes("/"));
    const renames = calls.flatMap((line, index) =>
      /rename/.test(line) ? [[index, ...line.match(/"([^"]*)".*"([^"]*)"/).slice(1)]] : [],
    );
    assert.deepEqual(
      renames.map(([, , to]) =>
        to
          .split("/")
          .at(-1)
          .replace(/^[0-9a-f]{64}$/, "file"),
      ),
      ["https-authority.pem", "xics.sqlite", "node.key", "fleet.key", "file"],
    );
    for (const [index, from, to] of renames) {
      assert.ok(
        calls.slice(0, index).some((line) => line.includes(`<${from}>`)),
        from,
      );
      assert.ok(calls[index + 1].includes(`<${to.replace(/\/[^/]*$/, "")}>`), to);
    }
  });
});

test("an idle node writes nothing, linked and polled", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  await unit.post(rescues, rescueCase());
  await unit.dial(post);
  await agree(post, unit);
  const state = () =>
    must("find", [unit.data, "-printf", "%p %s %T@\n"])
      .out.split("\n")
      .filter((line) => !line.includes("-shm"))
      .join("\n");
  await sleep(4000);
  const before = state();
  // Long enough for a keep-alive and every kind of housekeeping.
  for (let second = 0; second < 11; second += 1) await Promise.all([unit.status(), unit.get(rescues), sleep(1000)]);
  assert.equal(state(), before);
});

test("the log stays bounded under a reader that has stalled", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  node.import(fleet.geojson("many.geojson", many(1000, 6000)));
  for (const path of ["items?limit=10000", "export?format=geojson"]) {
    const socket = connect(new URL(node.url).port, "127.0.0.1")
      .pause()
      .on("error", () => {});
    socket.write(`GET /api/live/collections/many/${path} HTTP/1.1\r\nAuthorization: Bearer ${node.token}\r\n\r\n`);
    t.after(() => socket.destroy());
  }
  await sleep(1500);
  const item = await node.post(rescues, rescueCase());
  for (let count = 0; count < 60; count += 1) await node.patch(item, { note: randomBytes(500_000).toString("hex") });
  assert.ok(statSync(`${node.data}/xics.sqlite-wal`).size < 40e6);
});

test("root leaves no file of its own in a folder that belongs to the daemon's user", {
  skip: process.getuid() !== 0 && "needs root",
}, (t) => {
  const fleet = fleetFor(t);
  const node = fleet.adopt("post");
  must("install", ["-d", "-o", "nobody", node.data]);
  must("chmod", ["755", fleet.folder]);
  node.cli(["init", "--name", "post", "--fleet", fleet.key]);
  node.import(fleet.geojson("many.geojson", many(3)));
  must(program, ["backup", "--data", node.data, "-o", fleet.path("backup")]);
  node.cli(["restore", fleet.path("backup")]);
  assert.equal(must("find", [node.data, "!", "-user", "nobody"]).out, "");
});
