// The rules that tools/lint keeps on includes, tried on small trees that each break one.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { must, root } from "./support/fleet.mjs";

/** `includes` is { file: what it includes }. */
function faultsOf(t, includes) {
  const cwd = mkdtempSync(join(tmpdir(), "xics-rooms-"));
  t.after(() => rmSync(cwd, { recursive: true }));
  const rooms = ["serve", "connectors", "exchange", "formats"];
  for (const folder of ["sync", "storage", ...rooms.map((room) => `daemon/${room}`)])
    mkdirSync(join(cwd, folder), { recursive: true });
  writeFileSync(join(cwd, "daemon/rooms.txt"), `# Top first.\n${rooms.join("\n")}\n`);
  for (const [file, header] of Object.entries({
    "daemon/serve/assembly.cpp": "daemon/connectors/mail/a.hpp",
    ...includes,
  })) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), `#include "${header}"\n`);
  }
  return must("bash", ["-euo", "pipefail", "-c", 'source "$0"; room_faults', `${root}/tools/lib/rooms.sh`], { cwd })
    .out;
}

test("includes that point down are let through", (t) => {
  assert.equal(
    faultsOf(t, { "daemon/exchange/a.cpp": "daemon/formats/formats.hpp", "sync/a/a.cpp": "storage/db/a.hpp" }),
    "",
  );
});

test("each way of crossing the rooms is named", (t) => {
  for (const [includes, fault] of [
    [
      { "daemon/formats/a.cpp": "daemon/exchange/a.hpp" },
      /formats\/a.cpp includes daemon\/exchange\/a.hpp, which is above it/,
    ],
    [{ "storage/db/a.cpp": "sync/a/a.hpp" }, /which is above it/],
    [{ "daemon/formats/a.cpp": "../exchange/a.hpp" }, /by its path from the root/],
    [{ "daemon/extra/a.cpp": "storage/base/a.hpp" }, /daemon\/extra must be both a folder and a line/],
    [{ "daemon/formats/csv/a.cpp": "storage/db/store.hpp" }, /a format knows no store/],
    [{ "daemon/exchange/a.cpp": "daemon/formats/csv/csv.hpp" }, /only through their table/],
    [{ "daemon/serve/daemon.cpp": "daemon/connectors/mail/a.hpp" }, /only serve\/assembly.cpp may/],
    [
      { "daemon/formats/a/a.cpp": "daemon/formats/b/b.hpp", "daemon/formats/b/b.cpp": "daemon/formats/a/a.hpp" },
      /in a circle/,
    ],
  ])
    assert.match(faultsOf(t, includes), fault);
});
