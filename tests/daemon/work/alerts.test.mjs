import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { agree, alerts, feature, fleetFor, root } from "../support/fleet.mjs";

const ago = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();
const raise = (node, message, more = {}, time = undefined) =>
  node.post(alerts, { ...feature({ message, ...more }, null), time });

async function signIn(node, account, name) {
  const { token } = (await node.call("POST", "/api/session", { account, password: "password", name }, {})).json;
  return { authorization: `Bearer ${token}` };
}

/** Two boxes that share three accounts, and are linked. */
async function twoBoxes(t) {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  for (const [account, role] of Object.entries({ fire: "editor", police: "editor", town: "viewer" }))
    await post.call("PUT", `/api/accounts/${account}`, { role, password: "password" });
  const meet = async () => {
    await unit.dial(post);
    await agree(post, unit);
  };
  const part = async () => {
    await agree(post, unit);
    await unit.hangUp(post);
  };
  await meet();
  return { post, unit, meet, part };
}

async function inForce(node) {
  const { features } = await node.get(alerts);
  return features.flatMap(({ ended, properties }) => (ended ? [] : [properties.message])).sort();
}

test("namesakes of different units each count, on one box and on boxes apart", async (t) => {
  const { post, unit, meet, part } = await twoBoxes(t);
  const alert = await raise(post, "津波");
  await part();
  const acknowledge = async (node, account, body) =>
    node.call("POST", `${alert}/acknowledge`, body, await signIn(node, account, "佐藤"));
  await acknowledge(post, "fire");
  await acknowledge(post, "police");
  await acknowledge(unit, "town");
  await acknowledge(unit, "fire");
  // Made under another sign-in, so it says nothing of the police, and cannot speak for the other unit either.
  await acknowledge(unit, "police", { name: "鈴木", account: "fire" });
  await meet();
  for (const node of [post, unit]) {
    const { acknowledged, conflicts } = await node.get(alert);
    assert.deepEqual(
      acknowledged.map(({ name, account }) => [name, account]),
      [
        ["佐藤", "fire"],
        ["佐藤", "police"],
        ["佐藤", "town"],
        ["鈴木", undefined],
      ],
    );
    assert.deepEqual(conflicts, []);
  }
  const { digest } = await post.status();
  await acknowledge(post, "police");
  assert.equal((await post.status()).digest, digest);
});

test("nothing changes an alert's time of issue, or who sent it", async (t) => {
  const { post, unit } = await twoBoxes(t);
  const [fire, police] = [await signIn(post, "fire", "佐藤"), await signIn(post, "police", "鈴木")];
  const time = "2026-03-11T05:46:18.120Z";
  const claims = { issued: ago(0), account: "town", cleared: ago(0) };
  const body = { ...feature({ message: "退避", ...claims }, null), id: randomUUID(), time };
  const alert = `${alerts}/${body.id}`;
  const changes = [
    () => post.call("POST", alerts, body, fire),
    () => post.call("POST", `${alert}/acknowledge`, {}, police),
    () => post.call("POST", `${alert}/acknowledge`, { name: "早い時計", time: "2020-01-01T00:00:00Z" }),
    () => post.call("POST", alerts, body, police),
    () => post.call("PATCH", alert, { properties: { message: "高台へ", ...claims }, time: "2021-01-01T00:00:00Z" }),
    () => post.call("PUT", alert, feature({ message: "高台へ退避" }, null)),
    async () => post.call("PUT", alert, await post.get(alert)),
    () => post.call("DELETE", alert).then(() => post.call("POST", `${alert}/undelete`)),
  ];
  for (const change of changes) {
    await change();
    await agree(post, unit);
    const [{ issued, ended, properties }, ...others] = (await unit.get(alerts)).features;
    assert.deepEqual(
      [issued, properties.issued, properties.account, ended, others],
      [time, time, "fire", undefined, []],
    );
  }
});

test("an alert that release 0.1.0 stored has its time of issue too", async (t) => {
  const fleet = fleetFor(t);
  const node = fleet.adopt("fresh");
  const key = fleet.file("old.key", readFileSync(`${root}/tests/fixtures/v1/fleet.key`));
  node.cli(["init", "--name", "fresh", "--fleet", key]);
  node.cli(["unpack", `${root}/tests/fixtures/v1/bundle.xics`]);
  await node.start();
  const drills = alerts.replace("live", "drill");
  const alert = `${drills}/${(await node.get(drills)).features[0].id}`;
  const raised = Date.parse((await node.get(`${alert}/history`)).revisions[0].time);
  await node.call("POST", `${alert}/acknowledge`, { name: "後から" });
  await node.call("PUT", alert, await node.get(alert));
  await node.patch(alert, { message: "書き直し" });
  const { issued, updated, acknowledged } = await node.get(alert);
  assert.equal(Date.parse(issued), raised);
  assert.ok(Date.parse(updated) > raised);
  assert.equal(acknowledged.length, 2);
});

test("an editor's all-clear ends an alert on every box, and two made apart are no conflict", async (t) => {
  const { post, unit, meet, part } = await twoBoxes(t);
  const alert = await raise(post, "退避");
  await raise(post, "余震");
  await part();
  const clear = async (node, account) =>
    node.request("POST", `${alert}/all-clear`, undefined, await signIn(node, account, account));
  assert.equal((await clear(post, "town")).status, 403);
  assert.equal((await post.request("POST", `${alerts}/${randomUUID()}/all-clear`)).status, 404);
  const { ended } = (await clear(post, "fire")).json;
  assert.deepEqual([ended.cause, ended.name, ended.account], ["all_clear", "fire", "fire"]);
  assert.deepEqual((await clear(post, "police")).json.ended, ended);
  await clear(unit, "police");
  await meet();
  await post.call("PUT", alert, feature({ message: "退避" }, null));
  await agree(post, unit);
  for (const node of [post, unit]) assert.deepEqual(await inForce(node), ["余震"]);
  assert.deepEqual((await post.get("/api/live/conflicts")).conflicts, []);
});

test("alerts end with their incident, also on a box that was away, but not those raised since", async (t) => {
  const { post, unit, meet, part } = await twoBoxes(t);
  const first = await raise(post, "before the opening", {}, ago(60));
  const { id } = (await post.call("POST", "/api/live/incidents", { name: "地震" })).json;
  await raise(post, "at the post");
  await part();
  await raise(unit, "away, before the closing");
  const during = ago(0);
  await raise(unit, "distress, which nobody has seen", { distress: true });
  await raise(unit, "away, under a clock that is far behind", {}, "2020-01-01T00:00:00Z");
  await post.call("POST", `/api/live/incidents/${id}/close`, {});
  await raise(post, "just after, by a tablet that is a little slow", {}, during);
  await raise(unit, "away, after the closing");
  assert.equal((await inForce(unit)).length, 6);
  await meet();
  for (const node of [post, unit])
    assert.deepEqual(await inForce(node), [
      "away, after the closing",
      "away, under a clock that is far behind",
      "distress, which nobody has seen",
      "just after, by a tablet that is a little slow",
    ]);
  const { cause, name } = (await unit.get(first)).ended;
  assert.deepEqual([cause, name], ["incident", "地震"]);

  await post.call("POST", `/api/live/incidents/${id}/reopen`);
  assert.equal((await inForce(post)).length, 7);
  await post.call("POST", `/api/live/incidents/${id}/close`, {});
  assert.deepEqual(await inForce(post), []);
});

test("a reset of the map takes back no all-clear", async (t) => {
  const post = await fleetFor(t).start("post");
  const alert = await raise(post, "退避");
  const { id } = (await post.call("POST", "/api/live/incidents", { name: "地震" })).json;
  await post.call("POST", `${alert}/all-clear`);
  await post.call("POST", `/api/live/incidents/${id}/close`, { reset: true });
  assert.equal((await post.get(alert)).ended.cause, "all_clear");
});
