// Edits that wait on a tablet, in the released app, survive the upgrade of its box.
import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { must, rescueCase, rescues, until } from "../../daemon/support/fleet.mjs";
import { Link } from "../../daemon/web/support/link.mjs";
import { eventually, PASSWORD, portOf } from "../../daemon/web/support/nodes.mjs";
import { enrol } from "../support/scene.mjs";
import { filesUnder } from "../support/suites.mjs";
import { programs, releasedFleetFor, releasedSource, upgraded } from "./release.mjs";

// The release's own driver knows the release's buttons. The new app is only watched, through the box and the browser.
const driver = filesUnder(join(releasedSource, "tests")).find((path) => path.endsWith("/support/browser.mjs"));
const { launch, Tablet } = await import(join(releasedSource, "tests", driver));

const HTTPS = ["--https", "127.0.0.1:0"];

async function browserTrusting(node, home) {
  const certificate = new X509Certificate((await node.call("GET", "/xics-fleet.crt")).bytes);
  const store = join(home, ".pki/nssdb");
  mkdirSync(store, { recursive: true });
  must("certutil", ["-d", `sql:${store}`, "-N", "--empty-password"]);
  must("certutil", ["-d", `sql:${store}`, "-A", "-a", "-n", "xics", "-t", "C,,"], { input: `${certificate}` });
  return launch({ env: { ...process.env, HOME: home } });
}

/** The addresses of a box's scripts, which change with their content. */
async function scriptsOf(node) {
  const scripts = [...`${(await node.call("GET", "/")).bytes}`.matchAll(/<script[^>]* src="([^"]+)"/g)];
  assert.ok(scripts.length > 0);
  return scripts.map(([, source]) => source);
}

const scriptsIn = (page) => page.evaluate(() => [...document.scripts].map((script) => script.getAttribute("src")));

/** A tablet with five edits that wait, one a photo, and a box that has gone away. */
async function outOfRange(t, scheme) {
  const fleet = releasedFleetFor(t);
  const box = await enrol(fleet, "unit-1", programs.old).start(...HTTPS);
  await box.call("PUT", "/api/accounts/editor", { role: "editor", password: PASSWORD });
  const known = await box.post(rescues, rescueCase({ address: "港町1-2" }));
  // The link keeps the address that the tablet knows, whatever port the box gets.
  const wifi = await new Link().open(portOf((await box.status()).addresses[scheme]));
  const browser = await browserTrusting(box, fleet.folder);
  t.after(() => browser.close().then(() => wifi.close()));
  const leave = async () => {
    wifi.cut();
    assert.equal(await box.stop(), 0);
  };
  const tablet = await Tablet.open(browser, `${scheme}://xics.internal:${portOf(wifi.listen)}`);
  const copied = tablet.page.waitForResponse(/search_rescue\/items\?detail/);
  await tablet.signIn("editor", "第1小隊");
  await (await copied).finished();
  await tablet.lists(["港町1-2"]);
  if (scheme === "https") await tablet.page.waitForFunction(() => navigator.serviceWorker.controller);
  const oldScripts = await scriptsIn(tablet.page);
  await leave();
  await tablet.sees("圏外です");

  const waiting = (count) =>
    tablet.page.locator(".figure", { hasText: new RegExp(`送信待ち\\s*${count} 件`) }).waitFor();
  await tablet.openCard("港町1-2");
  await tablet.tap("活動中");
  await waiting(1);
  await tablet.tap("活動完了");
  await waiting(2);
  await tablet.tap("閉じる");
  await tablet.tap("捜索・救出を登録");
  await tablet.tapMap(60, 60);
  await tablet.tap("火災");
  await tablet.tap("なし");
  await tablet.field("住所").fill("港町3-4");
  await tablet.page.locator("input[name=camera]").setInputFiles(await tablet.photo(1600, 1200));
  await tablet.page.locator(".thumbnail img").waitFor();
  await tablet.tap("保存");
  await tablet.sees("この端末で送信待ち", tablet.card);
  await tablet.tap("活動中");
  await waiting(5);

  const madeBy = Date.now();
  const comeBack = async () => {
    await upgraded(box).start(...HTTPS);
    wifi.target = portOf((await box.status()).addresses[scheme]);
    wifi.mend();
  };
  return { box, known, tablet, oldScripts, madeBy, leave, comeBack };
}

async function assertArrivedOnce({ box, known, madeBy }) {
  const statusesOf = async (item) => {
    const { revisions } = await box.get(`${item}/history`);
    for (const { author, time } of revisions.slice(item === known ? 1 : 0))
      assert.deepEqual([author, Date.parse(time) <= madeBy], ["第1小隊", true]);
    return revisions.map(({ changes }) => changes.status ?? "a photo");
  };
  await eventually(() => statusesOf(known), ["未対応(未割当)", "活動中", "活動完了"]);
  const made = await until("the photo is on the box", async () =>
    (await box.get(rescues)).features.find(({ attachments }) => attachments),
  );
  const item = `${rescues}/${made.id}`;
  await eventually(async () => (await statusesOf(item)).sort(), ["未対応(未割当)", "a photo", "活動中"].sort());
  assert.deepEqual([made.properties.address, made.attachments.length], ["港町3-4", 1]);
  const photo = (await box.call("GET", `${item}/attachments/${made.attachments[0].id}`)).bytes;
  assert.match(must("djpeg", [], { input: photo }).out.slice(0, 20), /^P6\s1600 1200\s/);
  assert.equal((await box.get(rescues)).numberMatched, 2);
  assert.deepEqual((await box.get("/api/live/conflicts")).conflicts, []);
}

/** Opens the app anew, as after the tablet was put away. */
async function reopen(tablet) {
  await tablet.page.close();
  tablet.page = await tablet.context.newPage();
  tablet.page.on("pageerror", (error) => tablet.faults.push(error.stack));
  await tablet.visit();
}

/** An edit that was still in the queue would be sent again at the next start. */
async function assertNothingIsSentAgain(world) {
  const { tablet } = world;
  const writes = [];
  await tablet.page.waitForResponse(/api\/status/);
  tablet.context.on("request", (request) => request.method() !== "GET" && writes.push(request.url()));
  await reopen(tablet);
  for (let beat = 0; beat < 2; beat += 1) await tablet.page.waitForResponse(/api\/status/);
  assert.deepEqual([writes, tablet.faults], [[], []]);
  await assertArrivedOnce(world);
}

test("the new app takes over through the service worker, and sends the old one's edits once", async (t) => {
  const world = await outOfRange(t, "https");
  const { box, tablet, oldScripts } = world;
  await tablet.page.reload();
  await tablet.lists(["港町3-4", "港町1-2"]);
  // The old app is shut first, or it would send the edits itself.
  await tablet.page.goto("about:blank");
  await world.comeBack();
  const newScripts = await scriptsOf(box);
  if (`${newScripts}` === `${oldScripts}`) t.diagnostic("the app's scripts are still those of the release");
  await reopen(tablet);
  assert.deepEqual(await scriptsIn(tablet.page), newScripts);
  await assertArrivedOnce(world);
  await assertNothingIsSentAgain(world);

  const kept = (paths) => Promise.all(paths.map(async (path) => Boolean(await caches.match(path))));
  const dropped = oldScripts.filter((path) => !newScripts.includes(path));
  await eventually(
    () => tablet.page.evaluate(kept, [...newScripts, ...dropped]),
    [...newScripts.map(() => true), ...dropped.map(() => false)],
  );
  await world.leave();
  await reopen(tablet);
  assert.deepEqual(await scriptsIn(tablet.page), newScripts);
  await tablet.sees("港町3-4");
});

test("the old app, still open on plain HTTP, sends its edits to the upgraded box once", async (t) => {
  const world = await outOfRange(t, "http");
  await world.comeBack();
  await assertArrivedOnce(world);
  await world.tablet.page.locator(".figure", { hasText: "送信待ち" }).waitFor({ state: "detached" });
  await assertNothingIsSentAgain(world);
});
