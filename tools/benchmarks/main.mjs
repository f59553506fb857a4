import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { Fleet } from "../../tests/daemon/support/fleet.mjs";
import { atlas } from "./atlas.mjs";
import { bulk, growth } from "./bulk.mjs";
import { edits, history, writers } from "./edits.mjs";
import { links } from "./links.mjs";
import { hub, load } from "./load.mjs";
import { Bench } from "./measure.mjs";
import { prepare } from "./places.mjs";
import { post } from "./post.mjs";
import { postgis } from "./postgis.mjs";
import { urgent } from "./urgent.mjs";

// Loaded late: with Playwright in the heap, this process's garbage collection would show in the other groups' times.
const tablet = async (bench) => (await import("./tablet.mjs")).tablet(bench);
const groups = { bulk, edits, urgent, load, growth, writers, history, hub, links, tablet, post, postgis, atlas };
const text = { type: "string" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { key: text, features: text, runs: text, only: text },
});
const chosen = values.only?.split(",") ?? Object.keys(groups);
const unknown = chosen.filter((name) => !(name in groups));
if (unknown.length > 0) {
  console.error(`There is no group ${unknown}; they are ${Object.keys(groups).join(", ")}.`);
  process.exit(2);
}

const fleet = new Fleet();
try {
  const bench = new Bench(fleet, prepare(fleet, positionals[0], values), Number(values.runs ?? 3));
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB; medians of ${bench.runs} runs\n`,
  );
  console.log("| Measure | Result | Target | |\n|---|---|---|---|");
  for (const name of chosen) {
    await groups[name](bench);
    await Promise.all(fleet.nodes.map((node) => node.stop()));
  }
} finally {
  await fleet.close();
}
