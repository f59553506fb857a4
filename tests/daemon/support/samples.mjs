// Made-up files, each with one thing in it that real files from town halls have.
import { join } from "node:path";
import { fleetFor, root } from "./fleet.mjs";

export const sampleFolder = join(root, "tests/daemon/formats/samples");
export const sample = (name) => join(sampleFolder, name);

/** A running node, and `read`, which imports a file into a layer of its own and gives the report with its features. */
export async function readerFor(t) {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  let layers = 0;
  const read = async (file, ...flags) => {
    const report = node.import(file, ...(flags.includes("--layer") ? [] : ["--layer", `l${++layers}`]), ...flags);
    const { features } = await node.get(`/api/live/collections/${report.layers[0]}/items?limit=10000`);
    const rows = features
      .map(({ geometry, properties: { _pub, ...properties } }) => ({
        ...Object.fromEntries(Object.entries(properties).filter(([, value]) => value !== null)),
        at: geometry?.coordinates ?? null,
      }))
      .sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
    return { ...report, rows, said: report.warnings.join("\n") };
  };
  return { fleet, node, read, readText: (name, text, ...flags) => read(fleet.file(name, text), ...flags) };
}

/** These properties of each row, as lists. */
export const pick = ({ rows }, ...names) => rows.map((row) => names.map((name) => row[name] ?? null));
