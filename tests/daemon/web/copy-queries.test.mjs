// Out of range, the copy answers as the box does, and says so when it cannot.
import assert from "node:assert/strict";
import { feature, point } from "../support/fleet.mjs";
import { scenarios } from "./support/browser.mjs";
import { closeHeld, holds, importInto, leaveRange, openHeld, shelters, totalsRead } from "./support/copy.mjs";
import { add, addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const SHELTERS = { menu: "shelter", everywhere: "1" };
const near = (east, north) => [HERE[0] + east / 100, HERE[1] + north / 100];
const where = (...conditions) => ({ where: JSON.stringify(conditions) });

/** The list's names, and its totals as numbers. */
async function shown({ page }) {
  const numbers = await page.locator(".totals b").allTextContents();
  return {
    names: await page.locator(".table tbody .entry b").allTextContents(),
    totals: numbers.map((text) => Number(text.replace(/\D/g, ""))),
  };
}

async function answerOfBox(node, query) {
  const asked = new URLSearchParams({ ...query, status: "status", limit: 50 });
  const { features, matched, statuses, totals } = await node.get(`/api/live/collections/shelter/list?${asked}`);
  const figures = [matched, statuses.未開設, statuses.開設, statuses.閉鎖, totals.capacity, totals.evacuees];
  return { names: features.map(({ properties }) => properties.name), totals: figures.filter((n) => n !== undefined) };
}

scenario("search, filters, sorting, totals and the map give on the copy what the box gives", async (world) => {
  const post = await world.box();
  importInto(world.fleet, post, "shelter", shelters(600));
  const road = { damage: "冠水", priority: "高" };
  const line = (...coordinates) => ({ type: "LineString", coordinates });
  const roads = "/api/live/collections/road_damage/items";
  const cut = await post.post(
    roads,
    feature({ ...road, status: "通行不能" }, line(near(-2, -2), near(0, 1), near(2, 1))),
  );
  await post.post(roads, feature({ ...road, status: "復旧済み" }, line(near(-2, 2), near(2, -2))));
  const wifi = await world.link(post.url);
  const field = await (await world.tablet(wifi)).signIn("editor", "第1小隊", { menu: "shelter", c: `${HERE},14.4` });
  await holds(field, /600 件中 600 件.*すべて/, /2 件中 2 件.*すべて/);
  await field.settle();
  const onScreen = async () => ({
    ...(await shown(field)),
    outside: await field.page.locator(".outside").textContent(),
    map: await field.page.locator(".map-pane .map").getAttribute("aria-label"),
  });
  const inRange = await onScreen();
  await leaveRange(field, wifi);
  await field.sees(/端末の控え（.* 時点）/);
  // The banner takes height from the map, which would change the question.
  await field.page
    .locator(".warnings")
    .first()
    .evaluate(({ style }) => style.setProperty("display", "none"));
  await field.settle();
  await eventually(onScreen, inRange);

  const square = (size) => [
    near(-size, -size),
    near(size, -size),
    near(size, size),
    near(-size, size),
    near(-size, -size),
  ];
  const withHole = JSON.stringify({ type: "Polygon", coordinates: [square(1.5), square(0.7)] });
  for (const query of [
    {},
    { q: "せんた-" },
    { q: "きやんぷ　港町2" },
    { q: "abc open" },
    { q: "𠮷田 1" },
    { sort: "name" },
    { sort: "-name", q: "1-1" },
    { sort: "-capacity" },
    { sort: "evacuees", q: "港町4-2" },
    { sort: "-status" },
    { sort: "opened_at" },
    { sort: "_updated" },
    where(["status", "eq", "開設"], ["evacuees", "ge", 100]),
    where(["capacity", "eq", null]),
    where(["capacity", "ne", 37], ["toilets", "ne", "あり"]),
    where(["capacity", "le", "４０"]),
    ...["ge", "le", "ne"].map((test) => where(["evacuees", test, { field: "capacity" }])),
    where(["opened_at", "ge", "2024-01-02T09:00:00+09:00"]),
    where(["opened_at", "eq", "2024-01-01T03:00:00.000Z"]),
    { within: withHole },
    { within: withHole, buffer: 300 },
    { within: JSON.stringify(point(...HERE)), buffer: 1000 },
    { near: `road_damage/${cut.split("/").at(-1)}`, buffer: 100 },
    { against: "road_damage", buffer: 500 },
    { against: "shelter", against_where: '[["evacuees","ge",{"field":"capacity"}]]', buffer: 200 },
    { against: "road_damage", against_where: '[["status","eq","通行不能"]]', buffer: 500 },
    { against: "shelter", against_where: '[["evacuees","ge",110]]', buffer: 200 },
  ]) {
    const expected = await answerOfBox(post, query);
    assert.ok(expected.names.length > 0, JSON.stringify(query));
    await field.visit({ ...SHELTERS, view: "list", ...query });
    await eventually(async () => [query, await shown(field)], [query, expected]);
  }

  await field.visit({ ...SHELTERS, view: "list", deleted: "1" });
  await field.sees(/^削除済みの情報は端末に控えていません/, field.page.locator(".list"));
  assert.deepEqual(await shown(field), { names: [], totals: [] });
});

scenario(
  "an edit made on the copy counts in its filters and totals, and reaches the box without a conflict",
  async (world) => {
    const post = await world.box();
    await addCase(post, { address: "港町1-2", victims: 2 });
    await addCase(post, { address: "港町3-4", victims: 3, status: "活動中" });
    const wifi = await world.link(post.url);
    const field = await (await world.tablet(wifi)).signIn("editor", "第1小隊");
    await holds(field, /2 件中 2 件/);
    await field.openCard("港町1-2");
    await leaveRange(field, wifi);
    await field.tap("活動中", field.card);
    await field.sees("この端末で送信待ち", field.card);
    await field.visit(where(["status", "eq", "活動中"]));
    await field.lists(["港町1-2", "港町3-4"]);
    await totalsRead(field, /^2 件.*要救助者人数 5/);
    wifi.mend();
    await eventually(
      async () => (await items(post, "search_rescue")).map(({ properties }) => properties.status),
      ["活動中", "活動中"],
    );
    assert.deepEqual((await post.get("/api/live/conflicts")).conflicts, []);
  },
);

scenario(
  "a layer that is not held is never shown as empty: not in the list, totals, map, card or messages",
  async (world) => {
    const post = await world.box();
    const path = await addCase(post, { address: "港町1-2" });
    await add(post, "message", { text: "集合" }, null);
    const wifi = await world.link(post.url);
    const field = await world.tablet(wifi);
    // The Wi-Fi ends before anything has been copied.
    await field.page.route(/\/digest\?/, (route) => route.abort());
    await field.signIn("editor", "第1小隊");
    await field.lists(["港町1-2"]);
    await leaveRange(field, wifi);
    const notHeld = "この端末に控えがなく、圏外では表示できません";
    for (const place of [".list", ".map-pane"]) await field.sees(notHeld, field.page.locator(place));
    await totalsRead(field, /^件数は不明$/);
    assert.doesNotMatch(await field.page.locator(".list").textContent(), /該当するものはありません|0 件/);
    assert.equal(await field.page.locator(".map-pane .map").getAttribute("aria-label"), "地図");
    await field.visit({ open: `search_rescue/${path.split("/").at(-1)}` });
    await field.sees("この情報は端末に控えがありません", field.card);
    await field.visit({ page: "messages" });
    await field.sees(notHeld);
    assert.equal(await field.page.locator(".empty").count(), 0);
    // The box has said that it has none of these.
    await field.visit(SHELTERS);
    await field.sees("該当するものはありません");
  },
);

scenario(
  "of a layer too large to hold, the area chosen and what was viewed are held, and counts say so",
  async (world) => {
    const post = await world.box();
    await post.call("POST", "/api/layers", {
      id: "wells",
      title: { ja: "井戸" },
      fields: [{ name: "name", type: "text" }],
    });
    const far = Array.from({ length: 25_000 }, (_, n) => feature({ name: `遠い${n}` }, point(135 + n / 1e5, 35)));
    const close = [1, 2, 3].map((n) => feature({ name: `近い${n}` }, point(...near(n / 10, 0))));
    importInto(world.fleet, post, "wells", [...far, ...close]);
    const wifi = await world.link(post.url);
    const wells = { layer: "wells", everywhere: "1", sort: "name" };
    // With this search, the three in the area are never viewed.
    const field = await (await world.tablet(wifi)).signIn("editor", "第1小隊", { ...wells, q: "遠い12345" });
    await field.lists(["遠い12345"]);
    await holds(field, /25,003 件中 1 件.*範囲を選んでください.*一部のみ/);
    await openHeld(field);
    await field.tap("地図に表示中の範囲を控える");
    await field.sees("25,003 件中 4 件");
    await closeHeld(field);

    const [viewed] = (await post.get(`/api/live/collections/wells/items?name=${encodeURI("遠い12345")}`)).features;
    const updated = field.page.waitForResponse(
      async (answer) => /copy%3Aids/.test(answer.url()) && /涸れた/.test(await answer.text()),
    );
    await post.patch(`/api/live/collections/wells/items/${viewed.id}`, { name: "遠い12345 涸れた" });
    await updated;
    await leaveRange(field, wifi);
    await field.visit(wells);
    await field.lists(["近い1", "近い2", "近い3", "遠い12345 涸れた"]);
    await totalsRead(field, /^4 件以上$/);
    await field.sees("井戸: この端末にあるのは 25,003 件中 4 件だけです", field.page.locator(".list"));
    await field.visit({ ...wells, q: "遠い7" });
    await field.sees("ボックスにはあるかもしれません");
    await totalsRead(field, /^件数は不明$/);
  },
);
