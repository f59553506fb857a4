// The main paths in Firefox and WebKit. Each runs in namespaces of its own, so it can reach nothing but loopback and
// leaves no process behind.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { whyNoNamespaces } from "../support/airwaves.mjs";
import { run } from "../support/fleet.mjs";

const story = fileURLToPath(new URL("support/main-paths.mjs", import.meta.url));
const APART = ["--net", "--pid", "--mount-proc", "--fork", "--kill-child"];
// With 127.0.0.1 alone, glibc takes the machine to have no IPv4, and WebKit resolves no name.
const LOOPBACK = "ip link set lo up && ip address add 127.0.0.2/8 dev lo";
const skip = whyNoNamespaces();

for (const [name, engine, screen] of [
  ["Firefox", "firefox", []],
  ["WebKit", "webkit", ["xvfb-run", "--auto-servernum"]],
])
  test(`in ${name}, a user signs in, adds and edits a case, alerts, acknowledges and works out of range`, {
    skip,
  }, (t) => {
    const home = mkdtempSync(join(tmpdir(), "xics-browser-"));
    t.after(() => rmSync(home, { recursive: true, force: true }));
    // Nothing of the user's own session: no proxy, display or message bus.
    const { PATH, XICS, XICS_PATIENCE_MS } = process.env;
    const env = { PATH: `${PATH}:/usr/sbin:/sbin`, HOME: home, TMPDIR: home, LANG: "C.UTF-8", XICS, XICS_PATIENCE_MS };
    const command = ["sh", "-c", `${LOOPBACK} && "$@"`, "sh", ...screen, process.execPath, story, engine];
    const { status, out, err } = run("unshare", [...APART, ...command], { env, killSignal: "SIGKILL" });
    assert.equal(status, 0, out + err);
  });
