import { cpSync, readFileSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { must } from "../../tests/daemon/support/fleet.mjs";

export const places = "/api/live/collections/places";

export const quantile = (values, share) =>
  [...values].sort((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
export const median = (values) => quantile(values, 0.5);

/** In milliseconds. */
export async function timed(job) {
  const start = performance.now();
  await job();
  return performance.now() - start;
}

/** As `until` in the tests, but asking often enough to time it. */
export async function poll(condition, pause = 2) {
  for (const end = Date.now() + 600_000; !(await condition()); await sleep(pause))
    if (Date.now() > end) throw new Error("gave up waiting");
}

export const inStep = (a, b, pause) => poll(async () => (await a.status()).digest === (await b.status()).digest, pause);

/** "VmRSS" or "VmHWM", in MiB. */
export const memoryOf = (node, kind) =>
  readFileSync(`/proc/${node.process.pid}/status`, "utf8").match(`${kind}:\\s*(\\d+)`)[1] / 1024;

/** In milliseconds, to the kernel's tick of ten. */
export function cpuTimeOf(node) {
  const fields = readFileSync(`/proc/${node.process.pid}/stat`, "utf8").split(") ")[1].split(" ");
  return 10 * (Number(fields[11]) + Number(fields[12]));
}

const number = (value) =>
  value.toLocaleString("en", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

export class Bench {
  count = 0;

  constructor(fleet, data, runs) {
    Object.assign(this, { fleet, data, runs });
  }

  node() {
    this.count += 1;
    return this.fleet.node(`node-${this.count}`);
  }

  async discard(node) {
    await node.stop();
    rmSync(node.data, { recursive: true });
  }

  /** A node of its own that holds the places, not yet started. */
  withPlaces() {
    if (!this.seed) {
      this.seed = this.node();
      this.seed.import(this.data.path, ...this.data.flags);
    }
    const node = this.node();
    cpSync(`${this.seed.data}/xics.sqlite`, `${node.data}/xics.sqlite`);
    must("sync", [`${node.data}/xics.sqlite`]);
    return node;
  }

  /** Runs `job` once for each run, and gives the median of each number that it returns. */
  async medians(job, runs = this.runs) {
    const results = [];
    for (let run = 0; run < runs; run += 1) results.push(await job(run));
    return Object.fromEntries(
      Object.keys(results[0]).map((key) => [key, median(results.map((result) => result[key]))]),
    );
  }

  async timeBaseline() {
    const target = this.fleet.path("baseline.sqlite");
    const time = await timed(() =>
      must("ogr2ogr", ["-f", "SQLite", "-dsco", "SPATIALITE=YES", "-gt", "unlimited", target, this.data.path]),
    );
    rmSync(target);
    return time;
  }

  async knownBaseline() {
    this.baseline ??= (await this.medians(async () => ({ time: await this.timeBaseline() }))).time;
    return this.baseline;
  }

  /** `most` or `least` is the target, if there is one. */
  report(name, value, unit, { most, least, note } = {}) {
    const target = most ?? least;
    const met = most !== undefined ? value <= most : value >= least;
    const verdict = target === undefined ? "|" : `${number(target)} ${unit} | ${met ? "met" : "**missed**"}`;
    console.log(`| ${name} | ${number(value)} ${unit}${note ? ` (${note})` : ""} | ${verdict} |`);
  }

  async reportAgainstBaseline(name, time, most) {
    this.report(name, time / (await this.knownBaseline()), "× baseline", { most, note: `${number(time)} ms` });
  }
}
