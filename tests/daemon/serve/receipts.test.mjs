// What a box says that other boxes hold, after restores and changes of fleet.
import assert from "node:assert/strict";
import { cpSync, rmSync } from "node:fs";
import { test } from "node:test";
import { fleetFor, must, program, rescueCase, rescues, until } from "../support/fleet.mjs";

const stateOf = async (node, item) => (await node.get(item)).replication.state;

function carry(fleet, from, to, ...flags) {
  from.cli(["pack", "-o", fleet.path("stick.xics"), ...flags]);
  to.cli(["unpack", fleet.path("stick.xics")]);
}

for (const how of ["from a backup", "from a copy of its card, with its clock in 1970"])
  test(`a hub restored ${how} is not said to hold what it lost, and a bundle for it refills it`, async (t) => {
    const fleet = fleetFor(t);
    const [hub, unit, other] = [fleet.node("hub"), await fleet.start("unit"), await fleet.start("other")];
    hub.cli(["backup", "-o", fleet.path("hub.tar")]);
    cpSync(hub.data, fleet.path("card"), { recursive: true });
    await hub.start("--hub");
    const item = await unit.post(rescues, rescueCase());
    for (const node of [unit, other]) {
      await node.dial(hub);
      await until("it is at the hub", async () => (await node.has(item)) && (await stateOf(node, item)) === "hub");
      await node.hangUp(hub);
    }
    hub.cli(["pack", "-o", fleet.path("old.xics")]);
    await hub.stop();
    if (how === "from a backup") hub.cli(["restore", fleet.path("hub.tar")]);
    else {
      rmSync(hub.data, { recursive: true });
      cpSync(fleet.path("card"), hub.data, { recursive: true });
      hub.env = {
        LD_PRELOAD: must("faketime", ["-m", "-f", "+0", "printenv", "LD_PRELOAD"]).out.trim(),
        FAKETIME: "@1970-01-02 00:00:00",
        FAKETIME_DONT_FAKE_MONOTONIC: "1",
        ASAN_OPTIONS: "verify_asan_link_order=0",
      };
    }
    await hub.start("--hub");

    carry(fleet, hub, unit);
    assert.notEqual(await stateOf(unit, item), "hub");
    carry(fleet, other, unit);
    unit.cli(["unpack", fleet.path("old.xics")]);
    await unit.stop();
    await unit.start();
    assert.equal(await stateOf(unit, item), "nodes");
    carry(fleet, unit, other);
    assert.equal(await stateOf(other, item), "nodes");

    carry(fleet, other, hub, "--for", "hub");
    assert.ok(await hub.has(item));
    carry(fleet, hub, unit);
    assert.equal(await stateOf(unit, item), "hub");
  });

test("a box that joins another fleet on its old database counts none of the old fleet's boxes", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [fleet.node("post"), fleet.node("unit")];
  unit.import(fleet.geojson("search_rescue.geojson", [rescueCase()]));
  carry(fleet, unit, post);
  carry(fleet, post, unit);
  const counts = () => {
    const { replication, nodes } = JSON.parse(unit.cli(["status", "--json"]).out);
    return [replication.edits.only_here, nodes.length];
  };
  const enrolAgain = (key) => {
    rmSync(`${unit.data}/node.key`);
    unit.cli(["init", "--name", "unit", "--fleet", key]);
  };
  enrolAgain(fleet.key);
  assert.deepEqual(counts(), [0, 1]);
  must(program, ["fleet", "new", fleet.path("other.key")]);
  enrolAgain(fleet.path("other.key"));
  assert.deepEqual(counts(), [1, 0]);
  unit.cli(["pack", "-o", fleet.path("stick.xics")]);
  assert.deepEqual(counts(), [1, 0]);
});
