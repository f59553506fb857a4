import assert from "node:assert/strict";
import axe from "axe-core";
import { agree, alerts, feature } from "../support/fleet.mjs";
import { postAndUnit, SIZES, scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, HERE } from "./support/nodes.mjs";

const scenario = scenarios();

/** Runs axe-core on whatever a tablet shows, and gathers what is serious or critical. */
class Audit {
  found = [];
  screens = 0;
  loading = new Set();

  constructor(tablet) {
    this.tablet = tablet;
    const { page } = tablet;
    page.on(
      "request",
      (request) => request.resourceType() === "fetch" && !/events/.test(request.url()) && this.loading.add(request),
    );
    for (const end of ["requestfinished", "requestfailed"]) page.on(end, (request) => this.loading.delete(request));
  }

  async check(screen) {
    const { page } = this.tablet;
    await this.tablet.settle();
    await eventually(() => this.loading.size, 0);
    await this.tablet.settle();
    if (!(await page.evaluate(() => "axe" in globalThis))) await page.evaluate(axe.source);
    const violations = await page.evaluate(async () => {
      const found = [];
      // Night changes only colours.
      for (const [light, runOnly] of [["night", ["color-contrast", "link-in-text-block"]], ["day"]]) {
        document.documentElement.classList.toggle("night", light === "night");
        const results = await globalThis.axe.run({ runOnly, preload: false, resultTypes: ["violations"] });
        for (const { id, nodes } of results.violations)
          for (const { impact, html, failureSummary } of nodes)
            if (impact === "serious" || impact === "critical")
              found.push(`by ${light}, ${id}: ${html.slice(0, 160)} ${failureSummary}`);
      }
      return found;
    });
    this.found.push(...violations.map((violation) => `${screen} ${violation}`));
    this.screens += 1;
  }

  /** Taps each button in turn, and checks after each. */
  async taps(...names) {
    for (const name of names) {
      await this.tablet.tap(name);
      await this.check(name);
    }
  }

  async dialog(...names) {
    await this.taps(...names);
    await this.closeDialogs();
  }

  async closeDialogs() {
    while (await this.tablet.dialog.count()) await this.tablet.page.keyboard.press("Escape");
  }

  /** The page that is shown, and each of its sections. */
  async page(name) {
    const { page } = this.tablet;
    await page.locator(".page h1, .time-slider").first().waitFor();
    await this.check(name);
    for (const section of await page.locator(".sections [aria-pressed=false]").allTextContents()) {
      await this.tablet.tap(section, page.locator(".sections"));
      await this.check(section);
    }
  }

  end(t) {
    t.diagnostic(`${this.screens} screens`);
    assert.deepEqual(this.found, []);
  }
}

/** A post with an incident, a message, a shelter, and a case whose status is in conflict. */
async function busyPost(world) {
  const { post, unit, radio } = await postAndUnit(world);
  await post.post("/api/live/incidents", { name: "地震" });
  const path = await addCase(post, { address: "港町1-2", victims: 3, note: "https://example.org/ 54S VH 9321 3497" });
  await add(post, "shelter", { name: "港小学校", status: "開設", medical_facility: "なし", toilets: "なし" }, [
    HERE[0] + 0.003,
    HERE[1],
  ]);
  post.import(world.fleet.geojson("places.geojson", [feature({ name: "広場" })]), "--layer", "places");
  await agree(post, unit);
  radio.cut();
  await post.patch(path, { status: "活動中" });
  await unit.patch(path, { status: "活動完了" });
  radio.mend();
  await agree(post, unit);
  return post;
}

scenario("axe-core finds nothing serious on a rescuer's screens, by day or night", async (world, t) => {
  const post = await busyPost(world);
  const phone = await world.tablet(post, { size: "phone" });
  const { page } = phone;
  const audit = new Audit(phone);
  await phone.visit();
  await phone.button("ログイン").waitFor();
  await audit.check("sign-in");
  await phone.signIn("editor", "第1小隊");
  await phone.mapShows(2);
  await audit.taps("凡例", "凡例");
  for (const name of ["道具", "住所・場所を探す", "現在地", "メニュー", "アラートを出す"]) await audit.dialog(name);
  await page.locator(".sync-strip").tap();
  await audit.check("sync");
  await audit.taps("圏外用の控え");
  await audit.closeDialogs();

  await audit.taps("捜索・救出を登録");
  await phone.tapMap(60, 60);
  await audit.taps("保存", "浸水");
  await audit.dialog("やめる");
  await page.locator("input[name=camera]").setInputFiles(await phone.photo(320, 240));
  await page.locator(".thumbnail img").waitFor();
  await audit.taps("なし", "保存");
  await audit.dialog("roof.jpg");
  await audit.dialog("要救助者人数 未入力");
  await audit.taps("閉じる", "一覧");
  await audit.dialog("絞り込み");
  await audit.dialog("書き出し");
  await phone.openCard("港町1-2");
  await audit.check("card with a conflict");
  await audit.taps("履歴", "編集", "要救助者人数を増やす");
  await page.evaluate(() => history.back());
  await phone.sees("未保存");
  await audit.taps("閉じる", "メッセージで送る", "送信");

  for (const level of ["emergency", "warning", "info"]) {
    await post.post(alerts, feature({ message: "津波のおそれ", level }));
    await phone.button("確認しました").waitFor();
    await audit.check(`alert: ${level}`);
    await audit.taps("確認しました");
  }
  const call = { message: "救助を 54S VH 9321 3497", level: "emergency", distress: true };
  await post.post(alerts, feature(call, null));
  await phone.button("確認しました").waitFor();
  await audit.check("distress call");
  await phone.tap("確認しました");
  await page.locator("button.alert-banner").tap();
  await audit.check("alerts in force");
  await phone.button("解除").first().tap();
  await audit.dialog("解除する");
  await audit.check("all-clear");
  await phone.context.setOffline(true);
  await phone.sees("圏外です");
  await audit.taps("アラートを出す", "全隊、直ちに退避せよ", "全員に送る");
  audit.end(t);
});

scenario("axe-core finds nothing serious on a command post's screens, by day or night", async (world, t) => {
  const post = await busyPost(world);
  const desk = await (await world.tablet(post, { size: "post" })).signIn("admin", "指揮所");
  const { page } = desk;
  const audit = new Audit(desk);
  await desk.openCard("港町1-2");
  await audit.check("map, list and card");
  await page.setViewportSize(SIZES.phone);
  await desk.tap("メニュー");
  const pages = (await page.locator(".tiles button").allTextContents()).filter((name) => name !== "ログアウト");
  await audit.closeDialogs();
  for (const name of pages) {
    await desk.tap("メニュー");
    await desk.tap(name, desk.dialog);
    await audit.page(name);
  }
  await desk.visit({ page: "whiteboards" });
  await page.locator(".page-body button").first().tap();
  await audit.check("writing on a whiteboard");
  await desk.visit({ page: "incident" });
  await audit.taps("災害対応を終了", "開始時に戻す");
  await desk.visit({ page: "admin", section: "accounts" });
  await audit.dialog("アカウントを追加");
  await desk.visit({ page: "admin", section: "import" });
  const list = "避難所名,収容人数,緯度,経度\n港小学校,100,37.39,136.9\n公民館,多数,,\n";
  await page.locator(".import-drop input").setInputFiles(world.fleet.file("list.csv", list));
  await page.getByRole("img", { name: "取り込む位置の地図" }).waitFor();
  await audit.check("import");
  await audit.taps("この内容で取り込む");
  await desk.visit({ mode: "drill", preset: "municipal", menu: "muni_shelter" });
  await audit.check("drill");
  audit.end(t);
});
