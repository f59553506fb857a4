// Many clients and many peers.
import { cpSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { rescueCase, rescues } from "../../tests/daemon/support/fleet.mjs";
import { editable } from "./edits.mjs";
import { memoryOf, places, poll, quantile, timed } from "./measure.mjs";

/** Map views of about 600 features each, around features from all over the file. */
async function mapViews(node) {
  const views = [];
  for (const { geometry } of (await node.get(`${places}/items?limit=40`)).features) {
    const [lon, lat] = [geometry?.coordinates ?? [0, 0]].flat(4);
    const around = (half) => `${places}/items?bbox=${[lon - half, lat - half, lon + half, lat + half]}`;
    let [low, high] = [0, 4];
    for (let step = 0; step < 12; step += 1) {
      const middle = (low + high) / 2;
      if ((await node.get(`${around(middle)}&limit=1`)).numberMatched < 600) low = middle;
      else high = middle;
    }
    views.push(`${around(high)}&limit=1000`);
  }
  return views;
}

async function viewTimes(node, views, goOn) {
  const times = [];
  while (goOn(times.length)) times.push(await timed(() => node.call("GET", views[times.length % views.length])));
  return times;
}

export async function load(bench) {
  const node = await bench.withPlaces().start();
  const views = await mapViews(node);
  bench.report(
    "A map view of about 600 features, 99th percentile",
    quantile(await viewTimes(node, views, (count) => count < 1000), 0.99),
    "ms",
    { most: 20 },
  );

  const during = await bench.medians(async () => {
    const empty = await bench.node().start();
    const { digest } = await node.status();
    let syncing = true;
    await empty.dial(node);
    const done = poll(async () => (await empty.status()).digest === digest, 50).then(() => {
      syncing = false;
    });
    await poll(() => empty.has(places));
    const [sender, receiver] = await Promise.all(
      [node, empty].map((each) => viewTimes(each, views, (count) => syncing || count === 0)),
    );
    await done;
    await bench.discard(empty);
    return { sender: quantile(sender, 0.99), receiver: quantile(receiver, 0.99) };
  });
  bench.report("The same during a full sync, on the sender", during.sender, "ms", { most: 100 });
  bench.report("The same on the receiver", during.receiver, "ms", { most: 100 });

  const { items, field } = await editable(node, 10_000);
  const { rate } = await bench.medians(async (run) => {
    let next = 0;
    const client = async () => {
      while (next < 10_000) {
        next += 1;
        await node.patch(items[next % items.length], { [field]: `${run} ${next}` });
      }
    };
    return { rate: 10_000_000 / (await timed(() => Promise.all(Array.from({ length: 50 }, client)))) };
  });
  bench.report("Durable edits from 50 clients", rate, "a second", { least: 2000 });
  await bench.discard(node);
}

export async function hub(bench) {
  const centre = await bench.node().start("--hub");
  // Starting each from a copy of one empty database saves making 300.
  const template = bench.node();
  const nodes = [];
  for (let count = 0; count < 300; count += 1) {
    const node = bench.fleet.adopt(`field-${count}`);
    cpSync(`${template.data}/xics.sqlite`, `${node.data}/xics.sqlite`);
    node.cli(["init", "--name", node.name, "--fleet", bench.fleet.key]);
    nodes.push(node);
  }
  // Enough that every link's compression window is full in the hub's direction.
  const notes = Array.from({ length: 300 }, (_, n) => rescueCase({ note: `記録 ${n} ${Math.random()}` }));
  centre.import(bench.fleet.geojson("search_rescue.geojson", notes));
  for (const node of nodes) await node.start("--peer", centre.listen);
  for (const node of nodes.slice(0, 30)) await node.post(rescues, rescueCase());
  await poll(async () => {
    const { peers } = await centre.status();
    return peers.filter((peer) => peer.connected && peer.waiting === 0).length === 300;
  }, 500);
  await sleep(2000);
  bench.report("A hub with 300 nodes connected and in step: peak memory", memoryOf(centre, "VmHWM"), "MiB", {
    most: 300,
  });
}
