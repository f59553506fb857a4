import assert from "node:assert/strict";
import { test } from "node:test";
import { agree, feature, fleetFor, rescueCase, rescues } from "../support/fleet.mjs";

const at = (clock) => new Date(`2026-03-11T${clock}:00+09:00`).toISOString();
const shelters = "/api/live/collections/shelter";
const shelter = (properties) => feature({ status: "開設", medical_facility: "なし", toilets: "なし", ...properties });

test("a timeline has features down, hours across, and totals of every feature", async (t) => {
  const post = await fleetFor(t).start("post");
  await post.post(`${shelters}/items`, { ...shelter({ name: "常設", evacuees: 5 }), time: at("09:00") });
  const school = await post.post(`${shelters}/items`, {
    ...shelter({ name: "小学校", evacuees: 40 }),
    time: at("15:10"),
  });
  await post.call("PATCH", school, { properties: { evacuees: 120 }, time: at("16:30") });
  await post.call("DELETE", school, { time: at("17:10") });
  const query = `${shelters}/timeline?from=${at("14:46")}&to=${at("17:20")}&fields=status,evacuees`;
  const { times, rows, totals, changed } = await post.get(query);
  assert.deepEqual(times, ["15:00", "16:00", "17:00", "17:20"].map(at));
  assert.deepEqual(
    rows.map((row) => row.properties.name),
    ["小学校", "常設"],
  );
  assert.deepEqual(rows[0].states, [null, ["開設", 40], ["開設", 120], null]);
  assert.deepEqual(
    totals.map(({ count, sums }) => [count, sums.evacuees]),
    [
      [1, 5],
      [2, 45],
      [2, 125],
      [1, 5],
    ],
  );
  assert.equal(changed, 1);
  const cut = await post.get(`${query}&limit=1`);
  assert.deepEqual([cut.rows.length, cut.matched, cut.totals], [1, 2, totals]);
  for (const [bad, pattern] of [
    ["fields=colour", /no field of shelter/],
    ["from=2000-01-01T00:00:00Z", /longer step/],
    ["step=0", /step/],
  ])
    assert.match((await post.request("GET", `${shelters}/timeline?${bad}`)).json.detail, pattern);
});

test("the summary counts what has arrived since the last briefing, even if it was written before", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const summary = () => post.get("/api/live/summary");
  await post.post("/api/live/incidents", { name: "地震" });
  const uncounted = await post.post(rescues, rescueCase());
  assert.deepEqual((await summary()).figures.trapped, { value: null, before: 0, unset: 1 });

  const house = await post.post(rescues, rescueCase({ victims: 3, missing: 1 }));
  await post.post(rescues.replace("live", "drill"), rescueCase({ victims: 100 }));
  await post.post(`${shelters}/items`, shelter({ evacuees: 80 }));
  await post.post(`${shelters}/items`, shelter({ evacuees: 7, status: "閉鎖" }));
  await unit.post("/api/live/collections/road_damage/items", {
    ...feature({ damage: "冠水", status: "通行不能", priority: "高" }),
    time: at("15:00"),
  });
  await post.call("POST", "/api/live/briefings");
  await post.patch(house, { status: "活動完了", rescued: 3 });
  await post.call("DELETE", uncounted);
  await unit.dial(post);
  await agree(post, unit);

  const { incident, figures, since, changes, sources } = await summary();
  assert.deepEqual([incident, since.kind], ["地震", "briefing"]);
  assert.deepEqual(
    Object.fromEntries(Object.entries(figures).map(([name, { before, value }]) => [name, [before, value]])),
    {
      cases: [2, 0],
      trapped: [3, 0],
      missing: [1, 1],
      rescued: [null, 3],
      roads_cut: [0, 1],
      shelters: [1, 1],
      evacuees: [80, 80],
    },
  );
  assert.deepEqual(changes, [
    { layer: "road_damage", added: 1, changed: 0, deleted: 0 },
    { layer: "search_rescue", added: 0, changed: 1, deleted: 1 },
  ]);
  assert.deepEqual(
    sources.map(({ name, here }) => [name, here]),
    [
      ["post", true],
      ["unit", false],
    ],
  );
  assert.equal(sources[1].last_edit, at("15:00"));
  assert.deepEqual((await unit.get("/api/live/summary")).changes, changes);
});
