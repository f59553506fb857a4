import assert from "node:assert/strict";
import { scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, items } from "./support/nodes.mjs";

const scenario = scenarios();

scenario("a card is sent in a message, and opens from it", async ({ box, tablet }) => {
  const post = await box();
  await addCase(post, { address: "港町1-2" });
  const desk = await (await tablet(post)).signIn("editor", "指揮所");
  await desk.openCard("港町1-2");
  await desk.tap("このカードを送る");
  await desk.tap("送信");
  await eventually(async () => (await items(post, "message")).length, 1);
  const [{ id, properties }] = await items(post, "message");
  assert.match(properties.text, /港町1-2.*\n.+ \d\d-\d{3}-\d{3}\n未対応\(未割当\)\n54S VH 9321 3497\n/);
  const field = await (await tablet(post, { size: "phone" })).signIn("viewer", "第1小隊", {
    page: "messages",
    thread: id,
  });
  await field.tap("カードを開く");
  await field.sees("港町1-2", field.card);
});

scenario("coordinates and web addresses in text are links, and nothing else is", async ({ box, tablet }) => {
  const places = [
    "38.26276, 140.92244",
    "３８．２６２７６，１４０．９２２４４",
    "54S VH 9321 3497",
    "54SVH93213497",
    "38度15分46秒 140度55分21秒",
  ];
  const lines = [
    ...places.map((place) => `場所は${place}です`),
    "詳細はhttps://town.invalid/a?b=1&c=2。(http://town.invalid/b) https://town.invalid/c（地図）",
    'javascript:alert(1) data:text/html,x <a href="//town.invalid">x</a> https://box@town.invalid/ http://',
    "水深 1.5, 2.5 m、電話 022-123-4567、95.12345, 195.12345、1238.26276, 140.92244",
  ];
  const post = await box();
  const thread = (await add(post, "message", { text: lines.join("\n") }, null)).split("/").at(-1);
  const field = await (await tablet(post, { size: "phone" })).signIn("viewer", "第1小隊", {
    page: "messages",
    thread,
    view: "list",
    c: "135,35,9",
  });
  const text = field.page.locator(".message p");
  assert.equal(await text.textContent(), lines.join("\n"));
  const addresses = ["https://town.invalid/a?b=1&c=2", "http://town.invalid/b", "https://town.invalid/c"];
  assert.deepEqual(await text.locator("a").allTextContents(), [...places, ...addresses]);
  assert.deepEqual(
    await text.locator("a[target]").evaluateAll((links) => links.map(({ href, rel }) => `${href} ${rel}`)),
    addresses.map((address) => `${address} noopener noreferrer`),
  );
  await text.locator("a").nth(1).tap();
  await field.sees("54S VH 9321 3497", field.page.locator(".map-footer"));
});
