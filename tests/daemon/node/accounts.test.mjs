import assert from "node:assert/strict";
import { test } from "node:test";
import { agree, fleetFor, must, rescueCase, rescues } from "../support/fleet.mjs";

const basic = (account, password) => ({
  authorization: `Basic ${Buffer.from(`${account}:${password}`).toString("base64")}`,
});
const addUser = (node, name, role, ...flags) =>
  node.cli(["user", "add", name, "--role", role, ...flags], { input: "合言葉 1\n" });

test("one sign-in works on every node, until the password changes or the account goes", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  addUser(post, "隊1", "editor");
  await unit.dial(post);
  await agree(post, unit);
  assert.match(
    must("sqlite3", [
      "-readonly",
      `${unit.data}/xics.sqlite`,
      "SELECT instr(_stamps, '$argon2id$') > 0 FROM fleet__accounts",
    ]).out,
    /^1/,
  );

  const signIn = async (password) =>
    (await post.call("POST", "/api/session", { account: "隊1", password, name: "第1小隊" }, {})).json.token;
  const works = async (headers) => (await unit.request("GET", rescues, undefined, headers)).status === 200;
  const first = { authorization: `Bearer ${await signIn("合言葉 1")}` };
  assert.equal((await unit.call("POST", rescues, rescueCase(), first)).json.properties.author, "第1小隊");
  assert.ok(await works(basic("隊1", "合言葉 1")));
  assert.ok(!(await works({ authorization: `Bearer ${post.token}` })));

  await post.call("PUT", `/api/accounts/${encodeURI("隊1")}`, { password: "second" });
  await agree(post, unit);
  assert.ok(!(await works(first)) && !(await works(basic("隊1", "合言葉 1"))));
  const second = { authorization: `Bearer ${await signIn("second")}` };
  assert.ok(await works(second));
  post.cli(["user", "remove", "隊1"]);
  await agree(post, unit);
  assert.ok(!(await works(second)));

  const old = post.token;
  post.token = post.cli(["token", "--end-others"]).out.trim();
  assert.equal((await post.request("GET", rescues, undefined, { authorization: `Bearer ${old}` })).status, 401);
  assert.deepEqual((await post.get("/api/accounts")).accounts, []);
});

test("each role may do what it should, and no more", async (t) => {
  const node = await fleetFor(t).start("post");
  const roles = ["nobody", "viewer", "editor", "publisher", "admin"];
  addUser(node, "publisher", "editor", "--publish");
  for (const role of ["viewer", "editor", "admin"]) addUser(node, role, role);
  const item = await node.post(rescues, rescueCase());
  for (const [least, method, path, body] of [
    ["nobody", "GET", "/healthz"],
    ["viewer", "GET", "/api/status"],
    ["viewer", "GET", `${item}/history`],
    ["viewer", "GET", "/api/live/collections/search_rescue/export"],
    ["editor", "POST", rescues, rescueCase()],
    ["editor", "PATCH", item, { properties: { victims: 2 } }],
    ["editor", "POST", `${item}/attachments?name=a.txt`, "text"],
    ["publisher", "PATCH", item, { properties: { _pub: true } }],
    ["admin", "POST", "/api/import?layer=x", { type: "FeatureCollection", features: [] }],
    ["admin", "POST", "/api/layers", { id: "y" }],
    ["admin", "GET", "/api/bundle"],
    ["admin", "GET", "/api/accounts"],
    ["admin", "POST", "/api/tokens"],
    ["admin", "DELETE", "/api/time"],
  ]) {
    for (const role of roles) {
      const { status } = await node.request(method, path, body, role === "nobody" ? {} : basic(role, "合言葉 1"));
      const refusal = role === "nobody" ? 401 : 403;
      assert.ok(
        roles.indexOf(role) >= roles.indexOf(least) ? status < 300 : status === refusal,
        `${role} ${method} ${path}: ${status}`,
      );
    }
  }
});

test("another site cannot use the cookie, and guessing passwords is slowed", async (t) => {
  const node = await fleetFor(t).start("post");
  addUser(node, "unit", "editor");
  const signIn = (password) => node.request("POST", "/api/session", { account: "unit", password }, {});
  const [setCookie] = (await signIn("合言葉 1")).headers.get("set-cookie");
  assert.match(setCookie, /HttpOnly; SameSite=Strict/);
  const cookie = setCookie.split(";")[0];
  const create = async (headers) => (await node.request("POST", rescues, rescueCase(), headers)).status;
  assert.equal(await create({ cookie }), 403);
  assert.equal(await create({ ...basic("unit", "合言葉 1"), origin: "http://other.example" }), 403);
  assert.equal(await create({ cookie, "x-requested-with": "app" }), 201);

  const statuses = [];
  for (let guess = 0; guess < 12; guess += 1) statuses.push((await signIn(`guess ${guess}`)).status);
  assert.deepEqual(statuses, [...Array(10).fill(401), 429, 429]);
  assert.equal(await create({ cookie, "x-requested-with": "app" }), 201);
});
