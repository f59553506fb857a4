// Poor links, in network namespaces.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Airwaves, whyNoNamespaces } from "../../tests/daemon/support/airwaves.mjs";
import { agree, alerts, feature, rescueCase, rescues } from "../../tests/daemon/support/fleet.mjs";
import { poll, timed } from "./measure.mjs";

const noise = (count) => Array.from({ length: count }, () => feature({ name: randomBytes(24).toString("hex") }));
const receivedBy = async (node) => (await node.status()).peers.reduce((sum, peer) => sum + peer.bytes_received, 0);

async function comingIntoRange(bench, air, a, b) {
  const times = [];
  for (const away of [0, 3000, 5000, 8000, 16_000]) {
    air.arrange([]);
    const item = await a.post(rescues, rescueCase());
    await sleep(away);
    air.arrange([[a, b]]);
    times.push(await timed(() => poll(() => b.has(item), 10)));
  }
  bench.report("From coming into range to holding the other's edit, worst of 5", Math.max(...times), "ms", {
    most: 2000,
  });
}

async function alertOnSlowLink(bench, air, a, b) {
  for (const box of [a, b]) air.slow(box, "64kbit");
  const before = await receivedBy(b);
  a.import(bench.fleet.geojson("waiting.geojson", noise(3000)));
  await a.post(`${await a.post(rescues, rescueCase())}/attachments?name=a.bin`, randomBytes(3_000_000));
  const times = [];
  while ((await receivedBy(b)) - before < 300_000) {
    await sleep(3000);
    times.push(
      await timed(async () => {
        const alert = await a.post(alerts, feature({ message: "退避" }, null));
        await poll(() => b.has(alert), 20);
      }),
    );
  }
  bench.report(
    `An alert at 64 kbit/s behind 3,000 features and a 3 MB photo, worst of ${times.length}`,
    Math.max(...times),
    "ms",
    { most: 5000 },
  );
}

async function crowd(bench, air) {
  const boxes = [];
  for (let count = 0; count < 21; count += 1) boxes.push(await air.box(`crowd-${count}`));
  const newcomer = boxes.pop();
  air.arrange([[...boxes, newcomer]]);
  for (const box of boxes) air.plugIn(box);
  await poll(() => boxes.every((box) => air.linksOf(box) === 19), 500);
  await sleep(3000);
  const costOf = async (change) => {
    const total = async () =>
      (await Promise.all(boxes.slice(1).map(receivedBy))).reduce((sum, bytes) => sum + bytes) / 19;
    const before = await total();
    await change();
    await agree(...boxes);
    await sleep(1500);
    return (await total()) - before;
  };
  const edit = await costOf(() => boxes[0].post(rescues, rescueCase({ note: randomBytes(40_000).toString("hex") })));
  bench.report("Among 20 nodes in range, copies that each receives of a 40 kB edit", edit / 40_000, "×", { most: 2 });
  const store = await costOf(() => boxes[0].import(bench.fleet.geojson("store.geojson", noise(10_000))));
  air.plugIn(newcomer);
  await agree(boxes[0], newcomer);
  bench.report("Copies of the store that a newcomer receives", (await receivedBy(newcomer)) / (store + edit), "×", {
    most: 2,
  });
}

export async function links(bench) {
  const reason = whyNoNamespaces();
  if (reason) return console.error(`Skipping the links group: ${reason}`);
  const air = new Airwaves(bench.fleet);
  try {
    const [a, b] = [await air.box("near"), await air.box("far")];
    air.arrange([]);
    for (const box of [a, b]) air.plugIn(box);
    await comingIntoRange(bench, air, a, b);
    await alertOnSlowLink(bench, air, a, b);
    for (const box of [a, b]) await box.stop();
    await crowd(bench, air);
  } finally {
    air.close();
  }
}
