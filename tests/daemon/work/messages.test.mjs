import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { agree, feature, fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";

const messages = "/api/live/collections/message/items";
const boards = "/api/live/collections/whiteboard/items";

async function unitOn(node, account, role = "editor") {
  await node.call("PUT", `/api/accounts/${account}`, { role, password: "password" });
  const { token } = (await node.call("POST", "/api/session", { account, password: "password" }, {})).json;
  return { authorization: `Bearer ${token}` };
}

test("a message is its unit's own, and is known as read only once the receipt has come back", async (t) => {
  const fleet = fleetFor(t);
  const [post, far] = [await fleet.start("post", "--outbox", fleet.path("outbox")), await fleet.start("far")];
  const [fire, police] = [await unitOn(post, "fire"), await unitOn(far, "police", "viewer")];
  const body = {
    ...feature({ subject: "重機", to: "police", text: "応援を求む", account: "police" }, null),
    id: randomUUID(),
  };
  const item = `${messages}/${body.id}`;
  for (let attempt = 0; attempt < 2; attempt += 1) await post.call("POST", messages, body, fire);
  await post.call("POST", `${item}/attachments?name=map.txt`, "地図", fire);
  const sent = await post.get(item);
  assert.deepEqual(
    [sent.properties.account, sent.properties.thread, sent.replication.state],
    ["fire", body.id, "local"],
  );

  await far.dial(post);
  await until("it is on another box", async () => (await post.get(item)).replication.state === "nodes");
  assert.equal((await post.get(item)).acknowledged, undefined);
  await far.call("POST", `${item}/acknowledge`, { name: "someone else" }, police);
  await agree(post, far);
  assert.deepEqual(
    (await post.get(item)).acknowledged.map(({ name }) => name),
    ["police"],
  );

  const other = await unitOn(post, "defence");
  for (const [method, path, change] of [
    ["PATCH", item, { properties: { text: "不要" } }],
    ["DELETE", item],
    ["POST", `${item}/attachments?name=x`, "x"],
  ])
    assert.equal((await post.request(method, path, change, other)).status, 403);

  await post.call("PUT", "/api/accounts/fire", { publish: true });
  await post.call("PATCH", item, { properties: { _pub: true } }, fire);
  await post.post(rescues, rescueCase({ _pub: true }));
  const sentOut = () => readdirSync(fleet.path("outbox")).filter((name) => name.endsWith(".zip"));
  await until("the published case has left", () => sentOut().length > 0);
  assert.match(sentOut().join(), /^[^,]*search_rescue[^,]*$/);
});

test("a unit writes its own whiteboard and reads the others'", async (t) => {
  const post = await fleetFor(t).start("post");
  const [fire, police] = [await unitOn(post, "fire"), await unitOn(post, "police")];
  const { units } = (await post.call("GET", "/api/units", undefined, police)).json;
  const id = units.find(({ name }) => name === "fire").whiteboard;
  const board = { ...feature({ text: "15時 交代" }, null), id };
  assert.equal((await post.request("POST", boards, board, police)).status, 403);
  await post.call("POST", boards, board, fire);
  assert.equal((await post.request("PATCH", `${boards}/${id}`, { properties: { text: "" } }, police)).status, 403);
  const { properties } = (await post.call("GET", `${boards}/${id}`, undefined, police)).json;
  assert.deepEqual([properties.account, properties.text], ["fire", "15時 交代"]);
  assert.equal(
    (await post.request("POST", "/api/live/collections/incident/items", feature({ name: "偽" }, null), fire)).status,
    403,
  );
});
