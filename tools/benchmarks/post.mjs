// A command post's questions over the big layer, and resetting all of it.
import { feature, point } from "../../tests/daemon/support/fleet.mjs";
import { memoryOf, places, timed } from "./measure.mjs";

export async function post(bench) {
  const node = await bench.node().start();
  const incident = await node.post("/api/live/incidents", { name: "地震" });
  node.import(bench.data.path, ...bench.data.flags);
  for (const { geometry } of (await node.get(`${places}/items?limit=10000`)).features.filter((_, n) => n % 100 === 0))
    await node.post(
      "/api/live/collections/road_damage/items",
      feature(
        { status: "通行不能", damage: "冠水", priority: "高" },
        point(...[geometry?.coordinates ?? [0, 0]].flat(4)),
      ),
    );
  for (const [name, path] of [
    ["The places within 500 m of 100 cut roads", `${places}/list?against=road_damage&buffer=500`],
    ["The summary, with all of them new", "/api/live/summary"],
    ["Their timeline", `${places}/timeline`],
    ["The preview of a reset that removes them all", `${incident}/reset`],
  ]) {
    const { time } = await bench.medians(async () => ({ time: await timed(() => node.get(path)) }));
    bench.report(name, time, "ms");
  }
  bench.report("That reset, once", await timed(() => node.call("POST", `${incident}/close`, { reset: true })), "ms");
  bench.report("Undoing it, once", await timed(() => node.call("POST", `${incident}/undo-reset`)), "ms");
  bench.report("The node's peak memory through these", memoryOf(node, "VmHWM"), "MiB");
  await bench.discard(node);
}
