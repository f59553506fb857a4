// Cuts the power at each point of a program's first opening of a folder, and opens what is left.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { realpathSync, rmSync } from "node:fs";
import { feature } from "../../daemon/support/fleet.mjs";
import { contentsOfFolder, Disk, layOut } from "./disk.mjs";
import { assertNothingLost } from "./shown.mjs";
import { callsIn, tracedInto } from "./trace.mjs";

/** The same choices for the same seed, so that a failure can be had again. */
function coin(seed, chance) {
  let count = 0;
  return () => createHash("md5").update(`${seed} ${count++}`).digest()[0] < 256 * chance;
}

/** What becomes of all that was not synced, given the point of the cut. */
const FATES = {
  lost: () => () => false,
  kept: () => () => true,
  "lost but for names": () => (piece) => piece === "name",
  "half kept": (point) => coin(point, 0.5),
  "kept but for a few sectors": (point) => coin(point, 0.95),
};

function fingerprint(contents) {
  const hash = createHash("sha1");
  for (const [path, bytes] of Object.entries(contents)) hash.update(`${path} ${bytes?.length} `).update(bytes ?? "");
  return hash.digest("hex");
}

/** Reorders so that any first few are spread over the whole. */
function spread(list) {
  const rank = (index) => (index * 0.6180339887) % 1;
  return [...list.keys()].sort((a, b) => rank(a) - rank(b)).map((index) => list[index]);
}

/** The end and the points beside each sync and change of name come first; then those within a run of writes. */
function pointsOf({ steps }) {
  const all = [...Array(steps.length + 1).keys()].reverse();
  const withinRun = (point) => steps[point - 1]?.bytes && steps[point]?.bytes;
  return [...spread(all.filter((point) => !withinRun(point))), ...spread(all.filter(withinRun))];
}

/** Opens the folder under strace, looks at it, makes one edit and stops. */
async function firstOpening(fleet, nodeOn, contents, check) {
  const node = nodeOn(contents);
  const disk = new Disk(realpathSync(node.data), contents);
  node.data = disk.folder;
  node.wrapper = tracedInto(fleet.path("calls"));
  // The leak checker cannot work in a process that is traced.
  node.env = { ASAN_OPTIONS: "detect_leaks=0" };
  await node.start();
  await check(node);
  const edit = await node.post("/api/drill/collections/sketch/items", feature({ text: "after the upgrade" }));
  // The tracer shares the program's standard error, so this waits for it too.
  const [[status]] = await Promise.all([once(node.process, "close"), node.stop()]);
  assert.equal(status, 0, node.log);

  let acknowledgedAt;
  for (const call of callsIn(fleet.path("calls"))) {
    disk.follow(call);
    if (call.strings[0]?.subarray(0, 12).toString() === "HTTP/1.1 201") acknowledgedAt = disk.steps.length;
  }
  assert.ok(acknowledgedAt > 0, "the trace lacks the edit or its answer");
  // SQLite's index of its log is written through a mapping, which no trace shows. It is rebuilt after a crash.
  const hashes = (files) =>
    Object.fromEntries(
      Object.entries(files).flatMap(([path, bytes]) => (path.endsWith("-shm") ? [] : [[path, fingerprint({ bytes })]])),
    );
  assert.deepEqual(
    hashes(disk.cutAt(disk.steps.length, FATES.kept())),
    hashes(contentsOfFolder(disk.folder)),
    "the program changed its folder in a way that tests/release/support/disk.mjs does not follow",
  );
  rmSync(disk.folder, { recursive: true });
  return { disk, edit, acknowledgedAt };
}

/**
 * `contents` is a released folder, and `token` an administrator's there. After every cut, `look(node)` must still
 * give all of `expected`. At most `most` different folders are opened. Returns a line that says what was done.
 */
export async function survivesPowerCuts(fleet, { contents, token, look, expected, most, program }) {
  const nodeOn = (files) => {
    const node = Object.assign(fleet.adopt("cut"), { token }, program && { program: [program] });
    layOut(files, node.data);
    return node;
  };
  const check = async (node) => {
    assertNothingLost(expected, await look(node), "the folder");
    assert.deepEqual((await node.call("POST", "/api/check")).json.faults, []);
    // A repair may find everything again, but an upgrade must never need one.
    assert.ok(!(await node.status()).notices.some(({ code }) => code === "damaged"), "the database was damaged");
  };
  const { disk, edit, acknowledgedAt } = await firstOpening(fleet, nodeOn, contents, check);

  const opened = new Set();
  const points = pointsOf(disk);
  let done = 0;
  for (; done < points.length && opened.size < most; done += 1)
    for (const [fate, keeper] of Object.entries(FATES)) {
      const point = points[done];
      const left = disk.cutAt(point, keeper(point));
      const state = `${fingerprint(left)} ${point >= acknowledgedAt}`;
      if (opened.has(state)) continue;
      opened.add(state);
      const node = nodeOn(left);
      try {
        await check(await node.start());
        assert.ok(point < acknowledgedAt || (await node.has(edit)), "an acknowledged edit is gone");
      } catch (error) {
        const step = `${point} of ${disk.steps.length} (${disk.steps[point - 1]?.what ?? "the start"})`;
        assert.fail(`a power cut after step ${step}, with unsynced writes ${fate}: ${error.message}`);
      } finally {
        await node.stop("SIGKILL");
        rmSync(node.data, { recursive: true });
      }
    }
  return `cut at ${done} of ${points.length} points, which left ${opened.size} different folders`;
}
