// Finding addresses among all of Japan's towns, and counting people on a national mesh.
import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { boundaries, censusText, placesFor } from "../../tests/daemon/support/atlas.mjs";
import { samples } from "../../tests/daemon/support/fleet.mjs";
import { median, memoryOf, quantile, timed } from "./measure.mjs";

const TIMED_ONE_IN = 20;
const MESH_CELLS = 466_000;
// About as many squares as e-Stat has files.
const [ROWS, COLUMNS] = [12, 13];

function metresBetween([lon1, lat1], [lon2, lat2]) {
  return 111_195 * Math.hypot(lat1 - lat2, (lon1 - lon2) * Math.cos((lat1 * Math.PI) / 180));
}

/** In milliseconds, from the scheduler's count of nanoseconds. Other work on the machine hardly changes it. */
async function cpuTimed({ process: { pid } }, job) {
  const ofThread = (id) => Number.parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, "utf8"), 10) / 1e6;
  const total = () => readdirSync(`/proc/${pid}/task`).reduce((sum, id) => sum + ofThread(id), 0);
  const before = total();
  await job();
  return total() - before;
}

async function addresses(bench) {
  const node = bench.node();
  const adding = await timed(() => node.cli(["atlas", "add", `${samples}/places/towns_all_japan.csv.gz`]));
  bench.report("Adding all of Japan's towns to the atlas, once", adding / 1000, "s");
  await node.start();
  const surveyed = JSON.parse(gunzipSync(readFileSync(`${samples}/gsi-evacuation-places.geojson.gz`))).features.map(
    ({ geometry, properties }) => ({ address: properties.住所, position: geometry.coordinates }),
  );
  await node.status();
  const before = memoryOf(node, "VmRSS");
  let near = 0;
  const times = [];
  for (const [index, { address, position }] of surveyed.entries()) {
    let hit;
    const search = async () => ([hit] = await placesFor(node, address));
    if (index % TIMED_ONE_IN === 0) times.push(await cpuTimed(node, search));
    else await search();
    if (hit && metresBetween(hit.coordinates, position) <= 3000) near += 1;
  }
  const note = `${near.toLocaleString("en")} of ${surveyed.length.toLocaleString("en")}`;
  bench.report("Evacuation places whose address is found within 3 km", (100 * near) / surveyed.length, "%", {
    least: 94,
    note,
  });
  bench.report("The node's processor time for one such search, 99th percentile", quantile(times, 0.99), "ms", {
    most: 10,
    note: `median ${median(times).toFixed(1)} ms`,
  });
  const short = [];
  for (const text of ["本町", "中央", "国分町3-7-1", "横浜市", "北海道大"]) {
    const search = () => placesFor(node, text, { near: "140.9,38.3" });
    short.push((await bench.medians(async () => ({ time: await cpuTimed(node, search) }), 21)).time);
  }
  bench.report("The same for the slowest of five common or unfinished names", Math.max(...short), "ms", { most: 10 });
  bench.report("The memory that these searches add", memoryOf(node, "VmRSS") - before, "MiB", { most: 10 });
  await bench.discard(node);
}

/** Made up, with 500 m cells in one file for each square. */
function meshFiles(fleet) {
  const perSquare = Math.ceil(MESH_CELLS / (ROWS * COLUMNS));
  return Array.from({ length: ROWS * COLUMNS }, (_, index) => {
    const square = `${50 + Math.floor(index / COLUMNS)}${30 + (index % COLUMNS)}`;
    const cells = Array.from({ length: perSquare }, (_, number) => {
      // A step with no factor in common with the 25,600 cells reaches each at most once.
      const cell = (number * 7919) % 25_600;
      const [row, column, quarter] = [Math.floor(cell / 320), Math.floor(cell / 4) % 80, 1 + (cell % 4)];
      const code = [square, Math.floor(row / 10), Math.floor(column / 10), row % 10, column % 10, quarter].join("");
      return [code, 20 + (cell % 500), 10 + (cell % 200)];
    });
    return fleet.file(`tblT001101H${square}.txt`, censusText("T001101", cells));
  });
}

/** A ragged outline of 10,000 positions. */
function outline(lon, lat, degrees) {
  const ring = Array.from({ length: 10_000 }, (_, index) => {
    const angle = (2 * Math.PI * index) / 10_000;
    const radius = degrees * (1 + 0.1 * Math.sin(40 * angle));
    return [lon + 1.25 * radius * Math.cos(angle), lat + radius * Math.sin(angle)];
  });
  return { type: "Polygon", coordinates: [[...ring, ring[0]]] };
}

async function people(bench) {
  const node = bench.node();
  const outlines = boundaries(
    ["山梨県", null, "甲府市", "19201", outline(138.6, 35.6, 0.44)],
    ["北海道", null, "札幌市", "01100", outline(135, 38, 1.47)],
  );
  node.cli(["atlas", "add", ...meshFiles(bench.fleet), bench.fleet.file("N03.geojson", outlines)]);
  await node.start();
  for (const [name, area] of [
    ["People in a prefecture of 7,600 km², on a mesh of 466,000 cells", "19"],
    ["The same for one as large as Hokkaido", "01"],
  ]) {
    const { time } = await bench.medians(async () => ({
      time: await timed(() => node.get(`/api/population?area=${area}`)),
    }));
    bench.report(name, time, "ms", { most: 100 });
  }
  await bench.discard(node);
}

export async function atlas(bench) {
  if (samples) await addresses(bench);
  else console.log("| Addresses | not measured: XICS_SAMPLES is not set | | |");
  await people(bench);
}
