// What accounts' limits and private messages mean for a user, on real nodes. rights_test.cpp walks the routes.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { workbook } from "../support/files.mjs";
import { agree, alerts, feature, fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";

const collections = "/api/live/collections";
const messages = `${collections}/message/items`;

const setAccount = (node, name, more) => node.call("PUT", `/api/accounts/${name}`, more);

/** Makes an editor, and returns `ask(method, path, body, atNode)` for it. */
async function editor(node, name, limits = {}) {
  await setAccount(node, name, { role: "editor", password: "pw", ...limits });
  const { token } = (await node.call("POST", "/api/session", { account: name, password: "pw" }, {})).json;
  const headers = { authorization: `Bearer ${token}` };
  return Object.assign((method, path, body, at = node) => at.request(method, path, body, headers), { headers, token });
}

async function listen(node, { headers }) {
  const heard = { text: "", ended: false };
  const { body } = await fetch(`${node.url}/api/events`, { headers });
  (async () => {
    for await (const chunk of body) heard.text += Buffer.from(chunk);
  })()
    .catch(() => {})
    .finally(() => Object.assign(heard, { ended: true }));
  await until("the stream is open", () => heard.text.includes("retry"));
  return heard;
}

function assertForbidden({ status, json }, cause) {
  assert.equal(status, 403);
  assert.match(json.detail, cause);
}

test("an account writes only its layers and reads only those it may, but can always call for help", async (t) => {
  const post = await fleetFor(t).start("post");
  const item = await post.post(rescues, rescueCase({ victims: 3 }));
  const writer = await editor(post, "writer", { layers: ["shelter"] });
  assert.equal((await writer("GET", item)).status, 200);
  assertForbidden(await writer("PATCH", item, { properties: { victims: 4 } }), /not write to the layer search_rescue/);
  const allowed = await writer("OPTIONS", "/ogc/live/collections/search_rescue/items");
  assert.doesNotMatch(allowed.headers.get("allow"), /POST/);
  const shelter = feature({ name: "東小学校", status: "開設", medical_facility: "なし", toilets: "なし" });
  assert.equal((await writer("POST", `${collections}/shelter/items`, shelter)).status, 201);

  const reader = await editor(post, "reader", { reads: ["shelter"], layers: [] });
  assert.equal((await reader("GET", `${collections}/shelter/list`)).json.matched, 1);
  // Never a zero that would pass for "nobody is trapped".
  for (const path of [rescues, "/api/live/summary", "/api/live/open-cases"])
    assertForbidden(await reader("GET", path), /not read the layer search_rescue/);
  for (const query of ["against=search_rescue&buffer=100", `near=search_rescue/${item.split("/").at(-1)}`])
    assertForbidden(await reader("GET", `${collections}/shelter/list?${query}`), /search_rescue/);
  for (const path of ["/api/layers", collections, "/ogc/live/collections", "/api/status", "/metrics"]) {
    const text = String((await reader("GET", path)).bytes);
    assert.ok(text.includes('"shelter"') && !text.includes("search_rescue"), path);
  }
  assert.equal((await reader("POST", alerts, feature({ message: "救援要請", level: "emergency" }))).status, 201);
  const position = { coordinates: [140, 38], agency: "消防" };
  assert.equal((await reader("PUT", "/api/live/devices/one/position", position)).json.recorded, true);

  assert.equal((await post.request("PUT", "/api/accounts/reader", { reads: ["sheltre"] })).status, 404);
  assert.equal((await post.request("PUT", "/api/accounts/reader", { layers: "shelter" })).status, 400);
  await setAccount(post, "reader", { publish: true });
  assert.deepEqual((await post.get("/api/accounts")).accounts[0].reads, ["shelter"]);
  await setAccount(post, "reader", { reads: null });
  assert.equal((await reader("GET", item)).status, 200);
  await post.call("DELETE", "/api/accounts/writer");
  assert.equal((await (await editor(post, "writer"))("DELETE", item)).status, 204);
});

test("an account kept from personal fields cannot search for them, guess them or wipe them", async (t) => {
  const post = await fleetFor(t).start("post");
  const item = await post.post(rescues, rescueCase({ address: "港町", victim_name: "山田", victims: 2 }));
  const kept = await editor(post, "kept", { personal: false });
  const list = `${collections}/search_rescue/list`;
  const found = async (word) => (await kept("GET", `${list}?q=${encodeURIComponent(word)}`)).json.matched;
  assert.equal((await post.get(`${list}?q=${encodeURIComponent("山田")}`)).matched, 1);
  assert.deepEqual([await found("山田"), await found("港町")], [0, 1]);
  for (const path of [
    `${rescues}?victim_name=x`,
    `${rescues}?victim_name=`,
    `${list}?sort=victim_name`,
    `${list}?where=${encodeURIComponent('[["victim_name","ge","a"]]')}`,
    `/ogc/live/collections/search_rescue/items?filter=${encodeURIComponent("victim_name LIKE 'a%'")}`,
  ])
    assertForbidden(await kept("GET", path), /victim_name is personal/);
  for (const guess of ["山田", "佐藤"])
    assertForbidden(await kept("PATCH", item, { properties: { victim_name: guess } }), /victim_name is personal/);
  assertForbidden(await kept("GET", `${collections}/muni_evacuee/items`), /muni_evacuee/);
  assert.equal((await kept("GET", "/api/live/summary")).json.figures.trapped.value, 2);

  const { properties, geometry } = (await kept("GET", item)).json;
  assert.equal((await kept("PUT", item, { properties: { ...properties, victims: 5 }, geometry })).status, 200);
  const stored = (await post.get(item)).properties;
  assert.deepEqual([stored.victims, stored.victim_name], [5, "山田"]);
  const csv = String((await kept("GET", `${collections}/search_rescue/export?format=csv`)).bytes);
  assert.ok(csv.includes("港町") && !/victim_name|要救助者氏名/.test(csv), csv);

  const template = workbook({ names: [["{{list search_rescue.victim_name}}"]] });
  const { id } = (await post.call("POST", "/api/live/reports?name=names", template)).json;
  assert.equal((await post.request("POST", `/api/live/reports/${id}/fill`, {})).status, 200);
  assert.match((await kept("POST", `/api/live/reports/${id}/fill`, {})).json.detail, /victim_name is personal/);

  // The index that was built a moment ago must not go on finding it.
  await post.call("POST", "/api/layers", { id: "search_rescue", fields: [{ name: "address", personal: true }] });
  assert.equal(await found("港町"), 0);

  assert.equal((await kept("DELETE", item, { base: (await kept("GET", item)).json.versions })).status, 204);
  assert.deepEqual((await post.get("/api/live/conflicts")).conflicts, []);
});

test("limits set apart both hold, a pass carries them, and a change ends the stream of events", async (t) => {
  const fleet = fleetFor(t);
  const [east, west, far] = await Promise.all(["east", "west", "far"].map((name) => fleet.start(name)));
  const crew = await editor(east, "crew");
  tradeSticks(fleet, east, west);
  const before = await listen(east, crew);
  await setAccount(east, "crew", { reads: ["shelter", "base"], personal: false });
  await until("the stream ends", () => before.ended);
  await setAccount(west, "crew", { reads: ["shelter", "search_rescue"], personal: true });
  tradeSticks(fleet, east, west);
  for (const node of [east, west])
    for (const { reads, personal } of [
      (await crew("GET", "/api/session", undefined, node)).json,
      (await node.get("/api/accounts")).accounts[0],
    ])
      assert.deepEqual([reads, personal], [["shelter"], false]);

  const { pass } = (await crew("GET", "/api/session/pass")).json;
  const cookies = { host: "xics.internal", cookie: `xics_session_80=${crew.token}; xics_pass=${pass}` };
  assertForbidden(await far.request("GET", rescues, undefined, cookies), /search_rescue/);

  const heard = await listen(east, crew);
  await east.post(rescues, rescueCase());
  await east.post(alerts, feature({ message: "全隊退避", level: "emergency" }));
  await until("the alert is announced", () => /event: alert\ndata: .*全隊退避/.test(heard.text));
  assert.doesNotMatch(heard.text, /search_rescue/);
});

test("a private message reaches its units over a link or a stick, and no other hears of it", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit, away] = await Promise.all(["post", "unit", "away"].map((name) => fleet.start(name)));
  const [fire, police, press] = await Promise.all(["fire", "police", "press"].map((name) => editor(post, name)));
  await unit.dial(post);
  await agree(post, unit);
  const [toPolice, toPress] = [await listen(unit, police), await listen(unit, press)];
  const send = (properties) => fire("POST", messages, { properties });
  assert.match((await send({ text: "x", private: true })).json.detail, /needs the units/);
  const { id } = (await send({ text: "内密の連絡", to: "police", private: true })).json;
  const open = (await send({ text: "全体連絡", to: "police" })).json.id;
  await until("the open one is announced", () => toPress.text.includes(open) && toPolice.text.includes(id));
  assert.ok(!toPress.text.includes(id));

  await agree(post, unit);
  tradeSticks(fleet, unit, away);
  assert.ok(!readFileSync(fleet.path("stick.xics")).includes("内密"));
  const search = `${collections}/message/list?q=${encodeURIComponent("連絡")}`;
  for (const node of [unit, away])
    for (const [who, count] of [
      [fire, 2],
      [press, 1],
      [police, 2],
    ]) {
      assert.equal((await who("GET", `${messages}?limit=1`, undefined, node)).json.numberMatched, count);
      assert.equal((await who("GET", search, undefined, node)).json.matched, count);
      assert.equal((await who("GET", `${collections}/message/digest`, undefined, node)).json.count, count);
    }
  assert.equal((await press("POST", `${messages}/${id}/acknowledge`, {})).status, 404);
  assert.equal((await police("POST", `${messages}/${id}/acknowledge`, {})).status, 200);
  away.cli(["check"]);
});
