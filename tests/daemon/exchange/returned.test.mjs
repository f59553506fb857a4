import assert from "node:assert/strict";
import { test } from "node:test";
import { tradeSticks } from "../support/apart.mjs";
import { fleetFor, rescueCase, rescues } from "../support/fleet.mjs";

const into = ["--layer", "search_rescue", "--mode", "live"];
const valuesOf = async (node, item) => {
  const { properties, conflicts } = await node.get(item);
  return [properties.victims, properties.address, conflicts.length];
};

test("an export that was edited in a spreadsheet changes only what the person changed, on any box", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const item = await post.post(rescues, rescueCase({ victims: 1, address: "河井町1" }));
  const edited = fleet.file(
    "e.csv",
    post.export("search_rescue", "--format", "csv").toString().replace("河井町1", "河井町2"),
  );
  await post.patch(item, { victims: 4 });
  tradeSticks(fleet, post, unit);
  for (const node of [post, unit]) {
    assert.match(node.import(edited, ...into).warnings.join(), /1 cell had changed since this file was exported/);
    assert.deepEqual(await valuesOf(node, item), [4, "河井町2", 0]);
    assert.equal(node.import(edited, ...into).unchanged, 1);
  }
});

test("a cell that both the person and the field changed is a conflict, and one can be changed back", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const item = await post.post(rescues, rescueCase({ victims: 1, address: "河井町1" }));
  await post.patch(item, { address: "河井町2" });
  const exported = post.export("search_rescue", "--format", "csv").toString();
  post.import(fleet.file("back.csv", exported.replace("河井町2", "河井町1")), ...into);
  assert.deepEqual(await valuesOf(post, item), [1, "河井町1", 0]);
  post.import(fleet.file("both.csv", exported.replace("河井町2", "河井町3")), ...into);
  assert.equal((await valuesOf(post, item))[1], "河井町3");
});

test("an untouched round trip changes nothing in any format, also after the field has moved on", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const item = await post.post(rescues, rescueCase({ victims: 1, address: " 河井町1 ", note: "一行目\n=二行目" }));
  const formats = { sip4d: "zip", geojson: "geojson", csv: "csv", xlsx: "xlsx", shp: "zip", kml: "kml", gpkg: "gpkg" };
  const files = Object.entries(formats).map(([format, ending]) =>
    fleet.file(
      `${format}.${ending}`,
      post.export("search_rescue", ...(format === "sip4d" ? [] : ["--format", format])),
    ),
  );
  for (const change of [{}, { victims: 4, status: "活動完了" }]) {
    await post.patch(item, change);
    const { digest } = await post.status();
    for (const file of files) {
      assert.equal(post.import(file, ...into).unchanged, 1, file);
      assert.equal((await post.status()).digest, digest, file);
    }
  }
});

test("another box's export changes nothing, although it had the same edits in another order", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const item = await post.post(rescues, rescueCase({ victims: 1, address: "河井町1" }));
  tradeSticks(fleet, post, unit);
  await post.patch(item, { victims: 2 });
  await unit.patch(item, { address: "河井町2" });
  const file = fleet.file("unit.csv", unit.export("search_rescue", "--format", "csv"));
  tradeSticks(fleet, post, unit);
  await post.patch(item, { address: "河井町3" });
  assert.equal(post.import(file, ...into).unchanged, 1);
  assert.deepEqual(await valuesOf(post, item), [2, "河井町3", 0]);
});
