// The step to schema 2, on a released box's folder that is not in the best of health.
import assert from "node:assert/strict";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { fleetFor, must, rescues, root, run } from "../daemon/support/fleet.mjs";
import { databaseOf, flipInRevision, noticeOf, sql } from "../daemon/support/rot.mjs";

function releasedBox(fleet, name = "post") {
  const node = fleet.adopt(name);
  mkdirSync(node.data, { recursive: true });
  must("tar", ["-xzf", `${root}/tests/fixtures/folders/0.1.0.tar.gz`, "-C", node.data, "--strip-components=1", "post"]);
  return node;
}

const caseAt = (node, address) =>
  `${rescues}/${sql(node, `SELECT uuid FROM live_search_rescue WHERE address = '${address}'`)}`;

test("a sound box is upgraded with no warning, gets its guards, and loses statistics that GDAL left", async (t) => {
  const post = releasedBox(fleetFor(t));
  must("ogrinfo", [databaseOf(post), "-sql", "SELECT UpdateLayerStatistics()"]);
  const stored = () => Number(sql(post, "SELECT count(row_count) FROM geometry_columns_statistics"));
  assert.ok(stored() > 0);
  await post.start();
  assert.deepEqual([stored(), (await post.status()).notices], [0, []]);
  assert.match(run("sqlite3", [databaseOf(post), "DELETE FROM live_wells"]).err, /Only xics may change/);
});

test("where a row and a revision that no other box holds disagree, both values are kept as a conflict", async (t) => {
  const post = releasedBox(fleetFor(t));
  const item = caseAt(post, "only here");
  flipInRevision(post, "only here", 0, 0x01);
  await post.start();
  assert.match((await noticeOf(post, "rot_mended")).text, /1 feature had two values/);
  const conflicts = JSON.stringify(await post.get("/api/live/conflicts"));
  for (const part of [item.split("/").at(-1), '"only here"', '"nnly here"']) assert.ok(conflicts.includes(part), part);
  post.cli(["check"]);
});

test("where another box holds the revision, neither value is trusted until that box has sent it", async (t) => {
  const fleet = fleetFor(t);
  const [post, sound] = [releasedBox(fleet), releasedBox(fleet, "sound")];
  const item = caseAt(post, "shown");
  flipInRevision(post, "shown", 0, 0x01);
  await post.start();
  await noticeOf(post, "rot_waiting");
  const { properties } = await post.get(item);
  assert.deepEqual([properties.address ?? null, properties.dogs], [null, 2]);
  sound.cli(["pack", "-o", fleet.path("bundle")]);
  post.cli(["unpack", fleet.path("bundle")]);
  await noticeOf(post, "rot_mended");
  assert.equal((await post.get(item)).properties.address, "shown");
  post.cli(["check"]);
});

test("a revision that could not be read before the upgrade gives way to its row", async (t) => {
  const post = releasedBox(fleetFor(t));
  const item = caseAt(post, "only here");
  flipInRevision(post, "only here", -1, 0x40);
  await post.start();
  assert.equal((await post.get(item)).properties.address, "only here");
  await noticeOf(post, "rot_waiting");
  post.cli(["check"]);
});

test("with no room for the upgrade, the box says how much it needs and changes nothing", (t) => {
  const fleet = fleetFor(t);
  const disk = fleet.path("post");
  mkdirSync(disk);
  const mounted = run("mount", ["-t", "tmpfs", "-o", "size=16m", "none", disk]);
  if (mounted.status !== 0) return t.skip(`cannot mount a small disk: ${mounted.err}`);
  try {
    const post = releasedBox(fleet);
    assert.throws(() => writeFileSync(`${disk}/filler`, Buffer.alloc(20e6)), /ENOSPC/);
    assert.match(post.attempt(["serve"]).err, /upgrading it needs .* of free space.*Nothing changed/);
    rmSync(`${disk}/filler`);
    assert.equal(sql(post, "PRAGMA user_version"), "1");
    post.cli(["check"]);
  } finally {
    must("umount", [disk]);
  }
});
