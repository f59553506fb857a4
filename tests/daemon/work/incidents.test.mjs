import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { agree, feature, fleetFor, must, point, program, rescueCase, rescues, until } from "../support/fleet.mjs";
import { sip4d } from "../support/zip.mjs";

const incidents = "/api/live/incidents";
const shelters = "/api/live/collections/muni_shelter/items";

async function shelter(node, properties) {
  const { fields } = await node.get("/api/layers/muni_shelter");
  const required = fields.filter((field) => field.required).map((field) => [field.name, field.choices[0].ja]);
  return node.post(shelters, feature({ ...Object.fromEntries(required), ...properties }));
}
const open = (node, name = "地震") => node.post(incidents, { name });
const close = async (node, incident, body = { reset: true }) =>
  (await node.call("POST", `${incident}/close`, body)).json;
const valuesOf = async (node, item, ...names) => {
  const { properties } = await node.get(item);
  return names.map((name) => properties[name]);
};
const refOf = (item) => item.replace(/^.*collections\/(\w+)\/items/, "$1");
const disasterIn = (file) => JSON.parse(must("unzip", ["-p", file, "sip4d_zip_meta.json"]).out).disaster.name;

async function meet(a, b) {
  await a.dial(b);
  await agree(a, b);
  await a.hangUp(b);
}

test("a reset removes, brings back and reverts, keeps kept fields, replicates, and can be undone", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post", "--trace-messages", fleet.path("trace")), await fleet.start("unit")];
  const school = await shelter(post, { name: "小学校", food_left: 500 });
  const hall = await shelter(post, { name: "公民館" });
  const plan = await post.post(`${school}/attachments?name=plan.txt`, "図面");
  const incident = await open(post, '宮城県沖"地震"');
  await post.call("PATCH", school, {
    properties: { status: "開設済", occupants: 80, food_left: 120, _pub: true },
    geometry: point(141, 39),
  });
  await post.call("DELETE", plan);
  await post.post(`${school}/attachments?name=crowd.txt`, "混雑");
  await post.patch(hall, { name: "公民館（全壊）" });
  await post.call("DELETE", hall);
  const rescue = await post.post(rescues, rescueCase());
  const drill = await post.post(rescues.replace("live", "drill"), rescueCase());
  await meet(unit, post);
  const traced = readdirSync(fleet.path("trace"))
    .filter((name) => name.endsWith(".zip"))
    .map((name) => disasterIn(fleet.path(`trace/${name}`)));
  assert.ok(traced.includes('宮城県沖"地震"'));
  const asItEnded = post.export("muni_shelter");
  assert.equal(disasterIn(fleet.file("during.zip", asItEnded)), '宮城県沖"地震"');

  const preview = await post.get(`${incident}/reset`);
  assert.deepEqual(preview.layers.map(({ id, remove, restore, revert }) => [id, remove, restore, revert]).sort(), [
    ["muni_shelter", 0, 1, 1],
    ["search_rescue", 1, 0, 0],
  ]);
  const closed = await close(post, incident, { reset: true, plan: preview.plan });
  assert.equal(closed.changed, 3);
  await meet(unit, post);
  assert.deepEqual(await valuesOf(unit, school, "status", "occupants", "food_left", "_pub", "lonlat"), [
    "未開設",
    null,
    120,
    false,
    "(140,38)",
  ]);
  assert.deepEqual(
    (await unit.get(school)).attachments.map(({ name }) => name),
    ["plan.txt"],
  );
  assert.deepEqual(await valuesOf(unit, hall, "name"), ["公民館"]);
  assert.deepEqual([await unit.has(rescue), await unit.has(drill)], [false, true]);
  assert.deepEqual([(await unit.get("/api/live/conflicts")).conflicts, (await unit.status()).incidents], [[], []]);
  assert.ok(post.export("muni_shelter", "--at", closed.closed_at).equals(asItEnded));
  assert.equal(disasterIn(fleet.file("after.zip", post.export("muni_shelter"))), "-");

  await unit.patch(school, { occupants: 5 });
  assert.match(unit.cli(["incident", "undo-reset"]).err, /3 features/);
  assert.deepEqual(await valuesOf(unit, school, "status", "occupants", "_pub"), ["開設済", 5, true]);
  assert.deepEqual(
    (await unit.get(school)).attachments.map(({ name }) => name),
    ["crowd.txt"],
  );
  assert.deepEqual([await unit.has(rescue), await unit.has(hall)], [true, false]);
  unit.cli(["incident", "reopen"]);
  assert.equal((await unit.status()).incidents.length, 1);
  unit.cli(["check"]);
  must(program, ["validate", fleet.file("incident.zip", unit.export("incident"))]);
});

test("a reset takes exceptions and any time, and refuses a plan that the map has left behind", async (t) => {
  const post = await fleetFor(t).start("post");
  const incident = await open(post);
  const early = await post.post(rescues, rescueCase({ victims: 1 }));
  const to = (await post.status()).time;
  await post.patch(early, { victims: 2 });
  const [spared, removed] = [await post.post(rescues, rescueCase()), await post.post(rescues, rescueCase())];
  const { plan } = await post.get(`${incident}/reset?to=${to}`);
  const school = await shelter(post, {});
  for (const [body, status, pattern] of [
    [{ reset: true, to, plan }, 409, /changed since the preview/],
    [{ reset: true, except: [`search_rescue/${incident.slice(-36)}`] }, 400, /no feature/],
    [{ reset: true, except: ["shelters"] }, 404, /no layer/],
    [{ reset: true, to: "2999-01-01T00:00:00Z" }, 400, /yet to come/],
    [{ to }, 400, /"reset": true/],
  ]) {
    const answer = await post.request("POST", `${incident}/close`, body);
    assert.match(`${answer.status} ${answer.json.detail}`, new RegExp(`^${status} .*${pattern.source}`));
  }
  await close(post, incident, { reset: true, to, except: [refOf(spared), "muni_shelter"] });
  assert.deepEqual(await valuesOf(post, early, "victims"), [1]);
  assert.deepEqual(await Promise.all([spared, removed, school].map((item) => post.has(item))), [true, false, true]);
  assert.equal((await post.get("/api/live/late-edits")).count, 0);
});

test("a file imported during the incident goes, however old its date, and one imported before stays", async (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  const list = (name) =>
    fleet.file(
      `${name}.zip`,
      sip4d({ information_date: "2019-10-12T12:00:00" }, [{ name: "name", type: "String" }], [feature({ name })]),
    );
  post.import(list("before"), "--layer", "list", "--mode", "drill");
  post.cli(["incident", "open", "訓練", "--mode", "drill"]);
  post.import(list("during"), "--layer", "list", "--mode", "drill");
  assert.match(post.attempt(["incident", "open", "別の訓練", "--mode", "drill"]).err, /"訓練" is open in drill/);
  assert.match(post.attempt(["incident", "close"]).err, /no incident is open in live/);
  const unconfirmed = post.attempt(["incident", "close", "--mode", "drill", "--reset"]);
  assert.deepEqual([unconfirmed.status, post.features("list", "--mode", "drill").length], [1, 2]);
  assert.match(unconfirmed.out + unconfirmed.err, /list +1 +0 +0[\s\S]*--yes/);
  const closed = post.cli(["incident", "close", "--mode", "drill", "--reset", "--yes"]);
  assert.match(closed.err, /`xics export --at \S+ --mode drill`[\s\S]*`xics incident undo-reset --mode drill`/);
  assert.deepEqual(
    post.features("list", "--mode", "drill").map((each) => each.properties.name),
    ["before"],
  );
  assert.match(post.attempt(["import", list("forged"), "--layer", "incident"]).err, /no file can write/);
});

test("every edit of a box that was away during the reset shows up for a decision", async (t) => {
  const fleet = fleetFor(t);
  const [post, away] = [await fleet.start("post"), await fleet.start("away")];
  const [school, hall] = [await shelter(post, { name: "小学校" }), await shelter(post, { name: "公民館" })];
  const incident = await open(post);
  await post.patch(school, { occupants: 10 });
  const known = await post.post(rescues, rescueCase());
  await meet(away, post);
  await away.patch(school, { occupants: 40 });
  await away.patch(known, { victims: 2 });
  await away.patch(hall, { status: "開設済" });
  await close(post, incident);
  const unknown = await away.post(rescues, rescueCase({ victims: 5 }));
  const afterwards = await post.post(rescues, rescueCase());
  assert.equal((await post.get("/api/live/late-edits")).count, 0);
  await away.dial(post);
  await until("the box has said what it did unaware", async () => (await post.get("/api/live/late-edits")).count === 2);
  await away.post(rescues, rescueCase({ note: "made knowing of the reset" }));
  await meet(away, post);

  const late = async (node) =>
    (await node.get("/api/live/late-edits")).features.map(({ layer, id, action }) => `${action} ${layer}/${id}`);
  for (const node of [post, away]) {
    const { conflicts } = await node.get("/api/live/conflicts");
    assert.deepEqual(
      conflicts.map(({ field, losers: [loser] }) => [field, loser.changes ?? loser.value]),
      [
        ["occupants", 40],
        ["time_to", { victims: 2 }],
      ],
    );
    assert.deepEqual(await late(node), [`revert ${refOf(hall)}`, `remove ${refOf(unknown)}`]);
  }
  await post.call("POST", `/api/live/late-edits/${refOf(unknown)}`, { decision: "keep" });
  await away.call("POST", `/api/live/late-edits/${refOf(hall)}`, { decision: "reset" });
  await meet(away, post);
  assert.deepEqual([await late(post), await late(away)], [[], []]);
  assert.deepEqual(
    [await valuesOf(post, hall, "status"), await post.has(unknown), await post.has(afterwards)],
    [["未開設"], true, true],
  );
});

test("incidents opened apart become one under the same name, and otherwise wait for a choice", async (t) => {
  const fleet = fleetFor(t);
  const [north, south] = [await fleet.start("north"), await fleet.start("south")];
  const names = async (node) => (await node.status()).incidents.map(({ name }) => name);
  await open(north, "台風19号");
  await open(south, "台風１９号");
  await meet(north, south);
  south.cli(["incident", "rename", "東日本台風"]);
  await meet(north, south);
  assert.deepEqual(await names(north), ["東日本台風"]);
  north.cli(["incident", "close"]);
  await meet(north, south);
  assert.deepEqual(await names(south), []);

  const first = await north.get(await open(north, "地震"));
  const rescue = await north.post(rescues, rescueCase());
  await open(south, "津波");
  await meet(north, south);
  assert.deepEqual(await names(south), ["地震", "津波"]);
  assert.match(south.attempt(["incident", "close"]).err, /2 incidents are open.*incident keep/);
  north.cli(["incident", "keep", "地震"]);
  south.cli(["incident", "keep", "津波"]);
  await meet(north, south);
  assert.deepEqual((await names(north)).sort(), ["地震", "津波"].sort());
  south.cli(["incident", "keep", "津波"]);
  await meet(north, south);
  assert.deepEqual(
    (await north.status()).incidents.map((each) => [each.name, each.opened_at]),
    [["津波", first.opened_at]],
  );
  north.cli(["incident", "close", "--reset", "--yes"]);
  assert.equal(await north.has(rescue), false);
});
