// A tablet's sign-in at a box that knows less, or more, about its account than the box where it signed in.
import assert from "node:assert/strict";
import { test } from "node:test";
import { agree, fleetFor, rescueCase, rescues } from "../support/fleet.mjs";

const setAccount = (node, change) => node.call("PUT", "/api/accounts/crew", change);

async function signIn(node, password) {
  const { token } = (await node.call("POST", "/api/session", { account: "crew", password, name: "第1小隊" }, {})).json;
  const { pass } = (await node.call("GET", "/api/session/pass", undefined, { authorization: `Bearer ${token}` })).json;
  return { token, pass };
}

const as = ({ token, pass }) => ({
  host: "xics.internal",
  cookie: `xics_session_80=${token}; xics_pass=${pass}`,
  "x-requested-with": "xics",
});

/** The role, or the status of the refusal. */
async function standingAt(node, tablet) {
  const { status, json } = await node.request("GET", "/api/session", undefined, as(tablet));
  return status === 200 ? json.role : status;
}

async function meet(a, b) {
  await a.dial(b);
  await agree(a, b);
  await a.hangUp(b);
}

test("a box that has not heard of an account lets it record, but not administer, whatever the clocks", async (t) => {
  const fleet = fleetFor(t);
  const [east, west] = [await fleet.start("east"), await fleet.start("west")];
  await east.call("PUT", "/api/time", { time: "2046-01-01T00:00:00Z" });
  await setAccount(east, { role: "admin", password: "one" });
  const tablet = await signIn(east, "one");
  assert.equal(await standingAt(west, { ...tablet, pass: "" }), 401);
  assert.deepEqual((await west.call("GET", "/api/session", undefined, as(tablet))).json, {
    account: "crew",
    name: "第1小隊",
    role: "editor",
    publish: false,
    layers: null,
    reads: null,
    personal: true,
  });
  await west.call("POST", rescues, rescueCase(), as(tablet));
  assert.equal((await west.request("GET", "/api/session/pass", undefined, as(tablet))).status, 404);
  await meet(west, east);
  assert.equal(await standingAt(west, tablet), "admin");
});

test("a new password works at a box that still has the old, and no pass outlasts a change or a removal", async (t) => {
  const fleet = fleetFor(t);
  const [east, west] = [await fleet.start("east"), await fleet.start("west")];
  await setAccount(east, { role: "editor", password: "one" });
  await meet(west, east);
  const before = await signIn(east, "one");
  await setAccount(east, { password: "two" });
  const after = await signIn(east, "two");
  assert.deepEqual([await standingAt(east, before), await standingAt(west, after)], [401, "editor"]);
  await setAccount(west, { role: "viewer" });
  assert.equal(await standingAt(west, after), "viewer");
  await meet(west, east);
  assert.equal(await standingAt(west, before), 401);

  await setAccount(east, { password: "three" });
  const unheard = await signIn(east, "three");
  await west.call("DELETE", "/api/accounts/crew");
  assert.deepEqual([await standingAt(west, after), await standingAt(west, unheard)], [401, 401]);
});

test("a pass is no good without its token, altered, from another fleet or from a revoked box", async (t) => {
  const fleet = fleetFor(t);
  const [east, west, foreign] = [await fleet.start("east"), await fleet.start("west"), await fleetFor(t).start("far")];
  for (const node of [east, foreign]) await setAccount(node, { role: "viewer", password: "one" });
  const [tablet, stranger] = [await signIn(east, "one"), await signIn(foreign, "one")];
  const promoted = Buffer.from(tablet.pass, "base64url").toString("latin1").replace("viewer", "editor");
  for (const attempt of [
    stranger,
    { ...tablet, token: stranger.token },
    { ...tablet, token: "" },
    { ...tablet, pass: tablet.pass.slice(0, 60) },
    { ...tablet, pass: Buffer.from(promoted, "latin1").toString("base64url") },
  ])
    assert.equal(await standingAt(west, attempt), 401);
  assert.equal(await standingAt(west, tablet), "viewer");
  west.cli(["fleet", "revoke", "east", "--fleet", fleet.key]);
  assert.equal(await standingAt(west, tablet), 401);
});
