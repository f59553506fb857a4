import assert from "node:assert/strict";
import { fakeClock, isRight } from "../support/clocks.mjs";
import { alertsOn, WITHDRAW, whatCovers, writeAlert } from "./support/alerts.mjs";
import { scenarios } from "./support/browser.mjs";
import { FadingLink } from "./support/fading-link.mjs";
import { addAccounts, addCase, eventually, items, PASSWORD } from "./support/nodes.mjs";

const scenario = scenarios();
const UNSENT = `アラート「${WITHDRAW}」はまだ送信されていません`;

async function signInAgain(tablet, account) {
  await tablet.field("部隊のアカウント").fill(account);
  await tablet.field("パスワード").fill(PASSWORD);
  await tablet.tap("ログイン");
}

scenario("an alert whose sign-in has ended says so, and goes under the next account that may", async (world) => {
  const unit = await world.box("unit-1");
  const field = await (await world.tablet(unit)).signIn("editor", "第1小隊");
  await writeAlert(field);
  // The account goes between the tap and the request, so that the alert is the first to learn of it.
  const removeAccount = async (route) => {
    await unit.call("DELETE", "/api/accounts/editor");
    await route.continue();
  };
  await field.page.route("**/collections/alert/items", removeAccount, { times: 1 });
  await field.tap("全員に送る");
  await field.sees(UNSENT);
  await field.sees("この端末のログインが切れています");
  assert.equal(await field.page.getByText("アラートを出しました").count(), 0);
  await field.page.reload();
  await field.tap("English");
  await field.sees(`The alert “${WITHDRAW}” has not been sent.`);
  await field.tap("日本語");

  await signInAgain(field, "viewer");
  await field.sees("このアカウントではアラートを出せません");
  assert.deepEqual(await alertsOn(unit), []);
  await field.tap("別のアカウントでログイン");
  await signInAgain(field, "admin");
  await eventually(() => alertsOn(unit), [WITHDRAW]);
  await field.page.getByText(UNSENT).waitFor({ state: "detached" });
});

scenario("an alert overtakes an edit that the box puts off or never answers", async (world) => {
  const unit = await world.box("unit-1");
  await addCase(unit, { address: "港町1-2" });
  const field = await (await world.tablet(unit)).signIn("editor", "第1小隊");
  let answer = (route) => route.fulfill({ status: 503, json: { detail: "not now" } });
  await field.page.route("**/search_rescue/items/*", (route) =>
    route.request().method() === "PATCH" ? answer(route) : route.continue(),
  );
  await field.openCard("港町1-2");
  await field.tap("活動中");
  await writeAlert(field);
  await field.tap("全員に送る");
  await eventually(() => alertsOn(unit), [WITHDRAW]);

  await new Promise((resolve) => {
    answer = resolve;
  });
  await writeAlert(field);
  await field.tap("全員に送る");
  await eventually(() => alertsOn(unit), [WITHDRAW, WITHDRAW]);
  assert.equal((await items(unit, "search_rescue"))[0].properties.status, "未対応(未割当)");
});

scenario("on fading Wi-Fi an alert shows over everything as not sent, until the box has answered", async (world, t) => {
  const unit = await world.box("unit-1");
  const wifi = await FadingLink.to(unit, t);
  const field = await (await world.tablet(wifi, { size: "phone" })).signIn("editor", "第1小隊");
  const notice = field.page.locator(".unsent-alerts");
  const saysSent = field.page.getByText("アラートを出しました");
  await writeAlert(field, "余震に警戒");
  await field.tap("全員に送る");
  await saysSent.waitFor();
  await unit.call("DELETE", `/api/live/collections/alert/items/${(await items(unit, "alert"))[0].id}`);
  await writeAlert(field);
  wifi.faded = true;
  await field.tap("全員に送る");
  await field.sees(UNSENT, notice);
  await field.sees("無線で伝えてください", notice);
  assert.equal(await saysSent.count(), 0, "the last alert's toast is gone");
  const writtenBy = Date.now();
  await field.tap("メニュー");
  await eventually(() => whatCovers(notice), []);
  await field.tap("閉じる");
  await field.sees("ボックスにつながりません", notice);
  for (const element of [notice, field.button("アラートを出す")]) assert.deepEqual(await whatCovers(element), []);
  assert.deepEqual([await saysSent.count(), await alertsOn(unit)], [0, []]);

  // Now the box stores it, and its answer is lost.
  Object.assign(wifi, { faded: false, unanswered: /^POST \S+\/alert\/items / });
  await eventually(() => alertsOn(unit), [WITHDRAW]);
  await field.page.reload();
  await field.sees(UNSENT, notice);
  assert.equal(await saysSent.count(), 0);
  wifi.unanswered = null;
  await saysSent.waitFor();
  await notice.waitFor({ state: "detached" });
  assert.equal(await field.dialog.count(), 0);
  const [{ issued }, ...copies] = await items(unit, "alert");
  assert.deepEqual(copies, []);
  assert.ok(Date.parse(issued) <= writtenBy, "it is dated by when it was written");
});

scenario("an all-clear that has not gone says so, and storage that is full stops no alert", async (world) => {
  const unit = await world.box("unit-1");
  const wifi = await world.link(unit.url);
  const field = await (await world.tablet(wifi)).signIn("editor", "第1小隊");
  await field.page.evaluate(() => {
    IDBObjectStore.prototype.put = function put(_, key) {
      if (this.name === "edits") throw new DOMException("full", "QuotaExceededError");
      return this.get(key ?? "");
    };
  });
  await writeAlert(field);
  await field.tap("全員に送る");
  await field.page.locator("button.alert-banner").tap();
  await field.page.locator(".unsent-alerts").waitFor({ state: "detached" });
  wifi.cut();
  await field.tap("解除");
  await field.tap("解除する");
  await field.sees(`「${WITHDRAW}」の解除はまだ送信されていません`);
  wifi.mend();
  await field.sees("解除しました");
  assert.equal((await items(unit, "alert"))[0].ended.name, "第1小隊");
});

scenario("a box with no time takes it from the tablet that signs in, and says so", async ({ fleet, tablet }) => {
  const unit = fleet.node("unit-1");
  fakeClock(fleet, unit, 60_000 - Date.now());
  await addAccounts(await unit.start());
  const field = await (await tablet(unit)).signIn("viewer", "第1小隊");
  await field.sees("端末の時刻を使っています");
  assert.ok(await isRight(unit));
});
