// A fleet's working life, told through a program's public commands and routes, to give a later version much to lose.
import assert from "node:assert/strict";
import { mkdirSync, rmSync } from "node:fs";
import { agree, alerts, feature, must, point, rescueCase, rescues, until } from "../../daemon/support/fleet.mjs";
import { addedTo, keptBy, sharedBy } from "./shown.mjs";

export const PASSWORD = "release-test-1";
export const LAYERS = {
  shipped: ["search_rescue", "alert", "message", "whiteboard", "briefing", "incident", "device_position"],
  defined: ["water_point", "wells"],
};
export const waterPoints = "/api/live/collections/water_point/items";
export const WELLS = "番号,名称,深さ,緯度,経度\nA-01,北の井戸,12.5,38.27,140.91\nA-02,南の井戸,8,38.25,140.93\n";
const TILE = "/api/basemaps/town/1/1/0";

export function photo(shade) {
  const pixels = Buffer.from(Array.from({ length: 400 * 300 }, (_, at) => (shade + (at % 400)) % 256));
  return must("cjpeg", [], { input: Buffer.concat([Buffer.from("P5 400 300 255\n"), pixels]) }).bytes;
}

/** Gives the fleet a key made by that program, as a fleet that began with it has. */
export function foundedBy(fleet, program) {
  rmSync(fleet.key);
  must(program, ["fleet", "new", fleet.key]);
  return fleet;
}

/** Enrols a node that runs that program. */
export function enrol(fleet, name, program) {
  const node = Object.assign(fleet.adopt(name), { program: [program] });
  node.cli(["init", "--name", name, "--fleet", fleet.key]);
  return node;
}

export async function signIn(node, account, name = account) {
  return (await node.call("POST", "/api/session", { account, password: PASSWORD, name }, {})).json.token;
}

export const bearing = (token) => ({ authorization: `Bearer ${token}` });

/** One of everything that replicates, made on one node. Returns the paths of some rescue cases. */
export async function work(fleet, node) {
  const choices = [{ ja: "給水中", en: "Open" }, { ja: "終了" }];
  const types = ["longtext", "integer", "number", "checkbox", "date", "datetime"];
  await node.call("POST", "/api/layers", {
    id: "water_point",
    title: { ja: "給水所", en: "Water points" },
    geometry: "point",
    priority: "rescue",
    fields: [
      { name: "name", label: { ja: "名称" }, type: "text", required: true },
      { name: "state", type: "choice", choices },
      { name: "phone", type: "text", personal: true, kept: true },
      { name: "serial", type: "text", auto: "serial" },
      ...types.map((type) => ({ name: `a_${type}`, type })),
    ],
  });
  await node.call("POST", "/api/layers", { id: "search_rescue", fields: [{ name: "dogs", type: "integer" }] });
  const ring = [0, 1, 2, 0].map((corner) => [140 + corner / 7, 38 + (corner % 2) / 3]);
  const values = { a_longtext: "一行目\n𠮷田", a_integer: -(2 ** 40), a_number: 0.1 + 0.2, a_checkbox: false };
  const dates = { a_date: "2026-03-11", a_datetime: "2026-03-11T05:46:18.120Z" };
  for (const geometry of [
    point(140.123456789, 38.987654321),
    { type: "LineString", coordinates: ring.slice(1) },
    { type: "Polygon", coordinates: [ring] },
    null,
  ])
    await node.post(
      waterPoints,
      feature({ name: "駅前", state: "給水中", phone: "000", _pub: true, ...values, ...dates }, geometry),
    );
  node.import(fleet.file("wells.csv", WELLS), "--layer", "wells", "--key", "番号");

  for (const [name, role] of Object.entries({ chief: "admin", unit: "editor", guest: "viewer", gone: "editor" }))
    await node.call("PUT", `/api/accounts/${name}`, { role, password: PASSWORD, publish: name !== "guest" });
  await node.call("DELETE", "/api/accounts/gone");
  const unit = bearing(await signIn(node, "unit", "第1小隊"));
  await node.call("POST", "/api/live/collections/message/items", feature({ text: "了解" }, null), unit);
  const { whiteboard } = (await node.get("/api/units")).units.find(({ name }) => name === "unit");
  const board = { ...feature({ text: "人員 | 5" }, null), id: whiteboard };
  await node.call("POST", "/api/live/collections/whiteboard/items", board, unit);
  await node.call("PUT", "/api/live/devices/tablet-1/position", { coordinates: [140.9, 38.2] }, unit);
  const alert = await node.post(alerts, feature({ message: "退避" }, null));
  await node.call("POST", `${alert}/acknowledge`, undefined, unit);

  const cases = {};
  for (const name of ["shown", "disputed", "doomed", "deleted", "revived"])
    cases[name] = await node.post(rescues, rescueCase({ address: name, victims: 1, note: "声あり", dogs: 2 }));
  await node.call("PATCH", cases.shown, { properties: { note: null }, geometry: point(141, 39) }, unit);
  await node.post(`${cases.shown}/attachments?name=roof.jpg`, photo(0));
  await node.post(`${cases.shown}/attachments?name=${encodeURIComponent("記録.txt")}`, "声あり\n".repeat(30_000));
  await node.call("DELETE", await node.post(`${cases.shown}/attachments?name=wrong.txt`, "誤り"));
  await node.call("DELETE", cases.deleted);
  await node.call("DELETE", cases.revived);
  await node.call("POST", `${cases.revived}/undelete`);
  await node.post(rescues.replace("live", "drill"), rescueCase({ address: "訓練" }));
  await node.call("POST", "/api/live/briefings");
  return cases;
}

/** Edits by two nodes that are apart, which will make a conflict of values and one with a deletion. */
export async function dispute(one, other, { disputed, doomed }) {
  await one.patch(disputed, { victims: 2, note: `from ${one.name}` });
  await other.patch(disputed, { victims: 3, address: `from ${other.name}` });
  await one.call("DELETE", doomed);
  await other.patch(doomed, { victims: 4 });
}

function addOperatorsFiles(fleet, node) {
  fleet.file(`${node.name}/xics.toml`, 'https = "127.0.0.1:0"\nzone = "+08:00"\n[sender]\nname = "港町消防"\n');
  mkdirSync(`${node.data}/basemaps`, { recursive: true });
  const tiles = `CREATE TABLE metadata (name, value); CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);
    INSERT INTO metadata VALUES ('format', 'jpg'), ('attribution', '試験用'), ('bounds', '140,38,141,39');
    INSERT INTO tiles VALUES (1, 1, 1, x'${photo(9).toString("hex")}');`;
  must("sqlite3", [`${node.data}/basemaps/town.mbtiles`], { input: tiles });
}

/** A command post and a unit, both of that program, running and apart, after an incident and its reset. */
export async function usedBoxes(fleet, program) {
  const [post, unit, hub] = ["post", "unit", "hub"].map((name) => enrol(fleet, name, program));
  addOperatorsFiles(fleet, post);
  await Promise.all([post.start(), unit.start(), hub.start("--hub")]);
  const meet = async (other) => {
    await other.dial(post);
    await agree(post, other);
    await until("the files and their receipts have crossed", async () => {
      const [here, there] = [await post.status(), await other.status()];
      const receipt = here.nodes.find(({ name }) => name === other.name);
      return receipt?.lacks === 0 && here.replication.attachments.awaited + there.replication.attachments.awaited === 0;
    });
    await other.hangUp(post);
    await until("the link is down", async () => !(await post.status()).peers.some(({ connected }) => connected));
  };
  const cases = await work(fleet, post);
  const lost = await enrol(fleet, "lost", program).start();
  await meet(lost);
  await lost.stop();
  post.cli(["fleet", "revoke", "lost", "--fleet", fleet.key]);
  await meet(hub);
  await hub.stop();

  const incident = await post.post("/api/live/incidents", { name: "宮城県沖地震" });
  await post.patch(cases.revived, { victims: 9 });
  await post.post(rescues, rescueCase({ address: "reset away" }));
  await meet(unit);
  await unit.post(rescues, rescueCase({ address: "late" }));
  await post.call("POST", `${incident}/close`, { reset: true });
  await meet(unit);
  await dispute(post, unit, cases);
  await meet(unit);
  // Receipts are stored at leisure, and surely only by a clean stop. What follows stays in the database's log.
  await post.stop();
  await post.start();
  await post.post("/api/live/incidents", { name: "余震" });
  await post.post("/api/drill/incidents", { name: "総合訓練" });
  await post.post(`${await post.post(rescues, rescueCase({ address: "only here" }))}/attachments?name=a.txt`, "未送信");
  return { post, unit, cases, incident };
}

/** All that the command post's folder gives. `sessions` are tokens by account. */
export async function pictureOf(node, sessions) {
  const signedIn = {};
  for (const [account, token] of Object.entries(sessions))
    signedIn[account] = (await node.request("GET", "/api/session", undefined, bearing(token))).json;
  const [shared, kept, added] = [await sharedBy(node, LAYERS), await keptBy(node), await addedTo(node, { tile: TILE })];
  return { shared, signedIn, kept, added };
}

/** The post's tokens and picture, once it is seen to hold what the scene meant it to. */
export async function recordOf(post) {
  const sessions = { unit: await signIn(post, "unit", "第1小隊"), guest: await signIn(post, "guest") };
  const picture = await pictureOf(post, sessions);
  const { shared, signedIn, kept, added } = picture;
  assert.deepEqual(shared.live.conflicts.map(({ field }) => field).sort(), ["time_to", "victims"]);
  assert.ok(shared.live.incidents[0].reset_to && shared.live.lateEdits.count > 0);
  assert.deepEqual([shared.revoked.length, signedIn.unit.name, added.https], [1, "第1小隊", true]);
  assert.deepEqual(new Set(Object.values(kept.receipts).map(({ state }) => state)), new Set(["local", "nodes", "hub"]));
  const hashes = [
    added.tile,
    kept.authority,
    ...shared["live/search_rescue"].present.flatMap(({ files }) => files.flat()),
  ];
  assert.equal(hashes.filter((hash) => typeof hash === "string").length, 6);
  for (const layer of [...LAYERS.shipped, ...LAYERS.defined]) assert.ok(shared[`live/${layer}`].present[0], layer);
  return { token: post.token, sessions, picture };
}
