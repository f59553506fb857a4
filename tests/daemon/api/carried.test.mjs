// Edits that a tablet made with one box and hands to another, which has not met the first since.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import { agree, alerts, feature, fleetFor, rescueCase, rescues } from "../support/fleet.mjs";

const HOUR = 3_600_000;

/** `westIsOff` is how wrong the second box's clock is. */
async function twoBoxes(t, westIsOff = 0) {
  const fleet = fleetFor(t);
  const [east, west] = [await fleet.start("east"), await fleet.start("west")];
  if (westIsOff) await west.call("PUT", "/api/time", { time: new Date(Date.now() + westIsOff).toISOString() });
  const { id } = await east.status();
  const hand = (node, method, path, body) =>
    node.request(method, path, body, { authorization: `Bearer ${node.token}`, "x-carried": id });
  const meet = async () => {
    await west.dial(east);
    await agree(east, west);
    await west.hangUp(east);
  };
  return { east, west, hand, meet };
}

const now = () => new Date().toISOString();
const conflictsOn = async (node) => (await node.get("/api/live/conflicts")).conflicts;
const victimsInHistory = async (node, item) =>
  (await node.get(`${item}/history`)).revisions.map(({ changes }) => changes.victims);

for (const [clock, offset] of Object.entries({ right: 0, behind: -3 * HOUR, ahead: 3 * HOUR }))
  test(`edits that both boxes stored count once, with the second box's clock ${clock}`, async (t) => {
    const { east, west, hand, meet } = await twoBoxes(t, offset);
    const creation = { ...rescueCase({ victims: 1 }), id: randomUUID(), time: now() };
    const item = `${rescues}/${creation.id}`;
    await hand(east, "POST", rescues, creation);
    const base = (await hand(west, "POST", rescues, creation)).json.versions;
    const change = { properties: { victims: 2 }, base, time: now() };
    await hand(east, "PATCH", item, change);
    const { versions } = (await hand(west, "PATCH", item, change)).json;
    await hand(west, "PATCH", item, { properties: { victims: 3 }, base: versions, time: now() });
    await meet();
    assert.equal((await hand(east, "PATCH", item, change)).status, 200);
    assert.deepEqual(
      (await east.get(rescues)).features.map(({ properties }) => properties.victims),
      [3],
    );
    assert.deepEqual([await conflictsOn(east), await victimsInHistory(east, item)], [[], [1, 2, 3]]);
  });

test("an edit upon a version that the box has not seen replaces it, even by the value that the box has", async (t) => {
  const { east, west, hand, meet } = await twoBoxes(t, -3 * HOUR);
  const item = await east.post(rescues, rescueCase({ victims: 2 }));
  await meet();
  const base = (await east.patch(item, { victims: 3, address: "誤記" })).json.versions;
  const change = { properties: { victims: 2, address: null }, base, time: now() };
  for (let attempt = 0; attempt < 2; attempt += 1) await hand(west, "PATCH", item, change);
  await meet();
  const { properties } = await east.get(item);
  assert.deepEqual([properties.victims, properties.address ?? null], [2, null]);
  assert.deepEqual([await conflictsOn(east), await victimsInHistory(east, item)], [[], [2, 3, 2]]);
});

test("a change, a photo, a deletion and its undoing are kept for features that the box has never seen", async (t) => {
  const { east, west, hand, meet } = await twoBoxes(t);
  const items = [];
  for (const address of ["変更", "写真", "削除", "復活"]) items.push(await east.post(rescues, rescueCase({ address })));
  const [changed, pictured, deleted, restored] = items;
  await east.call("DELETE", restored);
  const before = await east.get(changed);
  const change = { properties: { victims: 4 }, base: before.versions, time: now() };
  assert.equal((await west.request("PATCH", changed, change)).status, 404, "only a carried edit is believed");
  const answers = [
    await hand(west, "PATCH", changed, change),
    await hand(west, "POST", `${pictured}/attachments?name=roof.txt`, "a file"),
    await hand(west, "DELETE", deleted, { base: (await east.get(deleted)).versions, time: now() }),
    await hand(west, "POST", `${restored}/undelete`, { time: now() }),
  ];
  assert.deepEqual(
    answers.map(({ status }) => status),
    [200, 201, 204, 200],
  );
  await meet();

  const shown = (await east.get(rescues)).features.map(({ properties }) => properties.address);
  assert.deepEqual(shown.sort(), ["写真", "変更", "復活"].sort());
  const after = await east.get(changed);
  assert.deepEqual([after.properties.victims, after.geometry], [4, before.geometry]);
  assert.equal((await east.get(`${pictured}/attachments`)).attachments.length, 1);
  // An undoing does not name the deletion that it saw, so the two are listed.
  assert.deepEqual(
    (await conflictsOn(east)).map(({ id, field }) => [`${rescues}/${id}`, field]),
    [[restored, "time_to"]],
  );
});

test("a feature keeps its serial number when a box that has never seen it takes a change", async (t) => {
  const { east, west, hand, meet } = await twoBoxes(t);
  const fields = [
    { name: "number", type: "text", auto: "serial" },
    { name: "note", type: "text" },
  ];
  await east.call("POST", "/api/layers", { id: "wells", title: "Wells", geometry: "point", fields });
  await meet();
  const item = await east.post("/api/live/collections/wells/items", feature({ note: "dry" }));
  const { properties, versions } = await east.get(item);
  await hand(west, "PATCH", item, { properties: { note: "wet" }, base: versions, time: now() });
  await meet();
  assert.match(properties.number, /^east-/);
  assert.deepEqual((await east.get(item)).properties, { ...properties, note: "wet" });
});

test("what cannot stand alone is refused for now: half an alert, or the removal of an unknown photo", async (t) => {
  const { east, west, hand, meet } = await twoBoxes(t);
  const item = await east.post(rescues, rescueCase());
  await meet();
  const photo = await east.post(`${item}/attachments?name=roof.txt`, "a file");
  assert.equal((await hand(west, "DELETE", photo)).json.code, "not_here_yet");
  const half = { ...feature({}), base: {}, time: now() };
  assert.equal((await hand(west, "PATCH", `${alerts}/${randomUUID()}`, half)).status, 404);
  assert.deepEqual((await west.get(alerts)).features, []);
});
