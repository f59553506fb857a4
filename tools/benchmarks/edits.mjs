// Single edits and short meetings.
import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { feature, rescueCase, rescues } from "../../tests/daemon/support/fleet.mjs";
import { Relay } from "../../tests/daemon/support/relay.mjs";
import { inStep, median, places, poll, timed } from "./measure.mjs";

/** Paths of features, which UUID order scatters over the file, and the last text field. */
export async function editable(node, count) {
  const { fields } = await node.get(places);
  const { features } = await node.get(`${places}/items?limit=${count}`);
  return {
    items: features.map((each) => `${places}/items/${each.id}`),
    field: fields.findLast((each) => each.type === "text").name,
  };
}

/** Bytes from dialling until the link has been quiet for longer than receipts wait, and the time until both agree. */
async function meeting(dialler, listener) {
  const relay = await Relay.to(listener);
  const time = await timed(async () => {
    await dialler.dial(relay);
    await poll(() => relay.connections > 0, 1);
    await inStep(dialler, listener);
  });
  await sleep(1500);
  const { bytes } = relay;
  await dialler.hangUp(relay);
  relay.close();
  return { bytes, time };
}

async function onOpenLink(a, b, items, field) {
  const relay = await Relay.to(b);
  await a.dial(relay);
  await poll(async () => (await a.status()).peers[0]?.connected);
  const [bytes, delays] = [[], []];
  for (const [index, item] of items.entries()) {
    await sleep(30);
    const before = relay.bytes;
    const value = `確認済み ${index}`;
    delays.push(
      await timed(async () => {
        await a.patch(item, { [field]: value });
        await poll(async () => (await b.get(item)).properties[field] === value, 0);
      }),
    );
    await sleep(30);
    bytes.push(relay.bytes - before);
  }
  await a.hangUp(relay);
  relay.close();
  return { bytes: median(bytes), first: bytes[0], delay: median(delays) };
}

export async function edits(bench) {
  for (const thin of [false, true]) {
    const suffix = thin ? ", thin" : "";
    const [a, b] = [await bench.withPlaces().start(...(thin ? ["--thin"] : [])), await bench.withPlaces().start()];
    const { items, field } = await editable(a, 10_000);
    const take = (count) => Array.from({ length: count }, () => items[items.push(items.shift()) - 1]);
    await meeting(a, b);
    if (!thin)
      bench.report("A meeting with nothing new, with the handshake", (await meeting(a, b)).bytes, "B", { most: 800 });

    const open = await onOpenLink(a, b, take(41), field);
    bench.report(`One attribute edited on an open link${suffix}`, open.bytes, "B", {
      most: thin ? 250 : 400,
      note: `a contact's first ${open.first}`,
    });
    if (!thin) bench.report("From sending an edit to reading it on the peer", open.delay, "ms", { most: 20 });

    const reunion = await bench.medians(async (run) => {
      for (const node of [a, b])
        for (const [index, item] of take(1000).entries()) await node.patch(item, { [field]: `巡回${run} ${index}` });
      return meeting(a, b);
    });
    bench.report(`Reunion after 1,000 single edits on each side${suffix}`, reunion.bytes / 1000, "kB", {
      most: thin ? 80 : 220,
    });
    await bench.reportAgainstBaseline("Its time", reunion.time, 0.05);

    const ring = Array.from({ length: 5000 }, (_, n) => [140 + Math.cos(n / 796) / 9, 38 + Math.sin(n / 796) / 9]);
    const area = await a.post(rescues, rescueCase({}, { type: "Polygon", coordinates: [[...ring, ring[0]]] }));
    await meeting(a, b);
    await a.patch(area, { status: "活動中" });
    if (thin)
      bench.report(
        "A whole meeting for a status edit on a 5,000-vertex polygon, thin",
        (await meeting(a, b)).bytes,
        "B",
      );
    for (const node of [a, b]) await bench.discard(node);
  }
}

/** Each command that writes is a process of its own, and so a writer of its own. */
export async function writers(bench) {
  const halves = [bench.node(), bench.node()];
  const write = promisify(execFile);
  await Promise.all(
    halves.map(async (node) => {
      for (let count = 0; count < 2500; count += 1)
        await write(
          ...node.commandLine([
            "import",
            bench.fleet.geojson(`${node.name}.geojson`, [feature({ note: `${node.name} ${count}` })]),
            "--layer",
            "muni_park",
          ]),
        );
    }),
  );
  const [a, b] = [await halves[0].start(), await halves[1].start()];
  await meeting(a, b);
  bench.report("With 5,000 past writers: a meeting with nothing new", (await meeting(a, b)).bytes, "B", { most: 800 });
  const { bytes } = await bench.medians(async () => {
    await a.post(rescues, rescueCase());
    return meeting(a, b);
  });
  bench.report("With 5,000 past writers: a meeting for one edit", bytes, "B", { most: 5000 });
}

export async function history(bench) {
  const [a, b] = [await bench.node().start(), await bench.node().start()];
  const [old, fresh] = [await a.post(rescues, rescueCase()), await a.post(rescues, rescueCase())];
  for (let victims = 0; victims < 10_000; victims += 1) await a.patch(old, { victims });
  await a.dial(b);
  await inStep(a, b);
  const times = new Map([old, fresh].map((item) => [item, []]));
  for (let victims = 0; victims < 200; victims += 1)
    for (const [item, all] of times)
      all.push(
        await timed(async () => {
          await a.patch(item, { victims });
          await inStep(a, b, 0);
        }),
      );
  const [slow, quick] = [...times.values()].map(median);
  bench.report("An edit and its sync, on a feature with 10,000 revisions against a new one", slow / quick, "×", {
    most: 1.2,
    note: `${slow.toFixed(1)} ms`,
  });
}
