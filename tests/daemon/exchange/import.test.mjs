import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  feature,
  fleetFor,
  must,
  needsSamples,
  point,
  program,
  rescueCase,
  rescues,
  run,
  samples,
} from "../support/fleet.mjs";
import { sip4d, zip } from "../support/zip.mjs";

const counts = ({ read, created, updated, unchanged, rejected }) => [read, created, updated, unchanged, rejected];
const digestOf = (node) => JSON.parse(node.cli(["status", "--json"]).out).digest;

test(
  "the six real files land in their layers, change nothing the second time, and export strictly",
  needsSamples,
  (t) => {
    const fleet = fleetFor(t);
    const node = fleet.node("post");
    for (const [name, count, layer, fault] of [
      ["xedge-road-damage", 16, "road_damage"],
      ["xedge-search-rescue-empty", 0, "search_rescue"],
      ["xics-other-damage", 1, "other_damage", /ring must end where it begins/],
      ["xics-alert", 1, "alert", /ttid/],
      ["prefecture-shelters", 5555, "shelter", /information_date/],
      ["river-breach-line", 1, "sip4d_01_009_02", /ttid/],
    ]) {
      const file = `${samples}/sip4d/${name}.zip`;
      const report = node.import(file);
      assert.deepEqual([counts(report), report.layers, report.mode], [[count, count, 0, 0, 0], [layer], "drill"]);
      const digest = digestOf(node);
      const exported = fleet.file("out.zip", node.export(layer, "--mode", "drill"));
      must(program, ["validate", exported]);
      for (const again of [file, exported]) assert.deepEqual(counts(node.import(again)), [count, 0, 0, count, 0]);
      assert.equal(digestOf(node), digest);
      const check = run(program, ["validate", file]);
      assert.equal(check.status, fault ? 1 : 0, check.out);
      if (fault) assert.match(check.out, fault);
    }
    const all = (layer) => node.features(layer, "--mode", "drill").map((each) => each.properties);
    const shelter = all("shelter").find((each) => each.id === "232280082");
    assert.deepEqual([shelter.status, shelter.capacity, shelter.opened_at], ["未開設", 33, "2026-03-31T05:02:37Z"]);
    assert.equal(all("road_damage").find((each) => each.name === "A").author, "システム通信課");
    assert.deepEqual([all("other_damage")[0]._pub, all("other_damage")[0].status], [true, "未対応"]);
    assert.match(all("alert")[0].message, /^家屋倒壊/);
  },
);

test("mixed and missing geometry, Japanese names and whole numbers survive SIP4D-ZIP into another fleet", (t) => {
  const fleet = fleetFor(t);
  const [node, stranger] = [fleet.node("post"), fleetFor(t).node("stranger")];
  const line = {
    type: "LineString",
    coordinates: [
      [140, 38],
      [141, 39],
    ],
  };
  const properties = {
    名称: "井戸",
    Depth: 3,
    量: 1.5,
    ok: true,
    uuid: "x-1",
    time_to: "17:00",
    geometry: "丸",
    tags: ["a"],
    code: "007",
  };
  const features = [
    feature(properties),
    feature({ 量: 2 }, line),
    feature({ 名称: "" }, null),
    feature({ 量: 2 }, line),
  ];
  const report = node.import(fleet.file("井戸.geojson.gz", gzipSync(JSON.stringify({ features }))));
  assert.deepEqual(counts(report), [4, 4, 0, 0, 0]);
  const [layer] = report.layers;
  const well = node.features(layer).find((each) => each.properties.ok).properties;
  assert.deepEqual(
    [well.uuid, well.time_to_, well.geometry_, well.tags, well.code],
    ["x-1", "17:00", "丸", '["a"]', "007"],
  );

  const file = fleet.file("out.zip", node.export(layer));
  must(program, ["validate", file]);
  assert.match(must("ogrinfo", ["-ro", "-al", `/vsizip/${file}/${layer}_linestring.geojson`]).out, /Feature Count: 2/);
  assert.deepEqual(stranger.import(file).layers, [layer]);
  assert.deepEqual(stranger.features(layer), node.features(layer));
  assert.deepEqual(
    counts(node.import(fleet.file("back.geojson", node.export(layer, "--format", "geojson")))),
    [4, 0, 0, 4, 0],
  );
});

test("columns match by label and never by position, and a file's stamps merge as a peer's", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const uuid = randomUUID();
  const item = `${rescues}/${uuid}`;
  const send = (labels, properties) => {
    const columns = labels.map((jname, index) => ({ name: `attr${index}`, jname }));
    return node.import(
      fleet.file("in.zip", sip4d({ title: "捜索・救出" }, columns, [feature({ uuid, ...properties })])),
    );
  };
  const [old, later] = ["2026-03-11T06:00:00Z", new Date(Date.now() + 60_000).toISOString()];
  const first = send(["要救助者人数", "備考", "天候"], {
    attr0: "２",
    attr0_update: old,
    attr1: "a",
    attr1_update: old,
    attr2: "雪",
  });
  assert.match(first.warnings.join("\n"), /had no status, which is required/);
  await node.patch(item, { victims: 5, note: "b" });
  send(["備考", "要救助者人数"], { attr0: "c", attr0_update: later, attr1: 2, attr1_update: old });
  const { properties } = await node.get(item);
  assert.deepEqual([properties.victims, properties.note, properties.天候], [5, "c", "雪"]);
  const { conflicts } = await node.get("/api/live/conflicts");
  assert.deepEqual(
    conflicts.map((each) => [each.field, each.winner.author, each.losers[0].value]),
    [["note", "県", "b"]],
  );
  send([], { time_to: later, time_to_update: later });
  assert.ok(!(await node.has(item)));
});

test("a bad file is refused with the place, and leaves nothing behind", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const many = Array.from({ length: 3000 }, (_, n) => feature({ n }));
  const good = sip4d({ title: "x" }, [], many);
  const flipped = Buffer.from(good);
  flipped[good.length - 2000] ^= 0xff;
  const { digest } = await node.status();
  for (const [content, message, ...flags] of [
    [JSON.stringify({ features: many }, null, 1).slice(0, -200), /line \d+, byte \d+: .*cut short/],
    [good.subarray(0, good.length / 2), /cut short/],
    [flipped, /a\.geojson/],
    [Buffer.from([0x7f, 0x45, 0x4c, 0x46, 0, 1, 2, 3]), /cannot import "bad"/],
    ["", /empty/],
    [zip({ "readme.txt": "hello" }), /cannot import "bad"/],
    [{ hello: 1 }, /not GeoJSON/],
    [sip4d({ entry: [{ file: "b.geojson" }] }, [], []), /lists "b.geojson", which is not in the ZIP/],
    [sip4d({ testflg: "?" }, [], many), /--mode/],
    [sip4d({ tags: ["xics:layer=_accounts"] }, [], many), /fleet's own records/],
    [good, /cannot name a layer/, "--layer", "_accounts"],
    [good, /no column "id".*columns are n/, "--key", "id"],
  ]) {
    const result = node.attempt(["import", fleet.file("bad", content), ...flags]);
    assert.deepEqual([result.status, result.out], [1, ""], result.err);
    assert.match(result.err, message);
  }
  assert.equal((await node.status()).digest, digest);
});

test("rejected rows are counted and placed, and the others are kept", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const rows = [
    rescueCase({ address: "1" }),
    rescueCase({ address: "2", victims: "many" }),
    rescueCase({ address: "3" }, point(140, 138)),
    rescueCase({ address: "1" }),
    rescueCase({ address: "" }),
  ];
  const result = node.attempt([
    "import",
    fleet.geojson("a.geojson", rows),
    "--layer",
    "search_rescue",
    "--key",
    "address",
    "--json",
  ]);
  const report = JSON.parse(result.out);
  assert.deepEqual([result.status, counts(report)], [1, [5, 3, 0, 0, 2]]);
  assert.match(
    report.warnings.join("\n"),
    /feature 4: .*same key.*\n.*feature 5: .*empty\n.*位置の記載\nfeature 2: victims must be a whole.*\nfeature 3: latitude 138/,
  );
});

test("an export can show the past, or only what may be made public", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const item = await node.post(rescues, rescueCase({ victim_name: "非公開の氏名", victims: 1, _pub: true }));
  const { updated } = await node.get(item);
  const gone = await node.post(rescues, rescueCase());
  await node.call("PATCH", item, { properties: { victims: 2 } });
  await node.post(rescues, rescueCase());
  await node.call("DELETE", gone);
  assert.equal(node.features("search_rescue").length, 2);
  assert.equal(
    node.features("search_rescue", "--at", updated).find((each) => item.endsWith(each.id)).properties.victims,
    1,
  );
  const open = node.features("search_rescue", "--public");
  assert.deepEqual([open.length, "victim_name" in open[0].properties], [1, false]);

  node.cli(["export", "--layer", "search_rescue", "-o", fleet.path("all.zip")]);
  assert.match(must(program, ["validate", fleet.path("all.zip")]).out, /3 features/);
  const stranger = fleetFor(t).node("stranger");
  stranger.import(fleet.file("copy.zip", readFileSync(fleet.path("all.zip"))));
  assert.deepEqual(stranger.features("search_rescue"), node.features("search_rescue"));
  assert.equal(JSON.parse(stranger.cli(["status", "--json"]).out).conflicts, 0);
});
