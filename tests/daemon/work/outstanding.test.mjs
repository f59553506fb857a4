// Cases with no status and shelters that are not marked open, as files bring them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fleetFor } from "../support/fleet.mjs";

const UNASSIGNED = "未対応(未割当)";
const CASES = `住所,要救助者人数,捜索・救助活動,緯度,経度
東町,3,,38.26,140.92
北の坂,,,38.26,140.92
港町,5,活動中,38.26,140.92
岬,9,活動完了,38.26,140.92
`;
const SHELTERS =
  "施設名称,開設状況,避難者数\n小学校,開設,40\n公民館,未開設,120\n寺,,7\n体育館,未開設,0\n中学校,閉鎖,300\n";

test("a case with no status is counted, filtered, sorted and drawn as unassigned, and stays as it was stored", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  post.import(fleet.file("cases.csv", CASES), "--layer", "search_rescue");
  const list = (query) => post.get(`/api/live/collections/search_rescue/list?${new URLSearchParams(query)}`);
  const matched = async (...condition) => (await list({ where: JSON.stringify([condition]) })).matched;
  const { statuses, features } = await list({ status: "status", sort: "status" });
  assert.deepEqual(statuses, { [UNASSIGNED]: 2, 活動中: 1, 活動完了: 1 });
  assert.deepEqual(
    features.map(({ properties }) => properties.status ?? null),
    [null, null, "活動中", "活動完了"],
  );
  assert.equal(await matched("status", "eq", UNASSIGNED), 2);
  assert.equal(await matched("status", "ne", UNASSIGNED), 2);
  assert.equal(await matched("status", "eq", null), 2);
  const kml = (await post.request("GET", "/api/live/collections/search_rescue/export?format=kml")).bytes.toString();
  assert.equal(kml.match(/<IconStyle><color>ff1B12D0/gi).length, 2);
});

test("closing an incident names the open cases, and says where the number trapped is unknown", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const open = async () => {
    const { count, trapped, unset, features } = await post.get("/api/live/open-cases");
    return [count, trapped, unset, features.map(({ properties }) => properties.address)];
  };
  await post.post("/api/live/incidents", { name: "地震" });
  assert.deepEqual(await open(), [0, 0, 0, []]);
  post.import(fleet.file("one.csv", "住所,備考\n浜,声がする\n"), "--layer", "search_rescue");
  assert.deepEqual(await open(), [1, null, 1, ["浜"]]);
  post.import(fleet.file("cases.csv", CASES), "--layer", "search_rescue");
  const [count, trapped, unset, addresses] = await open();
  assert.deepEqual([count, trapped, unset, addresses.slice(0, 2)], [4, 8, 2, ["港町", "東町"]]);
  const { err } = post.cli(["incident", "close"]);
  assert.match(err, /4 rescue cases\. People trapped: 8, with no number in 2 cases/);
  assert.match(err, /"東町": 3 trapped/);
  assert.match(err, /"北の坂": unknown number trapped/);
  assert.doesNotMatch(err, /岬/);
});

test("a count below zero cancels nobody, and closing names the alerts that it ends", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  await post.post("/api/live/incidents", { name: "地震" });
  post.import(fleet.file("cases.csv", "住所,要救助者人数\n浜,2\n岬,-2\n"), "--layer", "search_rescue");
  for (const properties of [{ message: "動けない", distress: true }, { message: "余震" }])
    await post.post("/api/live/collections/alert/items", { type: "Feature", geometry: null, properties });
  const { err } = post.cli(["incident", "close"]);
  assert.match(err, /People trapped: 2, with no number in 1 case/);
  assert.match(err, /ends a distress call that has had no all-clear: "動けない"/);
  assert.match(err, /ends an alert: "余震"/);
});

test("people in a shelter that is neither open nor closed are counted, and the shelter is queried", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  post.import(fleet.file("a.csv", SHELTERS), "--layer", "shelter");
  post.import(fleet.file("b.csv", "name,status,occupants\n役場,開設指示済,30\n"), "--layer", "muni_shelter");
  const { figures } = await post.get("/api/live/summary");
  assert.deepEqual([figures.evacuees.value, figures.shelters.value], [197, 4]);
  const queried = await post.get("/api/live/queried-shelters");
  assert.deepEqual([queried.count, queried.people], [3, 157]);
  const hall = queried.features.find(({ properties }) => properties.name === "公民館");
  await post.call("PATCH", `/api/live/collections/shelter/items/${hall.id}`, { properties: { status: "開設" } });
  assert.equal((await post.get("/api/live/queried-shelters")).people, 37);
  assert.equal((await post.get("/api/live/summary")).figures.evacuees.value, 197);
});
