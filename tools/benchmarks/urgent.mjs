// How long an edit waits while a whole data set is being imported, dry-run or reset.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { rescueCase, rescues } from "../../tests/daemon/support/fleet.mjs";
import { timed } from "./measure.mjs";

/** The slowest of the edits that are made, one every 20 ms, until `work` ends. */
async function longestWait(node, work) {
  let ended = false;
  const ending = work.finally(() => {
    ended = true;
  });
  let longest = 0;
  while (!ended) {
    longest = Math.max(longest, await timed(() => node.post(rescues.replace("live", "drill"), rescueCase())));
    await sleep(20);
  }
  await ending;
  return longest;
}

export async function urgent(bench) {
  const { path, flags } = bench.data;
  const file = readFileSync(path);
  const query = new URLSearchParams();
  for (let at = 0; at < flags.length; at += 2) query.set(flags[at].slice(2), flags[at + 1]);
  const waits = await bench.medians(async () => {
    const node = await bench.node().start();
    const during = (url, body) => longestWait(node, node.call("POST", url, body));
    const incident = await node.post("/api/live/incidents", { name: "bench" });
    const figures = {
      "a dry run": await during(`/api/import?${query}&dry_run=true`, file),
      "an import": await during(`/api/import?${query}`, file),
      "a reset": await during(`${incident}/close`, { reset: true }),
    };
    await bench.discard(node);
    return figures;
  });
  for (const [work, wait] of Object.entries(waits))
    bench.report(`The slowest edit during ${work} of everything`, wait, "ms", { most: 250 });
}
