// What the tests of alerts share.
import { items } from "./nodes.mjs";

export const WITHDRAW = "全隊、直ちに退避せよ";

export const alertsOn = async (node) => (await items(node, "alert")).map(({ properties }) => properties.message);

export async function writeAlert(tablet, phrase = WITHDRAW) {
  await tablet.tap("アラートを出す");
  await tablet.tap(phrase);
}

export const siren = (tablet) => tablet.page.locator("dialog.alert[open]");

/** The names of what lies over the element, at its centre or near a corner. Notices let touches through, but count. */
export function whatCovers(locator) {
  return locator.evaluate((element) => {
    const notices = [...document.querySelectorAll(".toast, .sound-hint")];
    for (const notice of notices) notice.style.pointerEvents = "auto";
    const { left, top, width, height } = element.getBoundingClientRect();
    const found = [0.1, 0.5, 0.9]
      .flatMap((x) => [0.1, 0.5, 0.9].map((y) => document.elementFromPoint(left + x * width, top + y * height)))
      .filter((hit) => !element.contains(hit));
    for (const notice of notices) notice.style.pointerEvents = "";
    return [...new Set(found.map((hit) => (hit ? `${hit.localName}.${hit.className}` : "the screen's edge")))];
  });
}

export async function holdForHelp(tablet) {
  const { x, y } = await tablet.page.locator(".distress").boundingBox();
  const screen = await tablet.context.newCDPSession(tablet.page);
  await screen.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x: x + 90, y: y + 30 }] });
  await tablet.page.locator(".send-alert").waitFor({ state: "detached" });
  await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}
