// Real xics processes on loopback, for tests and benchmarks.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
export const program = process.env.XICS ?? join(root, "build/release/bin/xics");
export const samples = process.env.XICS_SAMPLES;
export const needsSamples = { skip: samples ? false : "XICS_SAMPLES is not set" };

const agent = new Agent({ keepAlive: true });

export const rescues = "/api/live/collections/search_rescue/items";
export const alerts = "/api/live/collections/alert/items";

export const point = (lon, lat) => ({ type: "Point", coordinates: [lon, lat] });
export const feature = (properties, geometry = point(140, 38)) => ({ type: "Feature", geometry, properties });
export const rescueCase = (more = {}, geometry = point(140.92244, 38.26276)) =>
  feature({ status: "未対応(未割当)", phenomenon: "倒壊", hazard: "なし", support_needed: "不要", ...more }, geometry);

/** Runs any program to its end: { status, out, err }, with `bytes` for the raw output. */
export function run(command, args, options = {}) {
  const result = spawnSync(command, args, { maxBuffer: 2 ** 30, timeout: 300_000, ...options });
  // A command may end without reading its input.
  if (result.error && result.error.code !== "EPIPE") throw result.error;
  return { status: result.status, out: result.stdout.toString(), err: result.stderr.toString(), bytes: result.stdout };
}

/** The same for one that must succeed. */
export function must(command, args, options) {
  const result = run(command, args, options);
  assert.equal(result.status, 0, `${command} ${args.join(" ")}: ${result.err}${result.out.slice(0, 2000)}`);
  return result;
}

/** Waits until `condition` gives something truthy, and returns it. The limit is only there to end a hung test. */
export async function until(what, condition, limit = 90_000) {
  for (const end = Date.now() + limit; Date.now() < end; await sleep(20)) {
    const result = await condition();
    if (result) return result;
  }
  assert.fail(`gave up waiting until ${what}`);
}

export const agree = (...nodes) =>
  until(`${nodes.map((node) => node.name).join(", ")} agree`, async () => {
    const digests = await Promise.all(nodes.map(async (node) => (await node.status()).digest));
    return new Set(digests).size === 1;
  });

export class Node {
  /** `wrapper` is a command that the program runs under, such as `ip netns exec NAME`. */
  wrapper = [];
  program = [program];
  env = {};
  log = "";

  constructor(name, data) {
    this.name = name;
    this.data = data;
  }

  commandLine(args) {
    const [command, ...rest] = [...this.wrapper, ...this.program, ...args, "--data", this.data];
    return [command, rest];
  }

  /** Runs a command on this node's folder, whatever its exit status. */
  attempt(args, options = {}) {
    return run(...this.commandLine(args), { env: { ...process.env, ...this.env }, ...options });
  }

  cli(args, options = {}) {
    return must(...this.commandLine(args), { env: { ...process.env, ...this.env }, ...options });
  }

  import(file, ...flags) {
    return JSON.parse(this.cli(["import", file, "--json", ...flags]).out);
  }

  export(layer, ...flags) {
    return this.cli(["export", "--layer", layer, "-o", "-", ...flags]).bytes;
  }

  /** The features of a GeoJSON export. */
  features(layer, ...flags) {
    return JSON.parse(this.export(layer, "--format", "geojson", ...flags)).features;
  }

  /** Starts the daemon. After a restart it listens for peers where it did before. */
  async start(...flags) {
    const addresses = flags.includes("--listen") ? [] : ["--listen", this.listen ?? "127.0.0.1:0"];
    const [command, args] = this.commandLine(["serve", "--http", "127.0.0.1:0", ...addresses, ...flags]);
    this.log = "";
    this.process = spawn(command, args, { env: { ...process.env, ...this.env }, stdio: ["ignore", "ignore", "pipe"] });
    this.exited = once(this.process, "exit");
    const ready = new Promise((resolve) =>
      this.process.stderr.setEncoding("utf8").on("data", (text) => {
        this.log += text;
        const match = text.match(/serves (http:\S+) and listens for peers on (\S+)/);
        if (match) resolve(match);
      }),
    );
    const match = await Promise.race([ready, this.exited.then(() => null)]);
    assert.ok(match, `${this.name} did not start: ${this.log}`);
    [, this.url, this.listen] = match;
    this.token ??= this.cli(["token"]).out.trim();
    return this;
  }

  /** Waits until the daemon has repaired its database and is serving again, at whatever address it then has. */
  async followRepair() {
    const serving = /repaired:[\s\S]*serves (http:\S+) and listens for peers on (\S+)/;
    [, this.url, this.listen] = await until("the database is repaired", () => this.log.match(serving));
  }

  /** Returns the exit status. */
  async stop(signal = "SIGTERM") {
    if (!this.process) return 0;
    this.process.kill(signal);
    this.process = undefined;
    return (await this.exited)[0];
  }

  /** { status, headers, bytes, json }, with the administrator's token unless `headers` says otherwise. */
  async request(method, path, body, headers = { authorization: `Bearer ${this.token}` }) {
    const raw = body === undefined || typeof body === "string" || Buffer.isBuffer(body);
    const payload = raw ? body : JSON.stringify(body);
    const length = payload === undefined ? {} : { "content-length": Buffer.byteLength(payload) };
    const url = this.url + path.replace(/^http:\/\/[^/]+/, "");
    const sent = request(url, { method, headers: { ...headers, ...length }, socketPath: this.socketPath, agent });
    const [response] = await once(sent.end(payload), "response");
    // A refusal may close the connection while the body is still being sent.
    sent.on("error", () => {});
    const chunks = [];
    for await (const chunk of response) chunks.push(chunk);
    const bytes = Buffer.concat(chunks);
    return {
      status: response.statusCode,
      headers: new Map(Object.entries(response.headers)),
      bytes,
      get json() {
        return JSON.parse(bytes);
      },
    };
  }

  /** The same for a request that must succeed. */
  async call(method, path, body, headers) {
    const response = await this.request(method, path, body, headers);
    if (response.status >= 300) assert.fail(`${method} ${path} on ${this.name}: ${response.status} ${response.bytes}`);
    return response;
  }

  async get(path) {
    return (await this.call("GET", path)).json;
  }

  /** Returns the new thing's path. */
  async post(path, body) {
    return new URL((await this.call("POST", path, body)).headers.get("location")).pathname;
  }

  patch(item, properties) {
    return this.call("PATCH", item, { properties });
  }

  status() {
    return this.get("/api/status");
  }

  async has(path) {
    return (await this.request("GET", path)).status === 200;
  }

  dial(other, metered = false) {
    return this.call("POST", "/api/peers", { address: other.listen, metered });
  }

  async hangUp(other) {
    await this.call("DELETE", `/api/peers/${other.listen}`);
    await until(
      "the link is down",
      async () => !(await this.status()).peers.some((peer) => peer.connected && peer.address === other.listen),
    );
  }
}

export class Fleet {
  nodes = [];
  folder = mkdtempSync(join(tmpdir(), "xics-test-"));
  key = this.path("fleet.key");

  constructor() {
    must(program, ["fleet", "new", this.key]);
  }

  path(name) {
    return join(this.folder, name);
  }

  /** Writes a file, as JSON unless it is text or bytes, and returns its path. */
  file(name, content) {
    writeFileSync(
      this.path(name),
      typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
    return this.path(name);
  }

  geojson(name, features) {
    return this.file(name, { type: "FeatureCollection", features });
  }

  /** A node on a folder that the caller fills. */
  adopt(name) {
    const node = new Node(name, this.path(name));
    this.nodes.push(node);
    return node;
  }

  /** Enrols a node, without starting it. */
  node(name) {
    const node = this.adopt(name);
    node.cli(["init", "--name", name, "--fleet", this.key]);
    return node;
  }

  start(name, ...flags) {
    return this.node(name).start(...flags);
  }

  /** Stops every daemon, each of which must end cleanly, and removes the folders. */
  async close() {
    const statuses = await Promise.all(this.nodes.map((node) => node.stop()));
    rmSync(this.folder, { recursive: true, force: true });
    for (const [index, node] of this.nodes.entries())
      assert.equal(statuses[index], 0, `${node.name} ended badly: ${node.log}`);
  }
}

/** A fleet that is closed when the test ends. */
export function fleetFor(test) {
  const fleet = new Fleet();
  test.after(() => fleet.close());
  return fleet;
}
