// What the tests of the tablet's copy share.
import { feature, point } from "../../support/fleet.mjs";
import { eventually, HERE } from "./nodes.mjs";

const NAMES = ["中央小学校", "ｾﾝﾀｰ", "みなとホール", "𠮷田公民館", "ＡＢＣ会館", "キャンプ場"];

/** Made-up shelters in a square of some kilometres around HERE, with unset values and a few without a place. */
export function shelters(count) {
  return Array.from({ length: count }, (_, n) =>
    feature(
      {
        name: `${NAMES[n % NAMES.length]}${n}`,
        address: `港町${n % 9}-${n % 31}`,
        status: ["開設", "未開設", "開設", "閉鎖"][n % 4],
        medical_facility: "なし",
        toilets: n % 5 ? "あり" : "なし",
        capacity: n % 7 ? (n * 37) % 500 : null,
        evacuees: n % 2 ? null : (n * 13) % 120,
        opened_at: n % 3 ? null : new Date(Date.UTC(2024, 0, 1, n % 48)).toISOString(),
      },
      n % 97 === 96
        ? null
        : point(HERE[0] + (((n * 7919) % 1009) - 504) / 2e4, HERE[1] + (((n * 104_729) % 997) - 498) / 2e4),
    ),
  );
}

export function importInto(fleet, node, layer, features) {
  return node.import(fleet.geojson(`${layer}.geojson`, features), "--layer", layer);
}

export async function openHeld(tablet) {
  await tablet.page.locator(".sync-strip").tap();
  await tablet.tap("圏外用の控え", tablet.dialog);
}

export async function closeHeld(tablet) {
  await tablet.tap("閉じる", tablet.page.locator("dialog.held"));
  await tablet.page.locator("dialog.held").waitFor({ state: "detached" });
  await tablet.tap("閉じる", tablet.dialog);
}

/** Waits until the screen of what is held has a row for each pattern. */
export async function holds(tablet, ...patterns) {
  await openHeld(tablet);
  for (const hasText of patterns) await tablet.page.locator("dialog.held li", { hasText }).waitFor();
  await closeHeld(tablet);
}

export async function leaveRange(tablet, wifi) {
  wifi.cut();
  await tablet.page.evaluate(() => dispatchEvent(new Event("offline")));
  await tablet.sees("圏外です");
}

export function totalsRead(tablet, pattern) {
  return eventually(async () => {
    const text = await tablet.page.locator(".totals").textContent();
    return pattern.test(text) || text;
  });
}

/** All that the app's databases hold, as text. */
export function storedText({ page }) {
  return page.evaluate(async () => {
    const done = (request) =>
      new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
    const values = [];
    for (const { name } of await indexedDB.databases()) {
      const database = await done(indexedDB.open(name));
      for (const store of database.objectStoreNames)
        values.push(await done(database.transaction(store).objectStore(store).getAll()));
      database.close();
    }
    return JSON.stringify(values.flat());
  });
}
