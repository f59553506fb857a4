import assert from "node:assert/strict";
import { fakeClock, isRight } from "../support/clocks.mjs";
import { scenarios } from "./support/browser.mjs";
import { addAccounts, addCase, eventually, items, PASSWORD } from "./support/nodes.mjs";

const scenario = scenarios();
const WITHDRAW = "全隊、直ちに退避せよ";
const UNSENT = `アラート「${WITHDRAW}」はまだ送信されていません`;

const alertsOn = async (node) => (await items(node, "alert")).map(({ properties }) => properties.message);

async function writeAlert(tablet) {
  await tablet.tap("アラートを出す");
  await tablet.tap(WITHDRAW);
}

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

scenario("a box with no time takes it from the tablet that signs in, and says so", async ({ fleet, tablet }) => {
  const unit = fleet.node("unit-1");
  fakeClock(fleet, unit, 60_000 - Date.now());
  await addAccounts(await unit.start());
  const field = await (await tablet(unit)).signIn("viewer", "第1小隊");
  await field.sees("端末の時刻を使っています");
  assert.ok(await isRight(unit));
});
