// Boxes that are out of each other's reach, and whose clocks may be wrong.
import { must } from "./fleet.mjs";

/** Gives the node a system clock that is `offset` ms wrong. Returns a function that changes it while the node runs. */
export function fakeClock(fleet, node, offset) {
  const set = (ms) => fleet.file(`${node.name}.time`, `${ms < 0 ? "" : "+"}${Math.round(ms / 1000)}\n`);
  node.env = {
    LD_PRELOAD: must("faketime", ["-m", "-f", "+0", "printenv", "LD_PRELOAD"]).out.trim(),
    FAKETIME_TIMESTAMP_FILE: set(offset),
    FAKETIME_CACHE_DURATION: "1",
    FAKETIME_DONT_FAKE_MONOTONIC: "1",
    ASAN_OPTIONS: "verify_asan_link_order=0",
  };
  return set;
}

/** Carries a bundle from each node to each other, twice, so that what the first round gave rise to arrives too. */
export function tradeSticks(fleet, ...nodes) {
  const bundle = fleet.path("stick.xics");
  for (const from of [...nodes, ...nodes]) {
    from.cli(["pack", "-o", bundle]);
    for (const to of nodes) if (to !== from) to.cli(["unpack", bundle]);
  }
}
