// Usage: XICS_SAMPLES=FOLDER node tests/manual/readme-picture.mjs
// Rewrites the README's picture: the scene of tools/demo, on the streets of Sendai.
import { join } from "node:path";
import { startDemo } from "../daemon/support/demo.mjs";
import { must, root, samples, until } from "../daemon/support/fleet.mjs";
import { launch, Tablet } from "../daemon/web/support/browser.mjs";

if (!samples) throw new Error("XICS_SAMPLES must name a folder that has basemaps/sendai-coast-omt.pmtiles");
const { origin, password, stop } = await startDemo();
const browser = await launch();
try {
  const tablet = await Tablet.open(browser, origin);
  await tablet.visit({ c: "140.8932,38.2384,15" });
  await tablet.field("部隊のアカウント").fill("demo");
  await tablet.field("パスワード").fill(password);
  await tablet.field("あなたの名前").fill("指揮所");
  await tablet.tap("ログイン");
  await tablet.sees("© OpenStreetMap contributors");
  await tablet.hasWholeApp();
  let picture;
  await until("the map has stopped changing", async () => {
    const before = picture;
    await tablet.page.waitForTimeout(2_000);
    picture = await tablet.page.screenshot();
    return before?.equals(picture);
  });
  must("pngquant", ["--force", "--strip", "--output", join(root, "docs/pictures/tablet.png"), "-"], { input: picture });
} finally {
  await browser.close();
  stop();
}
