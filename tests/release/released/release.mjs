// The release that tools/check-release has built, for the tests in this folder.
import assert from "node:assert/strict";
import { join } from "node:path";
import { fleetFor, program } from "../../daemon/support/fleet.mjs";
import { foundedBy } from "../support/scene.mjs";

const folder = process.env.XICS_RELEASE;
assert.ok(folder, "XICS_RELEASE is not set: run these tests with tools/check-release");

export const releasedSource = join(folder, "source");
export const programs = { old: join(folder, "bin/xics"), new: program };

export const releasedFleetFor = (test) => foundedBy(fleetFor(test), programs.old);

/** The node runs the new program from its next start or command. */
export const upgraded = (node) => Object.assign(node, { program: [programs.new] });
