// Vector base maps, a map for each tab, and two maps side by side.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { needsSamples, point, rescueCase, rescues, samples } from "../support/fleet.mjs";
import { bulkyMap, mapIds, mapUrl, pmtiles, tilesOver, vectorTile, WHOLE_TILE } from "../support/maps.mjs";
import { scenarios } from "./support/browser.mjs";
import { eventually, HERE } from "./support/nodes.mjs";

const scenario = scenarios();
const [LAND, WATER, NIGHT_WATER, PAPER_WATER, MOTORWAY] = ["#f6f4ec", "#cfe3f1", "#0a2338", "#d5e6f2", "#cfe0cb"];
const bounds = [140.86, 38.22, 140.98, 38.31];
// The middle of a tile at zoom 14, which the map draws 512 pixels wide at its zoom 15.
const MIDDLE = { c: "140.92163,38.26406,15" };
const ACROSS = [
  [0, 2048],
  [4096, 2048],
];
const NORTH_HALF = [[0, 0], [4096, 0], ...[...ACROSS].reverse()];
const SOUTH = [[2048, 3000]];

/** Water in the north, a motorway across the middle, and a place in the south. */
const SCENES = {
  openmaptiles: {
    water: [["area", NORTH_HALF, { class: "ocean" }]],
    transportation: [["line", ACROSS, { class: "motorway" }]],
    place: [["point", SOUTH, { class: "quarter", name: "Minato", "name:ja": "港町" }]],
  },
  protomaps: {
    earth: [["area", WHOLE_TILE]],
    water: [["area", NORTH_HALF, { kind: "ocean" }]],
    roads: [["line", ACROSS, { kind: "highway" }]],
    places: [["point", SOUTH, { kind: "neighbourhood", kind_detail: "suburb", name: "浜町" }]],
  },
  gsi: {
    WA: [["area", NORTH_HALF]],
    RdCL: [["line", ACROSS, { vt_rdctg: "高速自動車国道等" }]],
    Anno: [["point", SOUTH, { vt_code: 210, vt_text: "岬町" }]],
  },
};

const archiveOf = (layers, attribution) =>
  pmtiles(
    tilesOver(bounds, [12, 13, 14]).map((place) => [place, gzipSync(vectorTile(layers))]),
    { bounds, metadata: { attribution } },
  );

function recordWriting({ context }) {
  return context.addInitScript(() => {
    window.written = new Set();
    const { fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
      window.written.add(text);
      fillText.call(this, text, ...rest);
    };
  });
}
const writes = ({ page }, text) => page.waitForFunction((wanted) => window.written.has(wanted), text);

scenario("each schema is drawn with its Japanese names, by day, at night and on paper", async ({ box, tablet }) => {
  const post = await box();
  const desk = await tablet(post);
  await recordWriting(desk);
  await desk.signIn("viewer", "指揮所", MIDDLE);
  for (const [schema, name] of Object.entries({ openmaptiles: "港町", protomaps: "浜町", gsi: "岬町" })) {
    await post.call("PUT", mapUrl("town"), archiveOf(SCENES[schema], `© ${schema}`));
    await desk.sees(`© ${schema} · Natural Earth`);
    await writes(desk, name);
    const colours = () => Promise.all([-60, 0, 60].map((down) => desk.colourAt(80, down)));
    await eventually(colours, [WATER, MOTORWAY, LAND]);
  }
  await desk.page.emulateMedia({ colorScheme: "dark" });
  await eventually(() => desk.colourAt(80, -60), NIGHT_WATER);
  await desk.visit({ ...MIDDLE, page: "print" });
  await eventually(() => desk.colourAt(80, -60, ".print-map"), PAPER_WATER);
  await desk.sees("© gsi", desk.page.locator(".print-map"));
});

scenario("a tablet draws a vector map out of range, at places and zooms that it never showed", async (world) => {
  const post = await world.box();
  await post.call("PUT", mapUrl("town"), archiveOf(SCENES.openmaptiles));
  const phone = await (await world.tablet(post)).signIn("editor", "第1小隊", { c: "135,35,9" });
  const tiles = tilesOver(bounds, [12, 13, 14]).length;
  const fetched = () => performance.getEntriesByType("resource").filter(({ name }) => name.includes("/town/")).length;
  await phone.hasWholeApp();
  await eventually(async () => (await phone.page.evaluate(fetched)) >= tiles);
  await phone.context.setOffline(true);
  await phone.visit({ c: MIDDLE.c.replace(/15$/, "17") });
  await eventually(() => Promise.all([-200, 200].map((down) => phone.colourAt(80, down))), [WATER, LAND]);
});

scenario("a dropped file is added, and a tab shows the map and opacity chosen for it", async ({ box, tablet }) => {
  const post = await box();
  const lake = { ...SCENES.gsi, WA: [["area", WHOLE_TILE]] };
  await post.call("PUT", mapUrl("a lake"), archiveOf(lake));
  const desk = await (await tablet(post)).signIn("admin", "指揮所", MIDDLE);
  const drop = (bytes, name) =>
    desk.page.evaluate(
      ([content, fileName]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(content)], fileName));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      },
      [[...bytes], name],
    );
  await drop(bulkyMap(100).subarray(0, 200), "torn.pmtiles");
  await desk.sees(/torn.*壊れているか、途中で切れています/);
  await drop(archiveOf(SCENES.gsi), "町.pmtiles");
  await desk.button("町 を削除").waitFor();
  assert.deepEqual(await mapIds(post), ["a lake", "町"]);

  await desk.choose("捜索・救出 の背景地図", "a lake");
  await eventually(async () => (await post.get("/api/tab-maps")).tabs["responder.search_rescue"]?.basemap, "a lake");
  await desk.visit(MIDDLE);
  await eventually(() => desk.colourAt(80, 60), LAND);
  await desk.tap("捜索・救出");
  await eventually(() => desk.colourAt(80, 60), WATER);
  await post.call("PUT", "/api/tab-maps/responder.search_rescue", { basemap: "a lake", opacity: 0 });
  await eventually(() => desk.colourAt(80, 60), LAND);

  await desk.visit({ page: "admin", section: "maps" });
  await desk.tap("町 を削除");
  await desk.sees("すべてのボックスから", desk.dialog);
  await desk.tap("削除", desk.dialog);
  await eventually(() => mapIds(post), ["a lake"]);
});

scenario("a second map has its own layers, ground and time, and moves with the first until freed", async (world) => {
  const post = await world.box();
  await post.call("PUT", mapUrl("town"), archiveOf(SCENES.gsi));
  await post.post(rescues, rescueCase({ address: "港の倉庫" }, point(HERE[0], HERE[1] - 0.003)));
  const desk = await (await world.tablet(post)).signIn("editor", "指揮所", MIDDLE);
  const shows = (count) => desk.page.getByRole("img", { name: `2つ目の地図・${count} 件` }).waitFor();
  const centres = () => desk.page.locator(".map-footer b").allTextContents();
  const areTogether = async () => new Set(await centres()).size === 1;
  const change = async (step) => {
    await desk.tap("レイヤと日時");
    await step(desk.dialog);
    await desk.tap("閉じる", desk.dialog);
  };
  await desk.tap("道具");
  await desk.tap("地図を2つ並べる");
  await shows(1);
  await eventually(() => desk.colourAt(80, -60, ".second"), WATER);

  await change((dialog) => dialog.getByLabel("town").uncheck());
  await eventually(() => desk.colourAt(80, -60, ".second"), LAND);
  assert.equal(await desk.colourAt(80, -60, ".map-pane:not(.second)"), WATER);
  await change((dialog) => dialog.getByLabel("捜索・救出").uncheck());
  await shows(0);
  await change((dialog) => dialog.getByLabel("捜索・救出").check());
  await shows(1);
  await change(() => desk.field("日時（空欄なら現在）").fill("2020-01-01T09:00"));
  await shows(0);
  await desk.sees(/2020.* の状況/);
  await desk.mapShows(1);

  const moveFirst = async (c) => {
    const [before] = await centres();
    await desk.visit({ ...Object.fromEntries(new URLSearchParams(new URL(desk.page.url()).hash.slice(1))), c });
    await eventually(async () => (await centres())[0] !== before);
  };
  await moveFirst("140.9,38.25,14");
  await eventually(areTogether);
  await desk.tap("連動");
  await moveFirst("140.95,38.3,14");
  await desk.tap("拡大", desk.page.locator(".second"));
  await eventually(() => ["c", "c2"].map((key) => Number(desk.route(key).split(",")[2])), [14, 15]);
  await desk.page.reload();
  await shows(0);
  assert.equal(await areTogether(), false);
  await desk.tap("連動");
  await eventually(areTogether);
  await desk.tap("2つ目の地図を閉じる");
  await eventually(async () => (await centres()).length, 1);
});

scenario("on a phone, long credits and a second map hide no button and no scale", async ({ box, tablet }) => {
  const post = await box();
  await post.call(
    "PUT",
    mapUrl("town"),
    archiveOf(SCENES.gsi, "国土地理院最適化ベクトルタイルを加工して作成 ".repeat(2)),
  );
  const phone = await (await tablet(post, { size: "phone" })).signIn("editor", "第1小隊", MIDDLE);
  await phone.sees("加工して作成");
  await phone.tap("道具");
  await phone.tap("地図を2つ並べる");
  await phone.tap("連動");
  const hidden = (panes) =>
    panes.flatMap((pane) => {
      const [{ top }, credits] = [pane, pane.querySelector(".map-footer")].map((each) => each.getBoundingClientRect());
      return [...pane.querySelectorAll(".button, .ol-scale-line")]
        .filter((each) => each.getBoundingClientRect().top < top || each.getBoundingClientRect().bottom > credits.top)
        .map(({ className }) => className);
    });
  await eventually(() => phone.page.locator(".map-pane").evaluateAll(hidden), []);
});

scenario(
  "real archives of each schema show their own place names",
  async ({ box, tablet }) => {
    const post = await box();
    const desk = await tablet(post);
    await recordWriting(desk);
    await desk.signIn("viewer", "指揮所");
    for (const [file, c, name] of [
      ["wajima-omt.mbtiles", "136.899,37.391,12", "輪島市"],
      ["perth-protomaps.pmtiles", "115.815,-31.92,15", "Glendalough"],
      ["yokohama-gsi-experimental.pmtiles", "139.648,35.443,15", "山下町"],
    ]) {
      await post.call("PUT", mapUrl(file), readFileSync(join(samples, "basemaps", file)));
      await desk.visit({ c, view: "map" });
      await writes(desk, name);
    }
  },
  needsSamples,
);
