// Run by cross/test, with XICS_EMULATED set to the command that runs the ARM program.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { agree, feature, fleetFor, point, rescueCase, rescues, samples, until } from "../daemon/support/fleet.mjs";

test("an ARM node and a native one sync to equal exports, and read each other's bundles", async (t) => {
  const fleet = fleetFor(t);
  const [native, arm] = [await fleet.start("native"), fleet.adopt("arm")];
  arm.program = process.env.XICS_EMULATED.split(" ");
  arm.cli(["init", "--name", "arm", "--fleet", fleet.key]);
  arm.cli(["user", "add", "unit", "--role", "editor"], { input: "secret\n" });
  const rows = Array.from({ length: 1000 }, (_, n) =>
    feature({ 番号: n * 2 ** 33, 量: n / 7 }, point(140 + n / 997, 38.1)),
  );
  const file = fleet.geojson("wells.geojson", rows);
  for (const node of [native, await arm.start()]) assert.equal(node.import(file).created, 1000);
  if (samples) arm.import(`${samples}/sip4d/prefecture-shelters.zip`, "--mode", "live");
  const item = await arm.post(rescues, rescueCase());
  const photo = await arm.post(`${item}/attachments?name=a.bin`, randomBytes(300_000));
  await arm.dial(native);
  await until("the attachment has come", () => native.has(photo), 300_000);
  await native.patch(item, { victims: 2 });
  await agree(native, arm);

  assert.equal(native.features("wells").length, 1000);
  assert.equal((await native.get(item)).properties.mgrs, "54SVH93213497");
  await native.call("POST", "/api/session", { account: "unit", password: "secret" }, {});
  for (const layer of ["wells", "shelter", "search_rescue"])
    for (const format of ["sip4d", "geojson"])
      assert.ok(
        arm.export(layer, "--format", format).equals(native.export(layer, "--format", format)),
        `${layer} as ${format}`,
      );
  for (const [from, to] of [
    [arm, native],
    [native, arm],
  ]) {
    from.cli(["pack", "-o", fleet.path("stick")]);
    assert.equal(JSON.parse(to.cli(["unpack", fleet.path("stick"), "--json"]).out).new_revisions, 0);
  }
  arm.cli(["check"]);
});
