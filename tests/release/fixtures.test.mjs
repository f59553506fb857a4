// What version 1 of each format looks like. Every later release must open these, whole.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { contentsOf } from "../daemon/support/fixture.mjs";
import { fleetFor, must, program, root } from "../daemon/support/fleet.mjs";
import { assertNothingLost } from "./support/shown.mjs";

const fixture = (name) => `${root}/tests/fixtures/v1/${name}`;

test("a version 1 backup, with its database and key, and a version 1 bundle give what they gave then", async (t) => {
  const fleet = fleetFor(t);
  const [restored, fresh] = [fleet.adopt("restored"), fleet.adopt("fresh")];
  restored.cli(["restore", fleet.file("backup.tar", gunzipSync(readFileSync(fixture("backup.tar.gz"))))]);
  restored.cli(["check"]);
  fresh.cli(["init", "--name", "fresh", "--fleet", fleet.file("old.key", readFileSync(fixture("fleet.key")))]);
  fresh.cli(["unpack", fixture("bundle.xics")]);
  // A later format may reckon the digest differently, but the same for the same revisions.
  const { digest: _, ...expected } = JSON.parse(readFileSync(fixture("contents.json")));
  const shown = [await contentsOf(await restored.start()), await contentsOf(await fresh.start())];
  assertNothingLost(expected, shown[0], "the backup");
  assert.deepEqual(shown[1], shown[0]);
  assert.equal(fresh.import(fixture("list.geojson"), "--key", "番号").unchanged, 2);
  assert.equal(fresh.import(fixture("list.geojson"), "--layer", "by_content").unchanged, 2);
  must(program, ["validate", fixture("message.zip")]);

  // A version 1 dialler's first words get the handshake's second message, and not a refusal.
  const socket = connect(fresh.listen.split(":")[1], "127.0.0.1");
  socket.write(readFileSync(fixture("greeting.bin")));
  const [answer] = await once(socket, "data");
  socket.destroy();
  assert.deepEqual([answer.subarray(0, 5).toString(), answer.length > 200], ["XICS\x01", true]);
});
