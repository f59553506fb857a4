// How the tablet's copy is kept: current, across boxes and tabs, with pictures, and on storage that fails.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { tradeSticks } from "../support/apart.mjs";
import { must } from "../support/fleet.mjs";
import { scenarios, Tablet } from "./support/browser.mjs";
import { holds, importInto, leaveRange, shelters, storedText, totalsRead } from "./support/copy.mjs";
import { add, addCase, eventually, HERE, items, PASSWORD, portOf } from "./support/nodes.mjs";

const scenario = scenarios();

/** The names of the features that the copy is sent from now on. */
function sentTo({ context }) {
  const names = [];
  context.on("response", async (answer) => {
    if (!answer.url().includes("_copy")) return;
    const { features = [] } = await answer.json().catch(() => ({}));
    names.push(...features.map(({ properties }) => properties.name));
  });
  return names;
}

scenario(
  "a tablet fetches only what changed, also from another box at the same address",
  async ({ fleet, box, link, tablet }) => {
    const [post, unit] = [await box("post"), await fleet.start("unit-1")];
    importInto(fleet, post, "shelter", shelters(200));
    tradeSticks(fleet, post, unit);
    const [first, second] = (await items(post, "shelter")).map(({ id }) => `/api/live/collections/shelter/items/${id}`);
    const original = [(await post.get(first)).properties.name, (await post.get(second)).properties.name];
    const wifi = await link(post.url);
    const field = await (await tablet(wifi)).signIn("editor", "第1小隊", { menu: "shelter", everywhere: "1", q: "新" });
    await holds(field, /200 件中 200 件.* kB · たった今すべて/);

    const sent = sentTo(field);
    await post.patch(first, { name: "新しい名前" });
    await post.call("DELETE", second);
    await holds(field, /199 件中 199 件/);
    await leaveRange(field, wifi);
    await field.sees("端末の控え（");
    await field.lists(["新しい名前"]);
    assert.deepEqual(sent.splice(0), ["新しい名前"]);

    await add(unit, "shelter", { ...shelters(1)[0].properties, name: "新設" });
    wifi.target = portOf(unit.url);
    wifi.mend();
    await holds(field, /201 件中 201 件/);
    await leaveRange(field, wifi);
    await field.sees("端末の控え（");
    await field.lists(["新設"]);
    assert.deepEqual(sent.sort(), [...original, "新設"].sort());
  },
);

/** Green at zoom 13 and blue at 15, everywhere around HERE. Its bounds are too wide for the overview to reach 15. */
async function addBasemap(node, { page }) {
  const tile = (colour) =>
    page.evaluate((fillStyle) => {
      const context = Object.assign(document.createElement("canvas"), { width: 256, height: 256 }).getContext("2d");
      Object.assign(context, { fillStyle }).fillRect(0, 0, 256, 256);
      return context.canvas.toDataURL().split(",")[1];
    }, colour);
  let sql = `BEGIN; CREATE TABLE metadata (name, value); CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);
    INSERT INTO metadata VALUES ('name', '港'), ('minzoom', '13'), ('maxzoom', '15'), ('bounds', '140.8,38.17,141.05,38.35');`;
  for (const [zoom, colour] of [
    [13, "#22aa66"],
    [14, "#22aa66"],
    [15, "#2266aa"],
  ]) {
    const hex = Buffer.from(await tile(colour), "base64").toString("hex");
    const scale = 2 ** (zoom - 13);
    for (let x = 7301 * scale; x < 7305 * scale; x += 1)
      for (let y = 3151 * scale; y < 3155 * scale; y += 1)
        sql += `INSERT INTO tiles VALUES (${zoom}, ${x}, ${2 ** zoom - 1 - y}, X'${hex}');`;
  }
  mkdirSync(`${node.data}/basemaps`, { recursive: true });
  must("sqlite3", [`${node.data}/basemaps/town.mbtiles`], { input: `${sql} COMMIT;` });
}

scenario("the base map and thumbnails outlast a reload, and nothing outlasts a sign-out in any tab", async (world) => {
  const post = await world.box();
  const wifi = await world.link(post.url);
  // As on HTTPS, a page from this address has a service worker.
  const field = await world.tablet(wifi, { origin: wifi.url });
  await addBasemap(post, field);
  const path = await addCase(post, { address: "港町1-2" }, [HERE[0], HERE[1] + 0.004]);
  await post.post(`${path}/attachments?name=roof.jpg`, (await field.photo(800, 600)).buffer);
  await field.signIn("editor", "第1小隊");
  await eventually(() => field.colourAt(20, 20), "#2266aa");
  await holds(field, /写真の縮小版1 枚中 1 枚/, /背景地図: 港(\d+) 枚中 \1 枚.*ズーム 14 まで/);
  await field.page.waitForFunction(() => navigator.serviceWorker.controller);
  await (await field.context.newCDPSession(field.page)).send("Network.clearBrowserCache");
  wifi.cut();
  await field.page.reload();
  await field.sees("圏外です");
  await eventually(() => field.colourAt(20, 20), "#2266aa");
  await field.openCard("港町1-2");
  await eventually(() => field.card.locator(".thumbnail img").evaluate((image) => image.naturalWidth > 0));
  // Never viewed, so it is drawn from the overview until the box is back.
  await field.visit({ c: `${HERE[0] + 0.04},${HERE[1] - 0.03},15` });
  await eventually(() => field.colourAt(20, 20), "#22aa66");
  wifi.mend();
  await eventually(() => field.colourAt(20, 20), "#2266aa");

  const other = Object.assign(new Tablet(), { page: await field.context.newPage(), origin: field.origin });
  await other.visit();
  await other.lists(["港町1-2"]);
  assert.match(await storedText(field), /港町1-2/);
  await field.tap("メニュー");
  await field.tap("ログアウト");
  await other.field("パスワード").waitFor();
  await eventually(() => storedText(field), "[]");
});

scenario("a tablet whose account is no longer accepted drops its copy", async ({ box, tablet }) => {
  const post = await box();
  await addCase(post, { address: "港町1-2" });
  const field = await (await tablet(post)).signIn("viewer", "連絡員");
  await holds(field, /1 件中 1 件/);
  await post.call("PUT", "/api/accounts/viewer", { password: `${PASSWORD}-new` });
  await field.field("パスワード").waitFor();
  await eventually(() => storedText(field), "[]");
});

scenario(
  "with storage refused the copy and an edit last as long as the page, and the tablet says so",
  async (world) => {
    const post = await world.box();
    await addCase(post, { address: "港町1-2" });
    const wifi = await world.link(post.url);
    const field = await world.tablet(wifi);
    await field.page.addInitScript(() => {
      IDBFactory.prototype.open = () => {
        throw new DOMException("Access is denied", "SecurityError");
      };
    });
    await field.signIn("editor", "第1小隊");
    await field.sees("ブラウザが保存を許可していません");
    await holds(field, /1 件中 1 件/);
    await leaveRange(field, wifi);
    await field.sees("端末の控え（");
    await field.openCard("港町1-2");
    await field.tap("活動中");
    await field.sees("端末に保存できない入力が 1 件");
    assert.equal(await field.page.getByText("この端末に保存しました").count(), 0);
    wifi.mend();
    await eventually(async () => (await items(post, "search_rescue"))[0].properties.status, "活動中");
    await field.page.getByText("端末に保存できない入力").waitFor({ state: "detached" });
  },
);

async function limitStorage({ context, page, origin }, quotaSize) {
  await (await context.newCDPSession(page)).send("Storage.overrideQuotaForOrigin", { origin, quotaSize });
}

scenario("on a full tablet the copy says so, still answers, and gives way to an edit", async (world) => {
  const post = await world.box();
  importInto(world.fleet, post, "shelter", shelters(1500));
  const path = await addCase(post, { address: "港町1-2" });
  const wifi = await world.link(post.url);
  const field = await world.tablet(wifi);
  await limitStorage(field, 800_000);
  await field.signIn("editor", "第1小隊");
  await field.sees("端末に空きがなく");
  await holds(field, /1,500 件中 1,500 件/);
  await leaveRange(field, wifi);
  await field.openCard("港町1-2");
  const file = { name: "plan.bin", mimeType: "application/octet-stream", buffer: randomBytes(300_000) };
  await field.page.locator("input[name=files]").setInputFiles(file);
  await field.sees("送信待ち", field.card.locator(".thumbnail"));
  await field.visit({ menu: "shelter", everywhere: "1" });
  await totalsRead(field, /^1,500 件[^以]/);
  wifi.mend();
  await eventually(async () => (await post.get(path)).attachments?.[0].size, 300_000);
});

scenario("a copy that the browser removes is called missing, and is made again", async (world) => {
  const post = await world.box();
  await addCase(post, { address: "港町1-2" });
  const wifi = await world.link(post.url);
  const field = await (await world.tablet(wifi, { origin: wifi.url })).signIn("editor", "第1小隊");
  await holds(field, /1 件中 1 件/);
  await field.page.waitForFunction(() => navigator.serviceWorker.controller);
  await leaveRange(field, wifi);
  const browser = await field.context.newCDPSession(field.page);
  await browser.send("Storage.clearDataForOrigin", { origin: field.origin, storageTypes: "indexeddb" });
  await field.page.reload();
  await field.sees("ブラウザが圏外用の控えを消しました");
  await totalsRead(field, /^件数は不明$/);
  wifi.mend();
  await holds(field, /1 件中 1 件.*すべて/);
  await field.page.getByText("ブラウザが圏外用の控えを消しました").waitFor({ state: "detached" });
});

scenario(
  "seven tabs share one stream and send a file once, and an alert reaches each after the leading tab is closed",
  async (world) => {
    const post = await world.box();
    const first = await world.tablet(post, { size: "phone" });
    const streams = new Set();
    first.context.on("request", (request) => request.url().endsWith("/api/events") && streams.add(request));
    for (const end of ["requestfailed", "requestfinished"]) first.context.on(end, (request) => streams.delete(request));
    await first.signIn("editor", "第1小隊", { view: "list" });
    const tabs = [first];
    while (tabs.length < 7) {
      tabs.push(Object.assign(new Tablet(), { page: await first.context.newPage(), origin: first.origin }));
      await tabs.at(-1).visit({ view: "list" });
      await tabs.at(-1).sees("該当するものはありません");
    }
    await addCase(post, { address: "港町1-2" });
    for (const tab of tabs) await tab.lists(["港町1-2"]);
    await eventually(() => streams.size, 1);

    const [stream] = streams;
    const sender = tabs.find(({ page }) => page === stream.frame().page());
    const uploads = [];
    await first.context.route("**/attachments?*", (route) => uploads.push(route));
    await sender.openCard("港町1-2");
    await sender.page.locator("input[name=files]").setInputFiles(world.fleet.file("plan.txt", "a plan"));
    // Each tab has then looked at the waiting edits.
    for (const tab of tabs) await tab.sees("送信待ち", tab.page.locator(".sync-strip"));
    await eventually(() => uploads.length, 1);
    await uploads[0].continue();

    await stream.frame().page().close();
    await add(post, "alert", { level: "emergency", message: "津波が来る" }, null);
    for (const tab of tabs.filter(({ page }) => !page.isClosed())) await tab.sees("津波が来る", tab.dialog);
  },
);
