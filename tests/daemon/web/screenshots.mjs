// Usage: node tests/daemon/web/screenshots.mjs FOLDER [SIZE,… [LANGUAGE,…]]
// Photographs every screen over the scene of tools/demo, for a person to look at.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { shippedPhrases } from "../../../daemon/web/phrases.mjs";
import { startDemo } from "../support/demo.mjs";
import { launch, Tablet } from "./support/browser.mjs";

const [folder, sizes = "phone,tablet,post", languages = "ja,en"] = process.argv.slice(2);
if (!folder) throw new Error("usage: node tests/daemon/web/screenshots.mjs FOLDER [SIZE,… [LANGUAGE,…]]");
mkdirSync(folder, { recursive: true });
const CASE = "search_rescue/0b5e7c1a-3d52-4c8e-9a41-6f1d2e3c4b5a";

async function photograph(browser, origin, password, size, language) {
  const words = shippedPhrases[language];
  const tablet = await Tablet.open(browser, origin, { size });
  const { page } = tablet;
  const tap = (key) => tablet.button(words[key]).last().tap();
  const shot = async (name) => {
    await page.waitForTimeout(350);
    await tablet.settle();
    await page.screenshot({ path: join(folder, `${size}-${language}-${name}.png`) });
  };
  const shotOf = async (name, route) => {
    await tablet.visit({ c: tablet.route("c"), mode: "live", ...route });
    await shot(name);
  };
  const shotOfDialog = async (name, open) => {
    await open();
    await shot(name);
    await tap("common.close");
  };
  await page.goto(origin);
  await tap("language");
  await shot("sign-in");
  await tablet.field(words["signIn.account"]).fill("demo");
  await tablet.field(words["signIn.password"]).fill(password);
  await tablet.field(words["signIn.name"]).fill("指揮所");
  await tap("signIn.submit");
  await page.waitForURL(/c=/);
  await shot("map");
  await tap("map.legend");
  await shot("legend");
  await tap("map.legend");
  await shotOfDialog("tools", () => tap("map.tools"));
  await shotOfDialog("sync", () => page.locator(".sync-strip").tap());
  await shotOfDialog("menu", () => tap("shell.menu"));
  await shotOfDialog("send-alert", () => tap("alert.send"));
  await page.locator(".add").tap();
  await tablet.tapMap(40, 60);
  await shot("new");
  await tap("common.cancel");
  await tap("form.discard");
  await shotOf("list", { view: "list", menu: "search_rescue" });
  await shotOfDialog("filter", () => tap("filter.title"));
  await shotOf("card", { open: CASE });
  await tap("card.history");
  await shot("history");
  await tap("card.edit");
  await shot("edit");
  await tap("common.cancel");
  await shotOf("past", { at: new Date(Date.now() - 600_000).toISOString() });
  const c = tablet.route("c");
  await shotOf("municipal-drill", { mode: "drill", preset: "municipal", menu: "muni_shelter", c: "138,37,5" });
  for (const name of ["conflicts", "print", "join", "incident"]) await shotOf(name, { page: name, c });
  await tap("incident.close");
  await tap("reset.opening");
  await shot("reset");
  for (const section of ["summary", "timeline", "reports", "minutes"])
    await shotOf(section, { page: "briefing", section });
  await shotOf("against", { menu: "shelter", view: "list", against: "road_damage", buffer: "3000" });
  await shotOfDialog("against-filter", () => tap("filter.title"));
  await tap("message.quoteList");
  await shot("compose");
  await tap("message.send");
  await shot("thread");
  await shotOf("messages", { page: "messages" });
  await tablet.visit({ c, page: "whiteboards" });
  await tap("board.write");
  await tablet.field(words["board.text"]).fill("18時に全体会議\n15:00|第1小隊|港町\n16:00|第2小隊|中野");
  await tap("common.save");
  await shot("whiteboards");
  await tablet.visit({ c });
  await tap("map.tools");
  await tap("map.sketch");
  await tablet.settle();
  await tablet.dragOnMap([-90, 60], [60, 90]);
  await tablet.field(language === "ja" ? "文字" : "Text").fill("進入路");
  await shot("sketch");
  await tap("common.save");
  await shot("sketched");
  for (const section of [
    "accounts",
    "layers",
    "screens",
    "peers",
    "time",
    "import",
    "export",
    "bundles",
    "maps",
    "setup",
  ])
    await shotOf(`admin-${section}`, { page: "admin", section });
  await tablet.visit({ c: tablet.route("c") });
  const api = {
    headers: { "X-Requested-With": "xics" },
    data: { properties: { message: words["alert.phraseList"].split("|")[1], level: "emergency" } },
  };
  const alert = (await page.request.post(`${origin}/api/live/collections/alert/items`, api)).headers().location;
  await shot("alert");
  await page.request.delete(alert, { headers: api.headers });
  await tablet.dialog.waitFor({ state: "detached" });
  await shotOfDialog("updates", () => tap("alarm.title"));
  await tablet.visit({ c: tablet.route("c"), open: CASE });
  await page.locator(".card .choices").waitFor();
  await tablet.context.setOffline(true);
  await page.locator(".card .choices button").first().tap();
  await shot("offline");
  await tablet.context.close();
  if (tablet.faults.length > 0) throw new Error(tablet.faults.join("\n"));
}

const { origin, password, stop } = await startDemo();
const browser = await launch();
try {
  for (const size of sizes.split(","))
    for (const language of languages.split(",")) await photograph(browser, origin, password, size, language);
} finally {
  await browser.close();
  stop();
}
