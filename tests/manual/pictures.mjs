// Usage, as root and with pngquant installed: node tests/manual/pictures.mjs
// Takes the first-day walk in each language, and rewrites its pictures in docs/pictures/first-day/.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { must, root } from "../daemon/support/fleet.mjs";
import { PAGES, readPage } from "./support/page.mjs";
import { Station } from "./support/station.mjs";
import { Walk } from "./support/walk.mjs";

async function photograph(tablet, file) {
  // A passing notice would hide part of the screen, and the map may still be moving.
  await tablet.page.locator(".toast").waitFor({ state: "detached" });
  await tablet.page.waitForTimeout(500);
  await tablet.settle();
  // A palette makes it a third of the size.
  const { bytes } = must("pngquant", ["--nofs", "--strip", "128", "-"], { input: await tablet.page.screenshot() });
  writeFileSync(join(root, "docs", file), bytes);
  console.log(`docs/${file}`);
}

for (const language of Object.keys(PAGES)) {
  const { steps, addresses } = readPage(language);
  const station = new Station();
  let browser;
  try {
    await station.open(addresses);
    browser = await station.browser();
    await new Walk(station, browser, photograph).follow(steps);
  } finally {
    await browser?.close();
    await station.close();
  }
}
