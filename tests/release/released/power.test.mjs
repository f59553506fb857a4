// A power cut at any point of the new program's first opening of a released folder loses nothing.
import { test } from "node:test";
import { contentsOfFolder } from "../support/disk.mjs";
import { survivesPowerCuts } from "../support/power_cuts.mjs";
import { pictureOf, recordOf, usedBoxes } from "../support/scene.mjs";
import { programs, releasedFleetFor } from "./release.mjs";

const most = Number(process.env.XICS_CUTS ?? 300);

for (const [signal, how] of [
  ["SIGTERM", "stopped cleanly"],
  ["SIGKILL", "killed with its log unmerged"],
])
  test(`the upgrade of a box that was ${how} can be cut anywhere`, async (t) => {
    const fleet = releasedFleetFor(t);
    const { post, unit } = await usedBoxes(fleet, programs.old);
    const { token, sessions, picture } = await recordOf(post);
    await Promise.all([post.stop(signal), unit.stop()]);
    const look = (node) => pictureOf(node, sessions);
    const contents = contentsOfFolder(post.data);
    t.diagnostic(`${how}: ${await survivesPowerCuts(fleet, { contents, token, look, expected: picture, most })}`);
  });
