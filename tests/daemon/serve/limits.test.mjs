import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { agree, alerts, feature, fleetFor, program, rescueCase, rescues, until } from "../support/fleet.mjs";
import { sip4d, zip } from "../support/zip.mjs";

test("a file past a limit is refused clearly, under a cap on memory and processor time", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  // A sanitizer reserves far more memory than it uses.
  if (!program.includes("san/")) node.wrapper = ["prlimit", "--data=400000000", "--cpu=20"];
  const claiming = (bytes) => {
    const file = sip4d({}, [], [feature({ a: "x".repeat(200_000) })]);
    for (const [signature, offset] of [
      ["PK\x03\x04", 22],
      ["PK\x01\x02", 24],
    ])
      file.writeUInt32LE(bytes, file.lastIndexOf(signature) + offset);
    return file;
  };
  const line = { type: "LineString", coordinates: Array(500_001).fill([140, 38]) };
  const wide = Object.fromEntries(Array.from({ length: 501 }, (_, n) => [`c${n}`, n]));
  for (const [content, message] of [
    [claiming(3e9), /expands to 3.0 GB; the limit is/],
    [claiming(100_000), /larger than the ZIP says/],
    [
      zip(Object.fromEntries(Array.from({ length: 20_001 }, (_, n) => [`${n}`, ""]))),
      /20,001 members; the limit is 20,000/,
    ],
    [`{"features": [${"[".repeat(1e6)}`, /nested deeper than 64/],
    [gzipSync(`{"features": [{"properties": {"a": "${"x".repeat(60e6)}`), /one feature is larger than/],
    [{ features: [feature({}, line)] }, /500001 positions; the limit is 500000/],
    [{ features: [feature(wide)] }, /501 fields; the limit is 500/],
    [{ features: [feature({ a: "x".repeat(2e6) })] }, /2.0 MB of text; the limit is/],
  ]) {
    const result = node.attempt(["import", fleet.file("big", content), "--layer", "big"]);
    assert.equal(result.status, 1, result.err);
    assert.match(result.err, message);
  }
});

test("the names of ZIP members and attachments never become paths", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const members = {
    "sip4d_zip_meta.json": { title: "../../escaped", testflg: "通常", entry: [{ file: "../../escaped.geojson" }] },
  };
  assert.equal(
    node.import(fleet.file("in.zip", zip({ ...members, "../../escaped.geojson": { features: [feature({})] } })))
      .created,
    1,
  );
  await node.post(`${await node.post(rescues, rescueCase())}/attachments?name=..%2F..%2Fescaped`, "text");
  assert.ok(!node.export("search_rescue").includes("attachments/.."));
  for (const folder of [fleet.folder, node.data, `${node.data}/files`])
    assert.ok(!readdirSync(folder).join().includes("escaped"));
});

test("hundreds of idle and slow connections lock out neither a tablet nor a peer", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const sockets = [];
  t.after(() => sockets.map((socket) => socket.destroy()));
  for (const [port, opening] of [
    [new URL(post.url).port, "GET /healthz HTTP/1.1\r\nHost"],
    [post.listen.split(":")[1], "XIC"],
  ])
    for (let count = 0; count < 1100; count += 1) {
      sockets.push(connect(port, "127.0.0.1").on("error", () => {}));
      await once(sockets.at(-1), "connect");
      if (count % 2 === 0) sockets.at(-1).write(opening);
    }
  assert.equal((await fetch(`${post.url}/healthz`)).status, 200);
  await post.post(rescues, rescueCase());
  await unit.dial(post);
  await agree(post, unit);
});

test("an event stream that is not read is dropped, not buffered", async (t) => {
  const node = await fleetFor(t).start("post");
  const socket = connect(new URL(node.url).port, "127.0.0.1");
  socket.write(`GET /api/events HTTP/1.1\r\nAuthorization: Bearer ${node.token}\r\n\r\n`);
  let received = 0;
  socket.on("data", (chunk) => {
    received += chunk.length;
  });
  await until("the stream is open", () => received > 0);
  socket.pause();
  for (let count = 0; count < 40; count += 1)
    await node.post(alerts, feature({ message: randomBytes(450_000).toString("hex") }));
  await once(socket.resume(), "close");
  assert.ok(received < 18e6, `${received} of 36 MB came`);
});
