// What a tablet waits for: the map and the list over the big layer, its first load, and another box's edit.
import { launch, Tablet } from "../../tests/daemon/web/support/browser.mjs";
import { holds, importInto, shelters } from "../../tests/daemon/web/support/copy.mjs";
import { addAccounts, addCase } from "../../tests/daemon/web/support/nodes.mjs";
import { inStep, median, memoryOf, places, timed } from "./measure.mjs";

async function views(bench) {
  const node = await bench.withPlaces().start();
  const { fields } = await node.get("/api/layers/places");
  const questions = {
    "The map of all Japan": ["/api/live/map", { layers: '{"places":""}', zoom: 5, bbox: "120,20,155,48" }],
    "The list sorted by a text field": [
      `${places}/list`,
      { limit: 50, sort: fields.find(({ type }) => type === "text").name },
    ],
    "The list searched": [`${places}/list`, { limit: 50, q: "ﾓﾐｼﾞ" }],
    "The list within 10 km of a point": [
      `${places}/list`,
      { limit: 50, within: '{"type":"Point","coordinates":[139.7,35.7]}', buffer: 10_000 },
    ],
  };
  for (const [name, [path, query]] of Object.entries(questions)) {
    const ask = () => timed(() => node.get(`${path}?${new URLSearchParams(query)}`));
    const first = await ask();
    const { time } = await bench.medians(async () => ({ time: await ask() }), 21);
    bench.report(name, time, "ms", { note: `the first time ${Math.round(first)} ms` });
  }
  bench.report("The node's memory after these", memoryOf(node, "VmRSS"), "MiB");
}

async function screen(bench) {
  const [post, unit] = [await bench.node().start(), await bench.node().start()];
  await addAccounts(post);
  await unit.dial(post);
  await inStep(post, unit);
  const browser = await launch();
  try {
    const desk = await Tablet.open(browser, post.url.replace("127.0.0.1", "box.internal"));
    await desk.signIn("viewer", "指揮所");
    await desk.button("印刷").waitFor();
    bench.report("A tablet's first load, through signing in", (await desk.bytesLoaded()) / 1000, "kB", { most: 400 });
    const times = [];
    for (let count = 1; count <= 20; count += 1) {
      const drawn = desk.page.waitForFunction(
        (rows) =>
          document.querySelectorAll(".table tbody tr").length === rows &&
          document.querySelector(".map").ariaLabel.includes(rows),
        count,
      );
      times.push(await timed(() => Promise.all([addCase(unit, {}), drawn])));
    }
    bench.report("An edit on one box shows on another's tablet", median(times), "ms", {
      most: 1000,
      note: `slowest of 20: ${Math.round(Math.max(...times))} ms`,
    });
  } finally {
    await browser.close();
  }
}

async function copy(bench) {
  const node = await bench.node().start();
  await addAccounts(node);
  importInto(bench.fleet, node, "shelter", shelters(20_000));
  const browser = await launch();
  try {
    // By its address the box counts as secure, so the page can tell what it stores.
    const field = await Tablet.open(browser, node.url);
    field.context.setDefaultTimeout(600_000);
    const exchanges = [];
    field.page.on(
      "requestfinished",
      (request) => /shelter.*(digest|_copy)/.test(request.url()) && exchanges.push(request),
    );
    const bytesSince = async () => {
      const sizes = await Promise.all(exchanges.splice(0).map((request) => request.sizes()));
      return sizes.flatMap(Object.values).reduce((sum, bytes) => sum + bytes, 0);
    };
    await field.signIn("editor", "第1小隊");
    const time = await timed(() => holds(field, /20,000 件中 20,000 件.*すべて/));
    bench.report("A tablet copies 20,000 shelters", time / 1000, "s");
    bench.report("Its bytes", (await bytesSince()) / 1e6, "MB");
    const { usage } = await field.page.evaluate(() => navigator.storage.estimate());
    bench.report("The browser's storage after that", usage / 1e6, "MB");
    const items = "/api/live/collections/shelter/items";
    const fetched = field.page.waitForEvent("requestfinished", (request) => request.url().includes("_copy"));
    await node.patch(`${items}/${(await node.get(`${items}?limit=1`)).features[0].id}`, { evacuees: 500 });
    await fetched;
    bench.report("One change to them reaches the copy", (await bytesSince()) / 1000, "kB");
    await field.context.setOffline(true);
    await field.sees("圏外です");
    const listed = await timed(async () => {
      await field.visit({ menu: "shelter", everywhere: "1", q: "公民館" });
      await field.sees("3,333 件");
    });
    bench.report("The first search of them out of range", listed, "ms");
  } finally {
    await browser.close();
  }
}

export async function tablet(bench) {
  await views(bench);
  await screen(bench);
  await copy(bench);
}
