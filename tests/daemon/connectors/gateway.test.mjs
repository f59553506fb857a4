// The inbox and outbox of real daemons.
import assert from "node:assert/strict";
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { membersOf, rowsOf, unzipped } from "../support/files.mjs";
import { feature, fleetFor, must, point, program, until } from "../support/fleet.mjs";
import { sip4d } from "../support/zip.mjs";

const roads = "/api/live/collections/road_damage/items";
const road = (more) =>
  feature({ name: "国道", damage: "冠水", status: "通行不能", priority: "高", ...more }, point(137, 37));
const filesIn = (folder) =>
  existsSync(folder)
    ? readdirSync(folder)
        .filter((name) => /^[^.].*\./.test(name))
        .sort()
    : [];
const oneRow = (meta) =>
  sip4d({ title: "notes", ...meta }, [{ name: "name" }], [feature({ name: meta.testflg ?? "x" })]);

/** A JPEG that must be turned to be upright, and whose EXIF and comment say SECRET. */
function photo() {
  const plain = must("cjpeg", [], {
    input: Buffer.concat([Buffer.from("P6 32 16 255\n"), Buffer.alloc(32 * 16 * 3, 99)]),
  }).bytes;
  const segment = (marker, body) => Buffer.concat([Buffer.from([0xff, marker, 0, body.length + 2]), body]);
  const exif = Buffer.concat([
    Buffer.from("Exif\0\0"),
    Buffer.from("4d4d002a00000008000101120003000000010006000000000000", "hex"),
    Buffer.from("SECRET"),
  ]);
  return Buffer.concat([
    plain.subarray(0, 2),
    segment(0xe1, exif),
    segment(0xfe, Buffer.from("SECRET")),
    plain.subarray(2),
    Buffer.from("SECRET"),
  ]);
}

// Most of their time is spent waiting for files to stand still.
describe("the gateway", { concurrency: true }, () => {
  test("imports a file once it is whole, and says why when it cannot", async (t) => {
    const fleet = fleetFor(t);
    const inbox = fleet.path("in");
    const node = fleet.node("post");
    fleet.file("post/xics.toml", 'inbox-key = ["番号"]\n');
    await node.start("--inbox", inbox);
    const slow = openSync(join(inbox, "slow.csv"), "w");
    writeSync(slow, "番号,名称,緯度,経度\n1,a,37,137\n");
    const whole = oneRow({});
    fleet.file("in/paused.zip", whole.subarray(0, 200));
    fleet.file("in/cut.zip", whole.subarray(0, 200));
    fleet.file("in/partly.csv", "名称,緯度,経度\na,37,137\nb,c,37,137\n");
    fleet.file("in/later.csv.part", "名称,緯度,経度\na,37,137\n");
    fleet.file("in/accounts.zip", oneRow({ tags: ["xics:layer=_accounts"] }));
    symlinkSync(fleet.file("private.csv", "名称,住所\na,b\n"), join(inbox, "link.csv"));
    must("ogr2ogr", [join(inbox, "zones.shp"), fleet.geojson("zones.geojson", [feature({ name: "z" })])]);

    await until(
      "the finished files are taken",
      () => existsSync(join(inbox, "failed/partly.csv")) && existsSync(join(inbox, "done/zones.shp")),
    );
    fleet.file("in/paused.zip", whole);
    writeSync(slow, "2,b,37,137\n");
    closeSync(slow);
    await until("the slow file is taken", () => existsSync(join(inbox, "done/slow.csv")));
    fleet.file("in/slow.csv", "番号,名称,緯度,経度\n1,c,37,137\n");
    await until("all are taken", () => filesIn(inbox).join() === "later.csv.part,link.csv");

    await until("the row that left is named", () => existsSync(join(inbox, "left/slow.csv.txt")));
    assert.match(readFileSync(join(inbox, "left/slow.csv.txt"), "utf8"), /^1 feature left this list: "b"/);
    assert.deepEqual(filesIn(join(inbox, "done")), [
      "paused.zip",
      "slow (2).csv",
      "slow.csv",
      "zones.dbf",
      "zones.prj",
      "zones.shp",
      "zones.shx",
    ]);
    assert.deepEqual(
      rowsOf(node, "slow", "名称").map((row) => row.名称),
      ["b", "c"],
    );
    const reason = (name) => readFileSync(join(inbox, "failed", `${name}.reason.txt`), "utf8");
    assert.match(reason("cut.zip"), /Nothing was imported.*cut short/s);
    assert.match(reason("partly.csv"), /1 created.*rejected line 3/s);
    assert.match(reason("accounts.zip"), /fleet's own records/);
    assert.equal((await node.status()).notices.find(({ code }) => code === "inbox_failed").count, 3);
  });

  test("keeps drill files out of live", async (t) => {
    const fleet = fleetFor(t);
    mkdirSync(fleet.path("in/drill"), { recursive: true });
    fleet.file("in/a.zip", oneRow({ testflg: "訓練" }));
    fleet.file("in/b.zip", oneRow({ testflg: "試験" }));
    fleet.file("in/unflagged.zip", oneRow({ testflg: null }));
    fleet.file("in/notes-drill.csv", "name,lat,lon\nnamed,37,137\n");
    fleet.file("in/drill/notes.csv", "name,lat,lon\nfolder,37,137\n");
    const node = await fleet.start("post", "--inbox", fleet.path("in"));
    await until("all are taken", () => filesIn(fleet.path("in")).length + filesIn(fleet.path("in/drill")).length === 0);
    assert.deepEqual(
      rowsOf(node, "notes", "name", "--mode", "drill").map(({ name }) => name),
      ["folder", "訓練", "試験"],
    );
    assert.deepEqual(
      (await node.status()).layers.filter(({ mode }) => mode === "live"),
      [],
    );
  });

  test("lets out only what is published, without personal fields or EXIF, even across a restart", async (t) => {
    const fleet = fleetFor(t);
    const outbox = fleet.path("out");
    const node = await fleet.start("post", "--outbox", outbox);
    const sent = async (count) =>
      join(outbox, await until(`file ${count} is written`, () => filesIn(outbox)[count - 1]));
    const rowIn = (file) => JSON.parse(unzipped(file, "*.geojson")).features[0].properties;
    await node.call("PUT", "/api/accounts/SECRET", { role: "editor", password: "a long password" });
    await node.post(roads, road({ name: "SECRET" }));
    await node.post("/api/live/collections/muni_staff/items", feature({ _pub: true }));
    const item = await node.post(roads, road({ contact_name: "SECRET" }));
    await node.post(`${item}/attachments?name=a.jpg`, photo());
    await node.post(`${item}/attachments?name=a.txt`, "SECRET");
    await node.patch(item, { _pub: true });
    const first = await sent(1);
    assert.equal(rowIn(first).name, "国道");
    const pictures = membersOf(first)
      .filter((name) => name.startsWith("attachments/"))
      .map((name) => unzipped(first, name));
    assert.equal(pictures.length, 2);
    for (const picture of pictures) assert.match(must("djpeg", [], { input: picture }).out, /^P6\n16 32\n/);

    await node.patch(item, { _pub: false, note: "SECRET" });
    const deletion = rowIn(await sent(2));
    assert.deepEqual([deletion.uuid, deletion.name, Boolean(deletion.time_to)], [item.split("/").at(-1), null, true]);
    await node.patch(item, { name: "SECRET" });
    await node.stop();
    node.import(fleet.geojson("road_damage.geojson", [road({ name: "演習", _pub: true })]), "--mode", "drill");
    await node.start("--outbox", outbox);
    const drill = await sent(3);
    assert.deepEqual([rowIn(drill).name, JSON.parse(unzipped(drill, "sip4d_zip_meta.json")).testflg], ["演習", "訓練"]);

    assert.equal(filesIn(outbox).length, 3);
    for (const name of filesIn(outbox)) {
      must(program, ["validate", join(outbox, name)]);
      assert.doesNotMatch(unzipped(join(outbox, name), "*").toString("latin1"), /SECRET|Exif|contact_name/);
    }
  });

  test("takes the metadata out of PNG and WebP pictures too", async (t) => {
    const fleet = fleetFor(t);
    const node = await fleet.start("post", "--outbox", fleet.path("out"));
    const plain = (ending) => {
      must("gdal_translate", ["-q", fleet.file("a.ppm", Buffer.from("P6 1 1 255\nabc")), fleet.path(`a.${ending}`)]);
      return readFileSync(fleet.path(`a.${ending}`));
    };
    const [png, webp] = [plain("png"), plain("webp")];
    const marked = {
      png: Buffer.concat([png.subarray(0, -12), Buffer.from("\0\0\0\x06eXIfSECRET\0\0\0\0"), png.subarray(-12)]),
      webp: Buffer.concat([webp, Buffer.from("EXIF\x06\0\0\0SECRET")]),
    };
    marked.webp.writeUInt32LE(marked.webp.length - 8, 4);
    const item = await node.post(roads, road());
    for (const [ending, bytes] of Object.entries(marked))
      await node.post(`${item}/attachments?name=a.${ending}`, bytes);
    await node.patch(item, { _pub: true });
    const sent = join(fleet.path("out"), await until("it is sent", () => filesIn(fleet.path("out"))[0]));
    assert.deepEqual([unzipped(sent, "*.png"), unzipped(sent, "*.webp")], [png, webp]);
  });

  test("joins two fleets, which converge and then fall silent", async (t) => {
    const [east, west] = [fleetFor(t), fleetFor(t)];
    const a = await east.start("a", "--inbox", east.path("in"), "--outbox", east.path("out"));
    const b = await west.start("b", "--inbox", west.path("in"), "--outbox", west.path("out"));
    // Carries files both ways until none has appeared or waited for a second.
    async function settle() {
      let carried = 0;
      for (let quiet = 0; quiet < 10; await sleep(100)) {
        quiet = filesIn(east.path("in")).length + filesIn(west.path("in")).length > 0 ? 0 : quiet + 1;
        for (const [from, to] of [
          [east, west],
          [west, east],
        ])
          for (const name of filesIn(from.path("out"))) {
            renameSync(join(from.path("out"), name), join(to.path("in"), name));
            quiet = 0;
            assert.ok(++carried <= 12, "the two fleets go on echoing");
          }
      }
    }
    const carryUntil = (what, condition) => until(what, () => settle().then(condition));
    const item = await a.post(roads, road({ _pub: true, contact_name: "担当" }));
    await a.post(`${item}/attachments?name=a.jpg`, photo());
    await carryUntil("b has the photo", async () => (await b.request("GET", item)).json.attachments);
    await a.patch(item, { note: "from a" });
    await b.patch(item, { priority_reason: "from b" });
    await carryUntil(
      "both have both edits",
      async () => (await a.get(item)).properties.priority_reason && (await b.get(item)).properties.note,
    );
    assert.deepEqual((await b.get(item)).properties, { ...(await a.get(item)).properties, contact_name: null });

    await a.patch(item, { _pub: false });
    await carryUntil("b has deleted it", async () => !(await b.has(item)));
    assert.deepEqual(
      [(await a.get(item)).properties.contact_name, (await a.get(item)).attachments.length],
      ["担当", 1],
    );
    await a.patch(item, { _pub: true });
    await carryUntil("b has it again", () => b.has(item));
    assert.deepEqual([(await b.get(item)).geometry, (await b.get(item)).attachments.length], [point(137, 37), 1]);
    for (const node of [a, b]) assert.deepEqual((await node.get("/api/live/conflicts")).conflicts, []);
    await b.call("DELETE", item);
    await carryUntil("a has deleted it", async () => !(await a.has(item)));

    // One side deletes while the other, later, publishes again.
    const raced = await a.post(roads, road({ _pub: true }));
    await carryUntil("b has the second road", () => b.has(raced));
    await a.call("DELETE", raced);
    await b.patch(raced, { _pub: false });
    await b.patch(raced, { _pub: true });
    await carryUntil("a has it back", () => a.has(raced));
    assert.ok(await b.has(raced));
    for (const fleet of [east, west]) assert.deepEqual(filesIn(fleet.path("in/failed")), []);
  });
});
