import assert from "node:assert/strict";
import { agree, feature, point, rescueCase, rescues } from "../support/fleet.mjs";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { holds, leaveRange } from "./support/copy.mjs";
import { addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const NUMBERS = 99_999_989n;

const asInteger = (id) => BigInt(`0x${id.replaceAll("-", "")}`);
/** By the manual's rule. */
const numberOf = (id) =>
  String(asInteger(id) % NUMBERS)
    .padStart(8, "0")
    .replace(/^(..)(...)/, "$1-$2-");
const listed = (tablet) => tablet.page.locator(".table .case-number").allTextContents();

async function enterCase(tablet) {
  await tablet.tap("捜索・救出を登録");
  await tablet.tapMap(30, 40);
  for (const text of ["浸水", "なし", "保存"]) await tablet.tap(text);
  const number = await tablet.card.locator(".case-number").textContent();
  await tablet.tap("閉じる");
  return number;
}

scenario(
  "boxes apart give numbers from their own shares, out of range too, and a number never changes",
  async (world) => {
    const { post, unit, radio } = await postAndUnit(world);
    for (const node of [post, unit]) await eventually(async () => (await node.status()).nodes.length, 1);
    const desk = await (await world.tablet(post)).signIn("editor", "指揮所");
    const field = await (await world.tablet(unit)).signIn("editor", "第1小隊");
    radio.cut();
    await field.context.setOffline(true);
    const given = [];
    const ids = [(await post.status()).id, (await unit.status()).id];
    for (const [index, tablet] of [desk, field].entries())
      for (let count = 0; count < 2; count += 1) {
        given.push(await enterCase(tablet));
        assert.equal(Number(given.at(-1).replaceAll("-", "")) % 2, [...ids].sort().indexOf(ids[index]));
      }
    await field.context.setOffline(false);
    radio.mend();

    given.sort();
    for (const tablet of [desk, field]) await eventually(async () => (await listed(tablet)).sort(), given);
    await agree(post, unit);
    assert.deepEqual((await items(post, "search_rescue")).map(({ id }) => numberOf(id)).sort(), given);
  },
);

scenario("a number is found by search and printed, and one that two cases share is marked", async (world) => {
  const post = await world.box();
  const first = "0b5e7c1a-3d52-4c8e-9a41-6f1d2e3c4b5a";
  const twin = (asInteger(first) + NUMBERS)
    .toString(16)
    .padStart(32, "0")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  const number = numberOf(first);
  await post.post(rescues, { ...rescueCase({ address: "港町" }), id: first });
  post.import(world.fleet.geojson("cases.geojson", [rescueCase({ address: "山手" })]), "--layer", "search_rescue");
  const imported = (await items(post, "search_rescue")).find(({ id }) => id !== first).id;
  const desk = await (await world.tablet(post)).signIn("viewer", "指揮所");
  for (const [typed, found] of [
    [number, ["港町"]],
    [numberOf(imported).replaceAll("-", " "), ["山手"]],
    [number.replace(/\d/g, (digit) => "０１２３４５６７８９"[digit]).replaceAll("-", "ー"), ["港町"]],
    [number.slice(0, 6), []],
  ]) {
    await desk.field("検索").fill(typed);
    await desk.lists(found);
  }
  await desk.field("検索").fill(number);
  await desk.lists(["港町"]);
  assert.equal(await desk.page.getByText("番号重複").count(), 0);

  await post.post(rescues, { ...rescueCase({ address: "浜通り" }), id: twin });
  await eventually(() => desk.page.locator(".table").getByText("番号重複").count(), 2);
  await desk.openCard("港町");
  await desk.sees("無線では場所も伝えてください", desk.card);
  await desk.tap("浜通り", desk.card);
  await desk.sees("浜通り", desk.card.locator("h2"));
  await desk.visit({ page: "print" });
  await eventually(
    async () => (await desk.page.locator(".paper td:first-child").allTextContents()).sort(),
    [`${number}番号重複`, `${number}番号重複`, numberOf(imported)].sort(),
  );
});

scenario("out of range a case is found by its number, and one with no status counts as unassigned", async (world) => {
  const post = await world.box();
  await addCase(post, { address: "港町", status: "活動中" });
  post.import(
    world.fleet.geojson("cases.geojson", [feature({ address: "山手" }, point(...HERE))]),
    "--layer",
    "search_rescue",
  );
  const imported = (await items(post, "search_rescue")).find(({ properties }) => !properties.status).id;
  const wifi = await world.link(post.url);
  const field = await (await world.tablet(wifi)).signIn("viewer", "第1小隊");
  await holds(field, /2 件中 2 件/);
  await leaveRange(field, wifi);
  for (const [query, found] of [
    [{ q: numberOf(imported) }, ["山手"]],
    [{ sort: "-status" }, ["港町", "山手"]],
    [{ where: '[["status","eq","未対応(未割当)"]]' }, ["山手"]],
    [{ sort: "status" }, ["山手", "港町"]],
  ]) {
    await field.visit(query);
    await field.lists(found);
  }
});
