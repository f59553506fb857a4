import assert from "node:assert/strict";
import { test } from "node:test";
import { addToAtlas, boundaries, box, cellBounds, census, censusText, peopleIn } from "../support/atlas.mjs";
import { feature, fleetFor, needsSamples, point, samples } from "../support/fleet.mjs";

const [west, south, east, north] = cellBounds("57403703");
const [width, height] = [east - west, north - south];
/** In cells, from the south-west corner of that one. */
const at = (x, y) => [west + x * width, south + y * height];
const cells = (left, bottom, right, top) => box(...at(left, bottom), ...at(right, top));
const polygon = (...corners) => ({ type: "Polygon", coordinates: [[...corners, corners[0]].map((xy) => at(...xy))] });

async function countsIn(node, geometry) {
  const { people, households, covered, years } = await peopleIn(node, geometry);
  return [people, households, covered, ...years];
}

test("a cell that an outline cuts counts by the share of its area", async (t) => {
  const node = await fleetFor(t).start("post");
  assert.deepEqual(await countsIn(node, cells(0, 0, 1, 1)), [null, null, false]);
  const counts = [
    ["57403703", 8000, 4000],
    ["57403704", 800, 400],
    ["57403713", 80, 40],
  ];
  await addToAtlas(node, "a.zip", census("tblT001100S5740", counts));
  const holed = cells(-1, -1, 3, 3);
  holed.coordinates.push(cells(0.25, 0.25, 0.75, 0.75).coordinates[0]);
  const apart = {
    type: "MultiPolygon",
    coordinates: [cells(0, 0, 0.5, 1), cells(1, 0, 2, 1)].map((each) => each.coordinates),
  };
  for (const [geometry, people] of [
    [cells(0, 0, 1, 1), 8000],
    [cells(0.5, 0, 1.25, 1), 4200],
    [cells(0.1, 0.1, 0.2, 0.2), 80],
    [polygon([0, 0], [2, 0], [0, 2]), 8440],
    [polygon([0, 2], [2, 0], [0, 0]), 8440],
    [polygon([0, 0], [2, 0], [2, 1]), 2600],
    [holed, 6880],
    [apart, 4800],
    [cells(5, 5, 6, 6), 0],
  ])
    assert.deepEqual(await countsIn(node, geometry), [people, people / 2, true, 2020], JSON.stringify(geometry));

  assert.deepEqual(await countsIn(node, box(140, 38, 141, 38.666666)), [8880, 4440, true, 2020]);
  assert.deepEqual(await countsIn(node, box(-179, -80, 179, 80)), [8880, 4440, false, 2020]);
  assert.deepEqual(await countsIn(node, box(140.99, 38.1, 141.1, 38.2)), [null, null, false, 2020]);
  assert.deepEqual(await countsIn(node, box(135, 35, 135.1, 35.1)), [null, null, false]);

  const order = await node.post(
    "/api/live/collections/muni_evacuation_order/items",
    feature({ status: "避難指示" }, holed),
  );
  const saved = await node.get(`/api/population?feature=live/muni_evacuation_order/${order.split("/").at(-1)}`);
  assert.deepEqual([saved.people, saved.estimate], [6880, true]);
  for (const query of ["", "within=x", `within=${JSON.stringify(point(140, 38))}`, "feature=live/x"])
    assert.equal((await node.request("GET", encodeURI(`/api/population?${query}`))).status, 400, query);
});

test("files that overlap count nobody twice, and the newest and finest is used", async (t) => {
  const node = await fleetFor(t).start("post");
  const add = (name, counts) => addToAtlas(node, `${name}.zip`, census(name, counts));
  await add("tblT000608S5740", [["57403703", 1000, 400]]);
  assert.deepEqual(await countsIn(node, cells(0, 0, 1, 1)), [1000, 400, true, 2010]);
  // Each prefecture's file has its own share of a cell on the border.
  await add("tblT001100S04", [["57403703", 600, 300]]);
  await add("tblT001100S06", [["57403703", 200, 100]]);
  await addToAtlas(node, "again.zip", census("tblT001100S06", [["57403703", 200, 100]]));
  assert.deepEqual(await countsIn(node, cells(0, 0, 1, 1)), [800, 400, true, 2020]);
  assert.deepEqual(await countsIn(node, cells(0, 0, 3, 3)), [1000, 400, true, 2010]);
  await add("tblT001100S5740", [["57403703", 810, 404]]);
  assert.deepEqual(await countsIn(node, cells(0, 0, 3, 3)), [810, 404, true, 2020]);
  await add("tblT001102Q5740", [
    ["5740370311", 10, 4],
    ["5740370323", 800, 400],
  ]);
  assert.deepEqual(await countsIn(node, cells(0, 0, 0.5, 1)), [10, 4, true, 2020]);
  assert.deepEqual(await countsIn(node, cells(0.5, 0.25, 0.75, 0.5)), [800, 400, true, 2020]);
});

test("an empty cell of a prefecture's file is nobody only where its boundaries say that it is inside", async (t) => {
  const node = await fleetFor(t).start("post");
  await addToAtlas(node, "a.zip", census("tblT001100S04", [["57403703", 600, 300]]));
  assert.deepEqual(await countsIn(node, cells(1, 0, 2, 1)), [null, null, false]);
  assert.deepEqual(await countsIn(node, cells(0, 0, 2, 1)), [600, 300, false, 2020]);
  const wards = boundaries(
    ["宮城県", "仙台市", "青葉区", "04101", cells(0, 0, 0.5, 2)],
    ["宮城県", "仙台市", "宮城野区", "04102", cells(0.5, 0, 2, 2)],
  );
  await addToAtlas(node, "N03.geojson", wards);
  assert.deepEqual(await countsIn(node, cells(1, 0, 2, 1)), [0, 0, true, 2020]);
  assert.deepEqual(await countsIn(node, cells(0, 0, 4, 1)), [600, 300, false, 2020]);
  for (const [name, people] of Object.entries({ 青葉区: 300, 仙台市: 600, 宮城県: 600 })) {
    const [{ area }] = (await node.get(encodeURI(`/api/places?q=${name}`))).places;
    assert.equal((await node.get(`/api/population?area=${area}`)).people, people, name);
  }
});

test("a census file with a row that cannot be read is refused, since that row would count as nobody", async (t) => {
  const node = await fleetFor(t).start("post");
  const good = ["57403703", 1, 1];
  for (const [text, message] of [
    [censusText("T001100", [good, ["57403704", "*", 1]]), /line 4 has "\*" for a count/],
    [censusText("T001100", [good, ["57408704", 1, 1]]), /line 4 has "57408704" for the code/],
    [censusText("T001100", [good, good]), /twice/],
    [censusText("T001100", [good, ["574037041", 1, 1]]), /different sizes/],
    [`${censusText("T001100", [good])}57403704,0,12`, /line 4.* cut short/],
    [censusText("T001100", [good]).replace("世帯総数", "雇用者"), /lacks 人口（総数） or 世帯総数/],
  ]) {
    const { status, json } = await node.request("POST", "/api/atlas?name=tblT001100S5740.txt", text);
    assert.equal(status, 400);
    assert.match(json.detail, message);
  }
  assert.deepEqual((await node.get("/api/atlas")).files, []);
  const { notes } = await addToAtlas(node, "people.txt", censusText("T009999", [good]));
  assert.match(notes.join(), /only the cells that it lists count as covered.*census year .* is not known/);
  assert.deepEqual(await countsIn(node, cells(0, 0, 1, 1)), [1, 1, true, null]);
});

test("the real census of Yamanashi adds up to its published totals", needsSamples, async (t) => {
  const node = await fleetFor(t).start("post");
  node.cli(["atlas", "add", `${samples}/population/tblT001100S19.zip`]);
  assert.deepEqual(await countsIn(node, box(138, 35, 139.5, 36.2)), [809_974, 338_853, false, 2020]);
  node.cli([
    "atlas",
    "add",
    ...["tblT001100S5338", "tblT000608S5338"].map((name) => `${samples}/population/${name}.zip`),
  ]);
  const { people, covered, years } = await peopleIn(node, box(...cellBounds("53384405")));
  assert.deepEqual([people, covered, years], [6618, true, [2020]]);
});
