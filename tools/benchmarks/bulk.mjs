// Whole data sets: import, a full sync, a restart, and the same at ten times the size.
import { rmSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { must } from "../../tests/daemon/support/fleet.mjs";
import { Relay } from "../../tests/daemon/support/relay.mjs";
import { cpuTimeOf, memoryOf, places, poll, timed } from "./measure.mjs";
import { generate } from "./places.mjs";

async function importAndSync(bench, data) {
  const [full, empty] = [bench.node(), bench.node()];
  const [command, args] = full.commandLine(["import", data.path, ...data.flags]);
  let importPeak;
  const importTime = await timed(() => {
    importPeak =
      must("/usr/bin/time", ["-f", "%M", command, ...args])
        .err.trim()
        .split("\n")
        .at(-1) / 1024;
  });
  const size = statSync(`${full.data}/xics.sqlite`).size / 1e6;
  const relay = await Relay.to(await full.start());
  await empty.start();
  const { digest, layers } = await full.status();
  const syncTime = await timed(async () => {
    await empty.dial(relay);
    await poll(async () => (await empty.status()).digest === digest, 20);
    await empty.get(`${places}/items?limit=1`);
  });
  const peaks = { senderPeak: memoryOf(full, "VmHWM"), receiverPeak: memoryOf(empty, "VmHWM") };
  relay.close();
  return {
    nodes: [full, empty],
    figures: { importTime, importPeak, size, syncTime, ...peaks, bytes: relay.bytes / 1e6, count: layers[0].count },
  };
}

async function figuresOf(bench, data) {
  const { nodes, figures } = await importAndSync(bench, data);
  for (const node of nodes) await bench.discard(node);
  return figures;
}

export async function bulk(bench) {
  const result = await bench.medians(async () => ({
    baseline: await bench.timeBaseline(),
    ...(await figuresOf(bench, bench.data)),
  }));
  bench.baseline = result.baseline;
  bench.report(`Baseline: ogr2ogr on ${result.count.toLocaleString("en")} features`, result.baseline, "ms");
  await bench.reportAgainstBaseline("Import", result.importTime, 0.7);
  bench.report("Its peak memory", result.importPeak, "MiB", { most: 150 });
  bench.report("The database", result.size, "MB", { most: 90 });
  await bench.reportAgainstBaseline("An empty node gets everything, durable and readable", result.syncTime, 0.75);
  bench.report("Its peak memory", result.receiverPeak, "MiB", {
    most: 96,
    note: `the sender's ${Math.round(result.senderPeak)}`,
  });
  bench.report("Its bytes, both ways", result.bytes, "MB", { most: 9 });

  const { nodes } = await importAndSync(bench, bench.data);
  const [full, filled] = nodes;
  await filled.dial(full);
  await sleep(6000);
  const before = cpuTimeOf(filled);
  await sleep(10_000);
  bench.report("Idle memory, linked, after that sync", memoryOf(filled, "VmRSS"), "MiB", { most: 40 });
  bench.report("Idle CPU", (cpuTimeOf(filled) - before) / 100, "% of a core", { most: 0.5 });
  const { restart } = await bench.medians(async () => {
    await filled.stop();
    return { restart: await timed(async () => (await filled.start()).get(`${places}/items?limit=1`)) };
  }, 9);
  await bench.reportAgainstBaseline("Restart to first read", restart, 0.03);
  for (const node of nodes) await bench.discard(node);
}

export async function growth(bench) {
  const results = [];
  for (const count of [115_402, 1_154_020]) {
    const data = generate(bench.fleet.path("grown.geojson"), count);
    results.push(await bench.medians(() => figuresOf(bench, data), results.length === 0 ? bench.runs : 1));
    rmSync(data.path);
  }
  const [small, large] = results;
  for (const [name, time, peak] of [
    ["import", "importTime", "importPeak"],
    ["full sync", "syncTime", "receiverPeak"],
  ]) {
    bench.report(`Ten times the features (generated): ${name}, time per feature`, large[time] / small[time] / 10, "×", {
      most: 1.5,
    });
    bench.report("Its peak memory", large[peak], "MiB", {
      most: 96,
      note: `${Math.round(small[peak])} at the usual size`,
    });
  }
}
