import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, test } from "node:test";
import { agree, fleetFor, must, point, rescueCase, rescues, run, until } from "../support/fleet.mjs";
import { databaseOf, flipInRevision, noticeOf, sql } from "../support/rot.mjs";

const PHONE = "090-1234-5678";
const phoneOn = async (node, item) => (await node.get(item)).properties.phone;

async function twoWithACase(t) {
  const fleet = fleetFor(t);
  const [unit, post] = [await fleet.start("unit"), await fleet.start("post")];
  const item = await unit.post(rescues, rescueCase({ phone: PHONE, victims: 1 }));
  await unit.dial(post);
  await agree(unit, post);
  return { fleet, unit, post, item };
}

// Most of their time is spent waiting for the daemon's rounds.
describe("a rotting card", { concurrency: 4 }, () => {
  test("a flipped bit in a revision reaches no new peer, and is mended and warned of", async (t) => {
    const { fleet, unit, post, item } = await twoWithACase(t);
    await unit.hangUp(post);
    await unit.stop();
    flipInRevision(unit, PHONE, 4, 0x08);
    await unit.start();
    const fresh = await fleet.start("fresh", "--peer", unit.listen);
    await agree(unit, post, fresh);
    assert.equal(await phoneOn(fresh, item), PHONE);
    assert.match((await noticeOf(unit, "rot_mended")).text, /1 edit\. The damage has been mended/);
    unit.cli(["check", "--dismiss"]);
    assert.deepEqual((await unit.status()).notices, []);
  });

  test("a receipt that cannot be read does not keep the box from starting", async (t) => {
    const { unit, post, item } = await twoWithACase(t);
    await unit.stop();
    const triggers = sql(
      unit,
      "SELECT 'DROP TRIGGER \"' || name || '\";' FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'xics_receipts'",
    );
    assert.match(sql(unit, `${triggers} UPDATE xics_receipts SET ids = x'ff'; SELECT changes()`), /[1-9]/);
    await unit.start();
    await agree(unit, post);
    assert.equal(await phoneOn(unit, item), PHONE);
  });

  test("check --repair keeps the row's good value, also when the revision is beyond correction", async (t) => {
    const fleet = fleetFor(t);
    const unit = await fleet.start("unit");
    const item = await unit.post(rescues, rescueCase({ phone: PHONE }));
    await unit.stop();
    flipInRevision(unit, PHONE, 4, 0x0c);
    assert.equal(unit.attempt(["check"]).status, 1);
    unit.cli(["check", "--repair"]);
    unit.cli(["check"]);
    await unit.start();
    const fresh = await fleet.start("fresh", "--peer", unit.listen);
    await agree(unit, fresh);
    assert.deepEqual([await phoneOn(unit, item), await phoneOn(fresh, item)], [PHONE, PHONE]);
  });

  test("a revision that cannot be read holds up no other, on a stick or a link", async (t) => {
    const fleet = fleetFor(t);
    const [unit, byStick] = [await fleet.start("unit"), fleet.node("stick")];
    for (let number = 0; number < 5; number += 1) await unit.post(rescues, rescueCase({ note: `trapped-${number}` }));
    await unit.stop();
    flipInRevision(unit, "trapped-2", -1, 0x60);
    assert.match(unit.cli(["pack", "-o", fleet.path("bundle")]).err, /damaged/);
    byStick.cli(["unpack", fleet.path("bundle")]);
    const notesOn = (node) =>
      node
        .features("search_rescue")
        .map(({ properties }) => properties.note.at(-1))
        .sort();
    assert.deepEqual(notesOn(byStick), ["0", "1", "3", "4"]);
    await unit.start();
    const post = await fleet.start("post", "--peer", unit.listen);
    await noticeOf(unit, "rot_waiting");
    await agree(unit, post);
    assert.deepEqual(notesOn(post), ["0", "1", "2", "3", "4"]);
  });

  test("rot that nothing reads is found, and the revision and the attachment come again by themselves", async (t) => {
    const { unit, post, item } = await twoWithACase(t);
    const bytes = randomBytes(5000);
    const { headers, json } = await post.call("POST", `${item}/attachments?name=a`, bytes);
    await until("the file has come", () => unit.has(headers.get("location")));
    await unit.stop();
    flipInRevision(unit, PHONE, 4, 0x0c);
    const file = `${unit.data}/files/${json.sha256.slice(0, 2)}/${json.sha256}`;
    writeFileSync(file, Buffer.concat([bytes.subarray(1), bytes.subarray(0, 1)]));
    await unit.start();
    await until("both are mended", async () => /1 edit, 1 attachment/.test((await noticeOf(unit, "rot_mended")).text));
    assert.deepEqual(readFileSync(file), bytes);
    await agree(unit, post);
    assert.deepEqual([await phoneOn(unit, item), (await post.status()).conflicts], [PHONE, 0]);
    unit.cli(["check"]);
  });

  test("an attachment that has changed is not served, blocks no backup, and is fetched again", async (t) => {
    const { fleet, unit, post, item } = await twoWithACase(t);
    const bytes = randomBytes(5000);
    const { headers, json } = await post.call("POST", `${item}/attachments?name=a`, bytes);
    const photo = headers.get("location");
    await until("the file has come", () => unit.has(photo));
    const file = `${unit.data}/files/${json.sha256.slice(0, 2)}/${json.sha256}`;
    writeFileSync(file, randomBytes(5000));
    assert.match(unit.cli(["backup", "-o", fleet.path("backup")]).err, /with 0 attached files/);
    const served = await until("it has come again", async () => {
      const response = await unit.request("GET", photo);
      return response.status === 200 && response.bytes;
    });
    assert.deepEqual([served, existsSync(`${file}.damaged`)], [bytes, true]);
    await noticeOf(unit, "rot_mended");
  });

  test("other programs cannot write to the tables, and leave no statistics", async (t) => {
    const { fleet, unit, item } = await twoWithACase(t);
    const database = databaseOf(unit);
    for (const change of ["UPDATE live_search_rescue SET victims = 9", "DELETE FROM xics_revisions"]) {
      assert.match(run("sqlite3", [database, change]).err, /Only xics may change/);
      assert.match(run("ogrinfo", [database, "-sql", change]).err, /Only xics may change/);
    }
    const more = fleet.geojson("more.geojson", [rescueCase({ uuid: "x" })]);
    assert.match(run("ogr2ogr", ["-append", "-nln", "live_search_rescue", database, more]).err, /Only xics may change/);
    must("ogrinfo", ["-update", "-so", database, "live_search_rescue"]);
    must("ogrinfo", [database, "-sql", "SELECT UpdateLayerStatistics()"]);
    await unit.post(rescues, rescueCase({}, point(145, 43)));
    const summary = must("ogrinfo", ["-ro", "-so", database, "live_search_rescue"]).out;
    assert.match(summary, /Feature Count: 2\nExtent: .* - \(145\.0+, 43\.0+\)/);
    assert.deepEqual([(await unit.get(item)).properties.victims, (await unit.status()).notices], [1, []]);
    unit.cli(["check"]);
  });

  test("a change that gets past the guard is not shown, is undone and is warned of", async (t) => {
    const { unit, post, item } = await twoWithACase(t);
    sql(unit, "DROP TRIGGER guard_update_live_search_rescue; UPDATE live_search_rescue SET victims = 9");
    assert.equal((await unit.get(item)).properties.victims, 1);
    await until("it is mended", async () => /1 row\. Another program/.test((await noticeOf(unit, "rot_mended")).text));
    assert.equal(sql(unit, "SELECT victims FROM live_search_rescue"), "1");
    assert.match(run("sqlite3", [databaseOf(unit), "UPDATE live_search_rescue SET victims = 9"]).err, /Only xics/);
    await unit.patch(item, { victims: 9 });
    await agree(unit, post);
    assert.equal((await post.get(item)).properties.victims, 9);
  });

  test("a table that another program has dropped is rebuilt", async (t) => {
    const fleet = fleetFor(t);
    const unit = await fleet.start("unit");
    const item = await unit.post(rescues, rescueCase({ phone: PHONE }));
    sql(unit, "DROP TABLE live_search_rescue");
    await unit.followRepair();
    assert.equal(await phoneOn(unit, item), PHONE);
    await noticeOf(unit, "damaged");
  });
});
