import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { bareBox, basemapFile, codeOf, followEnrolment, ONE_PIXEL } from "../support/first-run.mjs";
import { agree, fleetFor, must, program, rescueCase, rescues, root, until } from "../support/fleet.mjs";

const step = (node, name, body = {}, headers = {}) =>
  node.request("POST", `/api/setup/${name}`, { code: node.code, ...body }, headers);
const stateOf = async (node) => (await node.call("GET", "/api/setup", undefined, {})).json;
const chief = { account: "chief", password: "four words long" };
const signIn = (node, who = chief) => node.request("POST", "/api/session", who, {});

async function enrol(node, key, headers) {
  const answer = await step(node, "enrolment", { key, name: node.name }, headers);
  assert.equal(answer.status, 200, String(answer.bytes));
  await followEnrolment(node, (id) => id === answer.json.id);
}

test("a bare box starts a fleet and gets one administrator, by its code alone", async (t) => {
  const post = await bareBox(fleetFor(t), "post");
  assert.equal((await step(post, "administrator", chief)).status, 409);
  for (const name of ["box", "key", "enrolment", "peer", "administrator"])
    assert.equal((await step(post, name, { ...chief, code: undefined })).status, 401, name);
  assert.deepEqual(readdirSync(post.data), []);

  const key = String((await step(post, "key")).bytes);
  const wrongFile = await step(post, "enrolment", { key: "{}", name: "post" });
  assert.deepEqual([wrongFile.status, readdirSync(post.data)], [400, []]);
  await enrol(post, key);
  const { id } = await post.status();
  assert.equal((await step(post, "enrolment", { key, name: "post" })).json.id, id, "a repeat changes nothing");

  const asTypedInJapanese = post.code.replace(/\d/g, (digit) => "０１２３４５６７８９"[digit]).replaceAll("-", "ー");
  const rivals = await Promise.all(
    ["chief", "other"].map((account) => step(post, "administrator", { ...chief, account, code: asTypedInJapanese })),
  );
  assert.deepEqual(rivals.map(({ status }) => status).sort(), [201, 409]);
  const account = rivals.find(({ status }) => status === 201).json.name;
  assert.equal((await signIn(post, { ...chief, account })).json.role, "admin");
  assert.equal((await step(post, "enrolment", { key, name: "stolen" })).status, 409);
  assert.ok(!post.log.includes(JSON.parse(key).seed) && !post.log.includes(chief.password));
});

test("the code is printed, is new at each start, and allows five wrong guesses a minute", async (t) => {
  const fleet = fleetFor(t);
  const post = fleet.node("post");
  post.wrapper = ["sh", "-c", `exec "$@" >>${fleet.path("screen")}`, "sh"];
  post.token = "unused";
  const first = await codeOf(await post.start());
  await until("it is on the screen", () => readFileSync(fleet.path("screen"), "utf8").includes(first));
  await post.stop();
  post.code = await codeOf(await post.start());
  const guesses = await Promise.all(Array.from({ length: 8 }, () => step(post, "box", { code: first })));
  assert.deepEqual(guesses.map(({ status }) => status).sort(), [403, 403, 403, 403, 403, 429, 429, 429]);
  assert.equal((await step(post, "administrator", chief)).status, 429);
});

test("a second box joins without writing the fleet key, and its code dies when an administrator arrives", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  await post.call("PUT", "/api/accounts/chief", { role: "admin", password: chief.password });
  const trace = fleet.path("trace");
  const unit = await bareBox(fleet, "unit", (node) => {
    const writes = "trace=write,writev,pwrite64,pwritev";
    node.wrapper = ["strace", "-D", "-f", "--seccomp-bpf", "-qq", "-e", writes, "-s", "70000", "-o", trace];
  });
  unit.wrapper = [];
  const key = readFileSync(fleet.key, "utf8");
  // A body of unknown length takes the server's path for uploads.
  await enrol(unit, key, { expect: "100-continue" });
  await step(unit, "peer", { address: "127.0.0.1:1" });
  await step(unit, "peer", { address: post.listen, instead_of: "127.0.0.1:1" });
  await agree(post, unit);
  assert.deepEqual(
    (await unit.get("/api/peers")).peers.map(({ address }) => address),
    [post.listen],
  );
  assert.equal((await signIn(unit)).json.role, "admin");
  assert.equal((await step(unit, "administrator", { ...chief, account: "stranger" })).status, 409);

  await unit.call("DELETE", "/api/accounts/chief");
  assert.equal((await stateOf(unit)).takes_code, false);
  assert.equal((await step(unit, "box")).status, 409);
  await unit.stop();
  const written = readFileSync(trace, "utf8");
  assert.ok(written.includes(JSON.parse(readFileSync(`${unit.data}/node.key`)).seed));
  assert.ok(!written.includes(JSON.parse(key).seed));
});

test("a waiting box takes a node from xics init, and a key that init left on it can be taken off", async (t) => {
  const post = await bareBox(fleetFor(t), "post");
  const standIn = (await stateOf(post)).id;
  post.cli(["init", "--name", "post"]);
  await followEnrolment(post, (id) => id !== standIn);
  await post.call("PUT", "/api/accounts/crew", { role: "editor", password: "crew" });
  const crew = { authorization: `Basic ${btoa("crew:crew")}` };
  assert.equal((await step(post, "key", { code: undefined }, crew)).status, 403);
  assert.equal((await step(post, "administrator", { ...chief, account: "crew" })).status, 409);

  const { id } = await post.status();
  assert.equal((await step(post, "box")).json.key_on_box, true);
  const key = String((await step(post, "key")).bytes);
  assert.equal(key, readFileSync(`${post.data}/fleet.key`, "utf8"));
  await enrol(post, key);
  assert.deepEqual([existsSync(`${post.data}/fleet.key`), (await post.status()).id], [false, id]);
});

test("after a lost fleet key, the manual's steps keep every record and shut a lost box out", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit, lost] = [await fleet.start("post"), await fleet.start("unit-1"), await fleet.start("lost")];
  await post.call("PUT", "/api/accounts/chief", { role: "admin", password: chief.password });
  for (const node of [unit, lost]) await node.dial(post);
  await agree(post, unit, lost);
  const oldSession = { authorization: `Bearer ${(await signIn(post)).json.token}` };

  const key = String((await step(post, "key", {}, oldSession)).bytes);
  await enrol(post, key, oldSession);
  assert.equal((await post.request("GET", "/api/session", undefined, oldSession)).status, 401);
  const [onlyOnUnit, onlyOnLost] = [await unit.post(rescues, rescueCase()), await lost.post(rescues, rescueCase())];

  const page = readFileSync(`${root}/docs/operator/first-run.md`, "utf8");
  const lines = page.match(/## A lost fleet key[\s\S]*?```sh\n([^`]+)```/)[1];
  await unit.stop();
  const typed = lines
    .replace(/^sudo systemctl .*$/gm, "")
    .replaceAll("sudo ", "")
    .replaceAll("/var/lib/xics", unit.data)
    .replace("/mnt/fleet.key", fleet.file("new.key", key));
  must("sh", ["-ec", typed], { env: { PATH: `${dirname(program)}:${process.env.PATH}` } });
  unit.token = undefined;
  await agree(post, await unit.start());
  assert.equal((await signIn(unit)).json.role, "admin");
  await until("the lost box is refused", async () => (await lost.status()).notices.some((n) => n.code === "refused"));
  assert.deepEqual([await post.has(onlyOnUnit), await post.has(onlyOnLost)], [true, false]);
});

test("a revoked box that is enrolled again from the app passes on what tablets gave it meanwhile", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  post.cli(["fleet", "revoke", "unit", "--fleet", fleet.key]);
  post.cli(["pack", "-o", fleet.path("news.xics")]);
  unit.cli(["unpack", fleet.path("news.xics")]);
  const item = await unit.post(rescues, rescueCase());
  await enrol(unit, readFileSync(fleet.key, "utf8"), { authorization: `Bearer ${unit.token}` });
  await unit.dial(post);
  await until("it has come", () => post.has(item));
});

test("a base map is uploaded, replaced and removed, and a file that is none changes nothing", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const map = readFileSync(basemapFile(fleet, "仙台", ONE_PIXEL));
  const vector = readFileSync(basemapFile(fleet, "vector", Buffer.from("not a picture")));
  const url = `/api/basemaps/${encodeURIComponent("仙台")}`;
  const statuses = [];
  for (const bytes of [map, map, vector, map.subarray(0, 5000), Buffer.alloc(200_000, "x"), Buffer.alloc(0)])
    statuses.push((await post.request("PUT", url, bytes)).status);
  assert.deepEqual(statuses, [201, 200, 400, 400, 400, 400]);
  assert.equal((await post.request("PUT", "/api/basemaps/..%2Fxics", map)).status, 400);
  assert.deepEqual((await post.call("GET", `${url}/0/0/0`)).bytes, ONE_PIXEL);
  await post.call("DELETE", url);
  assert.deepEqual(await post.get("/api/basemaps"), { basemaps: [], problems: [] });
  assert.deepEqual(readdirSync(`${post.data}/tmp`), []);
});
