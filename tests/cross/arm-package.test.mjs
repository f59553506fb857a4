// Run by cross/check-arm, with XICS_SYSTEM set to the root of an ARM system that has just installed the packages.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fleetFor, must } from "../daemon/support/fleet.mjs";

const inSystem = (...command) => must("chroot", [process.env.XICS_SYSTEM, ...command]).out.trim();

test("the package leaves a user, an empty private folder and an enabled service", () => {
  assert.match(inSystem("uname", "-m"), /^(aarch64|arm)/);
  assert.equal(inSystem("stat", "-c", "%U %G %a", "/var/lib/xics"), "xics xics 700");
  assert.equal(inSystem("ls", "-A", "/var/lib/xics"), "");
  assert.equal(inSystem("systemctl", "is-enabled", "xics.service"), "enabled");
});

test("every package that it suggests exists in this release", () => {
  const suggested = inSystem("dpkg", "--status", "xics")
    .match(/^Suggests: (.*)/m)[1]
    .split(", ");
  assert.equal(suggested.length, 3);
  inSystem("apt-get", "satisfy", "--simulate", ...suggested);
});

test("the helper starts with all its libraries, and refuses to work under qemu-user, which has no seccomp", (t) => {
  const fleet = fleetFor(t);
  const arm = fleet.adopt("arm");
  arm.program = process.env.XICS_EMULATED.split(" ");
  arm.cli(["init", "--name", "arm", "--fleet", fleet.key]);
  const { status, err } = arm.attempt(["export", "--layer", "shelter", "--format", "gpkg", "-o", fleet.path("a.gpkg")]);
  assert.notEqual(status, 0);
  assert.match(err, /xics-gdal cannot shut itself off from the network/);
});
