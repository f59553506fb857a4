// Run by cross/check-install, with XICS set to an installed program.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { agree, program } from "../daemon/support/fleet.mjs";
import { postAndUnit, scenarios } from "../daemon/web/support/browser.mjs";
import { addCase } from "../daemon/web/support/nodes.mjs";

scenarios()("two installed nodes sync, and the web app shows it", async (world) => {
  const { post, unit } = await postAndUnit(world);
  const tablet = await (await world.tablet(post)).signIn("viewer", "指揮所");
  await addCase(unit, { address: "東町" });
  await agree(post, unit);
  await tablet.mapShows(1);
  assert.match(post.export("search_rescue", "--format", "kml").toString(), /東町/);
  for (const path of [
    "lib/systemd/system/xics.service",
    "share/bash-completion/completions/xics",
    "share/doc/xics/examples/xics.toml",
    "share/doc/xics/notices/web-app.txt",
  ])
    assert.ok(existsSync(join(dirname(program), "..", path)), path);
});
