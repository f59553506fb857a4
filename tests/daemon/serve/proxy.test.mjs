// A hub behind nginx. Clients are told apart by their own addresses in 127/8.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { alerts, feature, fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";
import { nginxBefore } from "../support/nginx.mjs";

const RIGHT = JSON.stringify({ account: "unit", password: "a long password" });
const WRONG = JSON.stringify({ account: "unit", password: "a guess" });

async function hubTrusting(t, ...proxies) {
  const fleet = fleetFor(t);
  const hub = await fleet.start("hub", ...proxies.flatMap((proxy) => ["--trusted-proxy", proxy]));
  hub.cli(["user", "add", "unit", "--role", "editor"], { input: "a long password\n" });
  const client = (protocol, options) => async (from, path, body, headers) => {
    const method = body ? "POST" : "GET";
    const sent = protocol.request({ ...options, host: "127.0.0.1", localAddress: from, method, path, headers });
    return (await once(sent.end(body), "response"))[0];
  };
  async function addNginx() {
    const { port, ca, stop } = await nginxBefore(fleet, hub);
    t.after(stop);
    const send = client(https, { port, ca, servername: "hub.internal", agent: false });
    const host = `hub.internal:${port}`;
    return { host, through: (from, path, body, headers) => send(from, path, body, { host, ...headers }) };
  }
  return { hub, addNginx, direct: client(http, { port: new URL(hub.url).port, agent: false }) };
}

async function statusOf(answer) {
  return (await answer).resume().statusCode;
}

/** Guesses until the node refuses to listen. `headersFor` is given each guess's number. */
async function getLockedOut(send, from, headersFor) {
  let guesses = 0;
  while ((await statusOf(send(from, "/api/session", WRONG, headersFor(++guesses)))) !== 429)
    assert.ok(guesses < 25, "it is never locked out");
}

test("through nginx the cookie is Secure, links name the outside, uploads pass and alerts arrive", async (t) => {
  const { hub, addNginx } = await hubTrusting(t, "127.0.0.1");
  const { host, through } = await addNginx();
  const forged = { "x-forwarded-proto": "http", "x-forwarded-host": "other.example" };
  const session = await through("127.0.0.2", "/api/session", RIGHT, { origin: `https://${host}`, ...forged });
  const [setCookie] = session.resume().headers["set-cookie"];
  assert.match(setCookie, /; Secure$/);
  const signedIn = { cookie: setCookie.split(";")[0], "x-requested-with": "xics", ...forged };

  const { location } = (await through("127.0.0.2", rescues, JSON.stringify(rescueCase()), signedIn)).resume().headers;
  assert.ok(location.startsWith(`https://${host}${rescues}/`), location);
  const upload = `${new URL(location).pathname}/attachments?name=a.bin`;
  assert.equal(await statusOf(through("127.0.0.2", upload, randomBytes(3_000_000), signedIn)), 201);

  const events = await through("127.0.0.2", "/api/events", undefined, signedIn);
  let stream = "";
  events.on("data", (piece) => (stream += piece));
  await until("the stream is open", () => stream.includes("retry"));
  await hub.post(alerts, feature({ message: "evacuate", level: "emergency" }));
  await until("the alert has come", () => /event: alert\ndata: .*evacuate/.test(stream));
  events.destroy();
});

test("through nginx, wrong passwords lock out their sender alone, whoever it says it is", async (t) => {
  const { through } = await (await hubTrusting(t, "127.0.0.1")).addNginx();
  await getLockedOut(through, "127.0.0.2", (number) => ({ "x-forwarded-for": `192.0.2.${number}, 127.0.0.3` }));
  assert.equal(await statusOf(through("127.0.0.3", "/api/session", RIGHT)), 200);
  assert.equal(await statusOf(through("127.0.0.2", "/api/session", RIGHT)), 429);
});

test("the headers of a client that is no trusted proxy change neither its address, its cookie nor its host", async (t) => {
  const { hub, direct } = await hubTrusting(t, "127.0.0.1", "127.0.1.0/24");
  const forged = { "x-forwarded-proto": "https", "x-forwarded-host": "other.example" };
  const session = await direct("127.0.0.2", "/api/session", RIGHT, forged);
  assert.doesNotMatch(session.resume().headers["set-cookie"][0], /Secure/);
  const authorization = `Bearer ${hub.token}`;
  assert.doesNotMatch(await text(await direct("127.0.0.2", "/api/live", "", { authorization, ...forged })), /other\./);
  await getLockedOut(direct, "127.0.0.2", (number) => ({ "x-forwarded-for": `192.0.2.${number}` }));
});

test("a client is known through several proxies, with or without its port", async (t) => {
  const { direct } = await hubTrusting(t, "127.0.1.0/24", "fd00::/8");
  await getLockedOut(direct, "127.0.1.9", (number) => ({ "x-forwarded-for": `192.0.2.7:${number}` }));
  for (const [chain, status] of [
    ["192.0.2.7", 429],
    ["192.0.2.8, 192.0.2.7, [fd00::1]:443, 127.0.1.200", 429],
    [["192.0.2.7", "fd00::1"], 429],
    ["192.0.2.7, 192.0.2.8", 200],
    ["192.0.2.7, unknown", 200],
  ])
    assert.equal(
      await statusOf(direct("127.0.1.1", "/api/session", RIGHT, { "x-forwarded-for": chain })),
      status,
      chain,
    );
});

test("a proxy that is not an address or a network is refused by name", (t) => {
  const node = fleetFor(t).node("hub");
  for (const proxy of ["nginx", "0.0.0.0/0", "10.0.0.0/33", "127.0.0.1:443", "::1/"]) {
    const { status, err } = node.attempt(["serve", "--trusted-proxy", proxy]);
    assert.deepEqual([status, err.includes(proxy)], [2, true], err);
  }
});
