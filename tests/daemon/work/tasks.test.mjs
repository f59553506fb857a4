// Tasks and their subjects, search areas and members, through the API of real nodes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { feature, fleetFor, rescueCase, rescues, root } from "../support/fleet.mjs";

const itemsOf = (layer) => `/api/live/collections/${layer}/items`;
const tasks = itemsOf("task");
const refOf = (path) => path.replace(/.*collections\/(.*)\/items/, "$1");
const assign = (node, subject, unit, more = {}) =>
  node.post(tasks, feature({ text: "向かえ", unit, about: refOf(subject), ...more }, null));

async function stateOf(node, subject) {
  const { status, unit } = (await node.get(subject)).properties;
  return [status, unit];
}

async function signIn(node, account) {
  await node.call("PUT", `/api/accounts/${account}`, { role: "editor", password: "field-test-1" });
  return { authorization: `Basic ${Buffer.from(`${account}:field-test-1`).toString("base64")}` };
}

test("the kinds of task name only layers and statuses that exist", () => {
  const read = (path) => JSON.parse(readFileSync(join(root, path)));
  for (const { subjects = {}, copy_to } of read("daemon/work/task_kinds.json").kinds)
    for (const [id, { stages, also_from = [], ends = [] }] of Object.entries(subjects)) {
      const field = (name) => read(`storage/layers/${id}.json`).fields.find((each) => each.name === name);
      assert.ok(!copy_to || field(copy_to), id);
      assert.ok(!stages || stages.length === 4, id);
      for (const status of [...(stages ?? []), ...also_from, ...ends])
        assert.ok(
          field("status").choices.some(({ ja }) => ja === status),
          `${id} ${status}`,
        );
    }
});

test("a subject follows its tasks, and a late answer undoes nothing that a person entered", async (t) => {
  const post = await fleetFor(t).start("post");
  const subject = await post.post(rescues, rescueCase());
  const step = async (task, status, expected) => {
    await post.patch(task, { status });
    assert.deepEqual(await stateOf(post, subject), expected, status);
  };
  const declined = await assign(post, subject, "fire");
  assert.deepEqual(await stateOf(post, subject), ["未対応(割当済)", "fire"]);
  await step(declined, "辞退", ["未対応(未割当)", null]);
  const [fire, police] = [await assign(post, subject, "fire"), await assign(post, subject, "police")];
  await step(fire, "対応中", ["活動中", "fire、police"]);
  await step(police, "対応中", ["活動中", "fire、police"]);
  await step(fire, "完了", ["活動中", "police"]);
  await step(police, "取消", ["活動完了", "fire"]);
  const again = await assign(post, subject, "sdf");
  assert.deepEqual(await stateOf(post, subject), ["未対応(割当済)", "sdf"]);
  await step(again, "辞退", ["未対応(未割当)", null]);
  const late = await assign(post, subject, "sdf");
  await post.patch(subject, { status: "活動対象外・不要" });
  await step(late, "対応中", ["活動対象外・不要", "sdf"]);

  const shelter = await post.post(itemsOf("muni_shelter"), feature({ name: "港小学校", status: "未開設" }));
  const status = async () => (await stateOf(post, shelter))[0];
  await post.patch(await assign(post, shelter, "depot", { kind: "物資要請" }), { status: "完了" });
  assert.equal(await status(), "未開設");
  const opening = await assign(post, shelter, "welfare", { kind: "避難所開設" });
  assert.equal(await status(), "開設指示済");
  await post.patch(opening, { status: "完了" });
  await assign(post, shelter, "welfare");
  assert.equal(await status(), "開設済");
});

test("finishing a case on its card ends its tasks, unless the edit is disputed or older than they are", async (t) => {
  const post = await fleetFor(t).start("post");
  const fire = await signIn(post, "fire");
  await post.call("PUT", "/api/accounts/fire", { layers: ["search_rescue"], personal: false });
  const statuses = (...paths) => Promise.all(paths.map(async (path) => (await post.get(path)).properties.status));
  const [subject, other] = [await post.post(rescues, rescueCase()), await post.post(rescues, rescueCase())];
  const stale = (await post.get(other)).versions;
  const given = [];
  for (const unit of ["fire", "police", "sdf"]) given.push(await assign(post, subject, unit));
  given.push(await assign(post, subject, "depot", { kind: "輸送" }), await assign(post, other, "fire"));
  await post.patch(given[1], { status: "対応中" });
  await post.call("PATCH", subject, { properties: { status: "活動完了" } }, fire);
  assert.deepEqual(await statuses(subject, ...given), ["活動完了", "完了", "完了", "取消", null, null]);

  const properties = { status: "活動完了" };
  await post.call("PATCH", other, { properties, base: stale });
  assert.deepEqual(await statuses(given[4]), [null]);
  await post.call("PATCH", other, { properties, time: new Date(Date.now() - 60_000).toISOString() });
  assert.deepEqual(await statuses(given[4]), [null]);
  await post.call("PATCH", other, { properties: { status: "活動対象外・不要" } }, fire);
  assert.deepEqual(await statuses(given[4]), ["取消"]);
});

test("cases follow answers that were given apart, but not against a person, and a finished task stays so", async (t) => {
  const fleet = fleetFor(t);
  const [one, two] = [await fleet.start("unit-1"), await fleet.start("unit-2")];
  const cases = [];
  for (const units of [2, 2, 2, 1, 1, 1, 1]) {
    const subject = await one.post(rescues, rescueCase());
    const fire = await assign(one, subject, "fire");
    cases.push({ subject, fire, police: units > 1 && (await assign(one, subject, "police")) });
  }
  const [declined, finished, byHand, accepted, withdrawn, joined, closed] = cases;
  tradeSticks(fleet, one, two);
  for (const { fire } of [declined, byHand]) await one.patch(fire, { status: "辞退" });
  for (const { police } of [declined, byHand]) await two.patch(police, { status: "辞退" });
  await two.patch(byHand.subject, { status: "活動中" });
  for (const { fire } of [finished, accepted, withdrawn, joined]) await one.patch(fire, { status: "完了" });
  await two.patch(finished.police, { status: "完了" });
  await two.patch(accepted.fire, { status: "受諾" });
  await two.patch(withdrawn.fire, { status: "取消" });
  for (const { subject } of [joined, closed]) await assign(two, subject, "sdf");
  await one.patch(closed.subject, { status: "活動完了" });
  tradeSticks(fleet, one, two);
  for (const box of [one, two]) {
    assert.deepEqual(await Promise.all(cases.map(({ subject }) => stateOf(box, subject))), [
      ["未対応(未割当)", null],
      ["活動完了", "fire、police"],
      ["活動中", null],
      ["活動完了", "fire"],
      ["活動完了", "fire"],
      ["未対応(割当済)", "sdf"],
      ["活動完了", "sdf"],
    ]);
    for (const { fire } of [accepted, withdrawn]) assert.equal((await box.get(fire)).properties.status, "完了");
    const { conflicts } = await box.get("/api/live/conflicts");
    assert.deepEqual(
      conflicts.filter(({ id }) => !closed.subject.endsWith(id)).map(({ layer, id }) => `${layer}/${id}`),
      [],
    );
  }
  const { revisions } = await one.status();
  tradeSticks(fleet, one, two);
  assert.equal((await one.status()).revisions, revisions);
});

test("a task says who issued it, may be sent twice, and refuses a subject that names no feature", async (t) => {
  const post = await fleetFor(t).start("post");
  const hq = await signIn(post, "hq");
  const subject = await post.post(rescues, rescueCase());
  const body = {
    ...feature({ unit: "fire", about: refOf(subject), account: "mayor" }, null),
    id: crypto.randomUUID(),
  };
  const { json } = await post.call("POST", tasks, body, hq);
  assert.equal(json.properties.account, "hq");
  const { revisions } = await post.status();
  await post.call("POST", tasks, body, hq);
  assert.equal((await post.status()).revisions, revisions);
  const changed = (await post.patch(`${tasks}/${body.id}`, { status: "受諾" })).json.properties;
  assert.deepEqual([changed.account, changed.issued], ["hq", json.properties.issued]);
  const refused = await post.request("POST", tasks, feature({ about: "the school" }, null));
  assert.deepEqual([refused.status, refused.json.field], [400, "about"]);
  await post.call("DELETE", `${tasks}/${body.id}`);
  assert.deepEqual(await stateOf(post, subject), ["未対応(未割当)", null]);
});

test("marks made apart on one area both stand, and a unit that gives up does not erase the other's", async (t) => {
  const fleet = fleetFor(t);
  const [one, two] = [await fleet.start("unit-1"), await fleet.start("unit-2")];
  const fire = await signIn(two, "fire");
  await two.call("PUT", "/api/live/devices/tablet/position", { coordinates: [140, 38], agency: "消防" }, fire);
  const area = await one.post(itemsOf("search_area"), feature({ name: "東町" }));
  tradeSticks(fleet, one, two);
  await one.patch(area, { status: "捜索済" });
  const task = await assign(two, area, "fire");
  await two.patch(task, { status: "対応中" });
  assert.equal((await two.get(area)).properties.agency, "消防");
  tradeSticks(fleet, one, two);
  const { marks, counts_as, conflicts } = await one.get(area);
  assert.deepEqual(
    [marks.map(({ status, node }) => `${status} ${node}`), counts_as, conflicts],
    [["捜索済 unit-1", "捜索中 unit-2"], "捜索済", ["status"]],
  );
  await two.patch(task, { status: "辞退" });
  assert.equal((await two.get(area)).counts_as, "捜索済");
  await two.patch(area, { status: "要再捜索" });
  await two.patch(await assign(two, area, "police"), { status: "辞退" });
  assert.equal((await two.get(area)).counts_as, "要再捜索");
});

test("members come from a list and outlast a reset, which removes the incident's tasks", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  post.cli(["incident", "open", "地震"]);
  post.import(fleet.file("members.csv", "氏名,部隊\n隊員A,fire\n隊員B,fire\n"), "--layer", "unit_member");
  await post.post(tasks, feature({ unit: "fire", text: "待機" }, null));
  post.cli(["incident", "close", "--reset", "--yes"]);
  const names = async (layer) =>
    (await post.get(itemsOf(layer))).features.map(({ properties }) => properties.name).sort();
  assert.deepEqual([await names("unit_member"), await names("task")], [["隊員A", "隊員B"], []]);
});

test("a limited unit's answer moves the subject, but it cannot aim a task at a layer that it may not write", async (t) => {
  const post = await fleetFor(t).start("post");
  const [crew, clerk] = [await signIn(post, "crew"), await signIn(post, "clerk")];
  await post.call("PUT", "/api/accounts/crew", { layers: ["shelter"], personal: false });
  await post.call("PUT", "/api/accounts/clerk", { layers: ["task"] });
  const [subject, other] = [await post.post(rescues, rescueCase()), await post.post(rescues, rescueCase())];
  const task = await assign(post, subject, "crew");
  await post.call("PATCH", task, { properties: { status: "完了" } }, crew);
  assert.deepEqual(await stateOf(post, subject), ["活動完了", "crew"]);
  const about = refOf(other);
  assert.equal((await post.request("PATCH", task, { properties: { about } }, crew)).status, 403);
  assert.equal((await post.request("POST", tasks, feature({ unit: "crew", about }, null), clerk)).status, 403);
  assert.deepEqual(await stateOf(post, other), ["未対応(未割当)", null]);
});
