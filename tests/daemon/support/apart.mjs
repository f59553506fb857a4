/** Carries a bundle from each node to each other, twice, so that what the first round gave rise to arrives too. */
export function tradeSticks(fleet, ...nodes) {
  const bundle = fleet.path("stick.xics");
  for (const from of [...nodes, ...nodes]) {
    from.cli(["pack", "-o", bundle]);
    for (const to of nodes) if (to !== from) to.cli(["unpack", bundle]);
  }
}
