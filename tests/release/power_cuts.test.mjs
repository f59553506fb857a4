// The quick part of the check of power cuts, on the fixtures, and the proof that it can fail.
import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { test } from "node:test";
import { fleetFor, program } from "../daemon/support/fleet.mjs";
import { folderFixtures, readFolderFixture } from "./support/folder_fixture.mjs";
import { survivesPowerCuts } from "./support/power_cuts.mjs";
import { pictureOf } from "./support/scene.mjs";

function cutFixture(fleet, version, options) {
  const { contents, token, sessions, picture } = readFolderFixture(fleet, version);
  const look = (node) => pictureOf(node, sessions);
  return survivesPowerCuts(fleet, { contents, token, look, expected: picture, ...options });
}

for (const version of folderFixtures())
  test(`a folder of ${version} opens whole, also after a power cut during its first opening`, async (t) => {
    t.diagnostic(await cutFixture(fleetFor(t), version, { most: 30 }));
  });

/** The program, with one more migration before it. That ends by noting that it is done. */
function cutMigration(t, commands, most) {
  const fleet = fleetFor(t);
  const script = `#!/usr/bin/env bash
    (cd "\${@: -1}" && [[ ! -e migrated ]] && { ${commands}; : >migrated; })
    exec '${program}' "$@"`;
  chmodSync(fleet.file("migrating", script), 0o755);
  return cutFixture(fleet, "0.1.0", { most, program: fleet.path("migrating") });
}

const copy = (name) => `cat ${name} >copy`;

test("a migration that replaces a file before it is synced is caught, and passes once it syncs", async (t) => {
  await assert.rejects(
    cutMigration(t, `${copy("node.key")}; mv copy node.key`, 100),
    /a power cut after step .* did not start/s,
  );
  await cutMigration(t, `${copy("node.key")}; sync copy; mv copy node.key`, 15);
});

test("a migration that loses files only if it is cut between two steps is caught", async (t) => {
  await assert.rejects(
    cutMigration(t, "[[ -d files ]] && mv files moving && sync . && mv moving files && sync .", 100),
    /a power cut after step .* live\/search_rescue present \d+ files/s,
  );
});
