import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { alertsOn, holdForHelp, siren, WITHDRAW, whatCovers, writeAlert } from "./support/alerts.mjs";
import { SIZES, scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const GRID = "54S VH 9321 3497";

const banner = (tablet) => tablet.page.locator("button.alert-banner");

async function acknowledge(tablet) {
  await tablet.tap("確認しました");
  await siren(tablet).waitFor({ state: "detached" });
}

scenario(
  "an alert sounds on each device until acknowledged there, and its sender sees who is silent",
  async (world) => {
    const post = await world.box();
    const desk = await (await world.tablet(post)).signIn("admin", "佐藤");
    const first = await (await world.tablet(post)).signIn("editor", "佐藤");
    const second = await (await world.tablet(post, { size: "phone" })).signIn("editor", "佐藤");
    await writeAlert(desk);
    await desk.tap("全員に送る");
    await desk.sees("応答なし 2", banner(desk));
    await first.sees("緊急アラート", siren(first));
    await acknowledge(first);
    await banner(desk).tap();
    await desk.sees(/^応答なし: viewer$/, desk.dialog);
    await desk.sees("editor · 佐藤", desk.dialog);

    await second.page.reload();
    await second.sees(WITHDRAW, siren(second));
    await acknowledge(second);
    await second.page.reload();
    await second.sees(WITHDRAW, banner(second));
    assert.equal(await siren(second).count(), 0);
    await second.context.clearCookies();
    await second.page.evaluate(() => localStorage.clear());
    await second.page.goto("about:blank");
    await second.signIn("editor", "佐藤");
    await second.sees(WITHDRAW, siren(second));

    await desk.tap("解除");
    await desk.tap("解除する");
    await desk.sees("発令中のアラートはありません");
    for (const tablet of [first, second]) {
      await tablet.sees(`解除: ${WITHDRAW}（admin · 佐藤）`);
      assert.equal(await siren(tablet).or(banner(tablet)).count(), 0);
    }
    await first.tap("解除の知らせを消す");
    await first.page.locator(".alert-banner").waitFor({ state: "detached" });
  },
);

scenario("sending an alert to one's own unit is no answer from it", async (world) => {
  const post = await world.box();
  const leader = await (await world.tablet(post)).signIn("editor", "佐藤");
  await writeAlert(leader);
  await leader.tap("editor");
  await leader.tap("editor に送る");
  await leader.sees("応答なし 1", banner(leader));
  assert.equal(await siren(leader).count(), 0);
  const member = await (await world.tablet(post)).signIn("editor", "佐藤");
  await acknowledge(member);
  await banner(leader).getByText("応答なし").waitFor({ state: "detached" });
});

scenario("a late arrival hears what is in force for its unit, with the time of issue, and no more", async (world) => {
  const post = await world.box();
  const open = async (name) => (await post.call("POST", "/api/live/incidents", { name })).json.id;
  const close = (id) => post.call("POST", `/api/live/incidents/${id}/close`, {});
  const earlier = await open("豪雨");
  await add(post, "alert", { message: "前の災害" }, null);
  await close(earlier);
  const incident = await open("地震");
  await post.call("POST", `${await add(post, "alert", { message: "解除済み" }, null)}/all-clear`);
  await add(post, "alert", { message: "ほかの部隊あて", to: "admin\neditor" }, null);
  const time = new Date(Date.now() - 3.5 * 3_600_000).toISOString();
  const old = await add(post, "alert", { message: "古い命令", to: "viewer" }, null, { time });
  await post.call("POST", `${old}/acknowledge`, { name: "連絡員" });

  const late = await (await world.tablet(post)).signIn("viewer", "連絡員");
  await late.sees(/発令（3 ?時間前）/, siren(late));
  assert.deepEqual(await siren(late).locator(".alert-text b").allTextContents(), ["古い命令"]);
  assert.equal(await late.page.getByText(/解除済み|前の災害/).count(), 0);
  await close(incident);
  await siren(late).or(banner(late)).first().waitFor({ state: "detached" });
});

scenario("an alert goes to the chosen units with its place, and a fleet's own phrase has its level", async (world) => {
  const post = await world.box();
  mkdirSync(`${post.data}/locales`, { recursive: true });
  writeFileSync(`${post.data}/locales/ja.json`, '{"alert.phraseList": "全隊退避|作業再開"}');
  const desk = await (await world.tablet(post)).signIn("editor", "指揮所");
  const field = await (await world.tablet(post, { size: "phone" })).signIn("viewer", "第1小隊", { c: "135,35,9" });
  await desk.tap("アラートを出す");
  await desk.tap("連絡");
  await desk.tap("作業再開");
  await desk.tap("admin");
  await desk.tap("admin に送る");
  await eventually(() => alertsOn(post), ["作業再開"]);
  await desk.tap("アラートを出す");
  await desk.tap("連絡");
  await desk.tap("全隊退避");
  await desk.tap("viewer");
  await desk.tap("地図の中心");
  await desk.tap("viewer に送る");

  await field.sees("全隊退避", siren(field));
  assert.equal(await field.page.getByText("作業再開").count(), 0);
  const levels = (await items(post, "alert")).map(({ properties }) => `${properties.to} ${properties.level}`);
  assert.deepEqual(levels.sort(), ["admin info", "viewer emergency"]);
  await field.tap(`地図で見る ${GRID}`);
  await eventually(() => field.route("c"), `${HERE},16.00`);
  await field.tapMap();
  await field.sees("viewer · 第1小隊", field.dialog);
});

scenario("a distress call needs a hold, waits for no fix, and says what it knows of the position", async (world) => {
  const post = await world.box();
  const desk = await (await world.tablet(post)).signIn("admin", "指揮所");
  // By its address the box counts as secure, so the page may ask for a position.
  const field = await world.tablet(post, { size: "phone", origin: post.url });
  await field.page.addInitScript(() => {
    navigator.geolocation.getCurrentPosition = (found) => {
      globalThis.giveFix = ([longitude, latitude]) => found({ coords: { longitude, latitude, accuracy: 12.4 } });
    };
  });
  await field.signIn("editor", "佐藤");
  await field.tap("アラートを出す");
  await field.sees("位置は不明です");
  await field.page.locator(".distress").tap();
  await field.sees("未送信です");
  await holdForHelp(field);
  await desk.sees("救助要請", siren(desk).locator("h2"));
  await desk.sees("位置は不明です", siren(desk));
  assert.deepEqual(await alertsOn(post), ["佐藤（editor）が助けを求めています"]);

  await field.page.evaluate((place) => globalThis.giveFix(place), HERE);
  await desk.sees(GRID, siren(desk));
  await desk.sees("測位 ±12 m", siren(desk));
  await acknowledge(desk);

  const located = new Date(Date.now() - 20.5 * 60_000).toISOString();
  await add(post, "alert", { message: "救助を", level: "emergency", distress: true, located });
  await desk.sees(/発信の 20 ?分前の位置です/, siren(desk));
  assert.deepEqual((await post.get("/api/live/conflicts")).conflicts, []);
});

scenario("Back neither silences an alert nor closes the form under it, which gives way to its place", async (world) => {
  const post = await world.box();
  const field = await (await world.tablet(post, { size: "phone" })).signIn("editor", "第1小隊");
  await field.tap("捜索・救出を登録");
  await field.tapMap(30, 40);
  await field.tap("浸水");
  await add(post, "alert", { message: WITHDRAW });
  await siren(field).waitFor();
  for (let press = 0; press < 2; press += 1) {
    await field.page.evaluate(async () => {
      history.back();
      await new Promise((done) => addEventListener("popstate", () => setTimeout(done), { once: true }));
    });
    await field.page.keyboard.press("Escape");
    await siren(field).waitFor();
  }
  assert.equal(await field.page.locator(".workspace.describe").count(), 1);
  await field.tap(`地図で見る ${GRID}`);
  await field.sees("未保存");
  await field.page.locator(".map-pane .map").waitFor();
});

scenario("neither a toast nor the sound hint covers the alert button or 保存", async ({ box, tablet }) => {
  const post = await box();
  await post.call("POST", "/api/live/incidents", { name: "地震" });
  await addCase(post, { address: "港町1-2" });
  const field = await tablet(post, { size: "phone" });
  // A speaker that never wakes keeps the hint up.
  await field.page.addInitScript(() =>
    Object.defineProperty(BaseAudioContext.prototype, "state", { value: "suspended" }),
  );
  await field.signIn("editor", "第1小隊", { view: "list" });
  await field.openCard("港町1-2");
  for (const size of [SIZES.phone, { width: 320, height: 568 }, SIZES.sideways]) {
    await field.page.setViewportSize(size);
    await field.tap("編集");
    await writeAlert(field);
    await field.tap("全員に送る");
    await field.page.locator(".unsent-alerts").waitFor({ state: "detached" });
    await field.sees("アラートを出しました");
    await field.settle();
    for (const name of ["アラートを出す", "保存"]) assert.deepEqual(await whatCovers(field.button(name)), [], name);
    assert.equal(await field.page.locator(".toast, .sound-hint").count(), 2);
    await field.tap("消す");
    await field.tap("保存");
  }
});
