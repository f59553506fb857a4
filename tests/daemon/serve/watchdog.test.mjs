// What a node tells systemd's watchdog. A socket stands for systemd, and strace makes the card slow.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";

/** Two of the node's rounds: what was seen before a hang may still be counted in the next. */
const TWO_ROUNDS_MS = 4500;

async function watchedNode(t, fleet) {
  const node = fleet.node("post");
  const socket = spawn("socat", ["-u", `UNIX-RECV:${fleet.path("notify")}`, "-"]);
  t.after(() => socket.kill());
  const systemd = { told: "", fed: () => systemd.told.split("WATCHDOG=1").length - 1 };
  socket.stdout.on("data", (text) => (systemd.told += text));
  await until("the socket is there", () => existsSync(fleet.path("notify")));
  node.env = { NOTIFY_SOCKET: fleet.path("notify"), WATCHDOG_USEC: "60000000", JOURNAL_STREAM: "1:1" };
  return { node, systemd };
}

const delaying = (calls, delay) => [
  "-f",
  "-o",
  "/dev/null",
  `--trace=${calls}`,
  `--inject=${calls}:delay_enter=${delay}`,
];

/** Holds up each of these calls of a running node while `body` runs. */
async function whileDelayed(node, calls, delay, body) {
  const strace = spawn("strace", [...delaying(calls, delay), "-p", `${node.process.pid}`]);
  const exited = once(strace, "exit");
  try {
    await once(strace.stderr, "data");
    await body();
  } finally {
    strace.kill();
    await exited;
  }
}

async function assertStarves(systemd, meanwhile = () => {}) {
  const pass = async () => {
    for (const end = Date.now() + TWO_ROUNDS_MS; Date.now() < end; await sleep(100)) await meanwhile();
  };
  await pass();
  const starved = systemd.fed();
  await pass();
  assert.equal(systemd.fed(), starved);
  return starved;
}

const asRoot = { skip: process.getuid() !== 0 && "attaching strace needs root" };

describe("the watchdog", { concurrency: true }, () => {
  test("is fed while the store answers, and starves while another program locks it", async (t) => {
    const { node, systemd } = await watchedNode(t, fleetFor(t));
    await node.start();
    await until("it is ready and fed", () => systemd.told.includes("READY=1") && systemd.fed() >= 2);
    assert.match(node.log, /^<6>xics /);
    const holder = spawn("sqlite3", [`${node.data}/xics.sqlite`]);
    t.after(() => holder.kill());
    holder.stdin.write(".timeout 5000\nBEGIN IMMEDIATE;\n.print held\n");
    await once(holder.stdout, "data");
    const starved = await assertStarves(systemd);
    holder.stdin.end();
    await until("it is fed again", () => systemd.fed() > starved);
    await node.stop();
    await until("it has said that it stops", () => systemd.told.includes("STOPPING=1"));
  });

  test("is fed while an import copies photos to a slow card", asRoot, async (t) => {
    const fleet = fleetFor(t);
    const camera = await fleet.start("camera");
    const item = await camera.post(rescues, rescueCase());
    for (let count = 0; count < 100; count++)
      await camera.post(`${item}/attachments?name=${count}.bin`, randomBytes(99));
    const photos = camera.export("search_rescue");
    const { node, systemd } = await watchedNode(t, fleet);
    await node.start();
    let [imported, ended] = [undefined, false];
    await whileDelayed(node, "fsync", "300ms", async () => {
      imported = node.call("POST", "/api/import?name=photos.zip", photos).finally(() => (ended = true));
      await until("the first photo is stored", () => existsSync(`${node.data}/files/partial`));
      const before = systemd.fed();
      await until("it has been fed four times", () => systemd.fed() >= before + 4 || ended);
      assert.ok(!ended);
    });
    assert.equal((await imported).json.created, 1);
  });

  test("starves while a write hangs, though tablets go on reading", asRoot, async (t) => {
    const { node, systemd } = await watchedNode(t, fleetFor(t));
    await node.start();
    const photo = await node.post(
      `${await node.post(rescues, rescueCase())}/attachments?name=a.bin`,
      randomBytes(9999),
    );
    let written;
    await whileDelayed(node, "fsync,fdatasync", "600s", async () => {
      const log = () => readFileSync(`${node.data}/xics.sqlite-wal`);
      const before = log();
      written = node.post(rescues, rescueCase());
      await until("the write is under way", () => !log().equals(before));
      await assertStarves(systemd, () => node.call("GET", photo));
    });
    assert.ok(await node.has(await written));
  });

  test("is told to wait for a slow start, and gets its own limit back", async (t) => {
    const { node, systemd } = await watchedNode(t, fleetFor(t));
    node.token = "not needed";
    node.env.ASAN_OPTIONS = "detect_leaks=0";
    node.wrapper = ["strace", "-D", ...delaying("pread64", "3s:when=1"), "-P", `${node.data}/xics.sqlite`];
    await node.start();
    await until("it is ready", () => systemd.told.includes("READY=1"));
    assert.match(systemd.told, /^EXTEND_TIMEOUT_USEC=3600000000\n.*WATCHDOG_USEC=60000000READY=1/s);
  });
});
