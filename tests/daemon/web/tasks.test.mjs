// Tasks, search coverage and calls, across two real nodes that lose each other.
import assert from "node:assert/strict";
import { join } from "node:path";
import { agree, feature } from "../support/fleet.mjs";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, HERE, items, PASSWORD } from "./support/nodes.mjs";

const scenario = scenarios();

async function withUnits(tools) {
  const boxes = await postAndUnit(tools);
  for (const unit of ["fire", "police"])
    await boxes.post.call("PUT", `/api/accounts/${unit}`, { role: "editor", password: PASSWORD });
  await agree(boxes.post, boxes.unit);
  return boxes;
}

async function signedIn(tablet, account, name, route) {
  await tablet.signIn(account, name, route);
  await tablet.hasWholeApp();
  return tablet;
}

const refOf = (path) => path.replace(/.*collections\/(.*)\/items/, "$1");
const valuesOf = async (node, layer, ...names) =>
  (await items(node, layer)).map(({ properties }) => names.map((name) => properties[name]).join(" ")).sort();

async function assign(tablet, unit) {
  await tablet.dialog.getByRole("button", { name: new RegExp(`^${unit}`) }).tap();
  await picture(tablet, "assign");
  await tablet.tap("指示を出す");
  await tablet.page.locator(".send-alert").waitFor({ state: "detached" });
}

async function picture({ page }, name) {
  const folder = process.env.XICS_PICTURES;
  if (folder) await page.screenshot({ path: join(folder, `${name}-${page.viewportSize().width}.png`) });
}

scenario(
  "a task crosses a partition, interrupts its unit, is answered out of range, and shows when given twice",
  async (tools) => {
    const { post, unit, radio } = await withUnits(tools);
    const subject = await addCase(post, { address: "東町2丁目" });
    await unit.call(
      "PUT",
      "/api/live/devices/tablet/position",
      { coordinates: HERE, agency: "消防" },
      {
        authorization: `Basic ${btoa(`fire:${PASSWORD}`)}`,
      },
    );
    await agree(post, unit);
    const desk = await signedIn(await tools.tablet(post, { size: "post" }), "editor", "指揮所", {
      open: refOf(subject),
    });
    const wifi = await tools.link(unit.url);
    // Loopback by its address counts as secure, so the phone has a position.
    const geolocation = { longitude: HERE[0], latitude: HERE[1] - 0.009 };
    const options = { size: "phone", origin: wifi.url, geolocation, permissions: ["geolocation"] };
    const phone = await signedIn(await tools.tablet(wifi, options), "fire", "隊員A");

    radio.cut();
    await desk.tap("部隊に指示・要請");
    await assign(desk, "fire");
    const entry = desk.page.getByRole("article", { name: /^fire/ });
    await desk.sees("このボックスにしかありません", entry);
    await desk.sees("部隊に届いた知らせなし", entry);
    const time = new Date(Date.now() - 15 * 60_000).toISOString();
    await add(unit, "task", { unit: "police", about: refOf(subject) }, null, { time });

    radio.mend();
    await phone.sees("東町2丁目", phone.dialog);
    await phone.sees(/北.*1 km/, phone.dialog);
    await picture(phone, "interruption");
    await desk.sees("部隊の端末に表示済み", entry);
    await desk.sees(/同じ対象が police/, entry);
    await desk.sees(/応答なし 1\d ?分/);
    await desk.sees("確認が必要な任務 1 件");
    await picture(desk, "doubled");
    await desk.tap("取り消す", desk.page.getByRole("article", { name: /^police/ }));
    await desk.tap("取り消す", desk.dialog);
    await eventually(() => valuesOf(unit, "search_rescue", "status", "unit"), ["未対応(割当済) fire"]);

    await phone.tap("受諾する");
    await phone.tap("自隊の任務 1 件");
    await desk.sees("受諾", entry);
    await eventually(() => phone.page.getByText("この端末で送信待ち").count(), 0);
    wifi.cut();
    await phone.page.locator(".banner.dark").waitFor();
    await phone.tap("対応中");
    await phone.sees("この端末で送信待ち");
    await phone.sees(/北.*1 km/);
    assert.equal(await phone.page.getByText("重複").count(), 0);
    await picture(phone, "mine");
    await desk.visit({ page: "tasks", section: "unitBoard" });
    const row = desk.page.getByRole("row", { name: /^fire/ });
    await desk.sees("54S VH", row);
    await desk.sees("受諾", row);
    await picture(desk, "board");
    await phone.tap("完了");
    wifi.mend();
    await eventually(() => valuesOf(post, "search_rescue", "status", "unit"), ["活動完了 fire"]);
    assert.deepEqual((await post.get("/api/live/conflicts")).conflicts, []);

    const second = await add(post, "task", { unit: "fire", text: "橋を確認" }, null);
    await phone.tap("受諾する");
    await eventually(async () => (await post.get(second)).properties.status, "受諾");
    await post.patch(second, { status: "取消" });
    await phone.sees("任務は取り消されました", phone.dialog);
    await phone.tap("確認しました");
    await phone.tap("部隊一覧");
    await picture(phone, "board");
  },
);

scenario("a real task, and its withdrawal, interrupt a tablet that is in a drill", async (tools) => {
  const post = await tools.box();
  const phone = await signedIn(await tools.tablet(post, { size: "phone" }), "editor", "隊員A");
  await phone.visit({ mode: "drill" });
  await phone.sees("訓練モード");
  const first = await add(post, "task", { unit: "editor", text: "橋を確認" }, null);
  await phone.sees("訓練ではありません", phone.dialog);
  assert.equal(await phone.dialog.locator(".drill-badge").count(), 0);
  await picture(phone, "real");
  await phone.tap("受諾する");
  await eventually(async () => (await post.get(first)).properties.status, "受諾");
  await phone.sees("本番の任務 1 件");
  await post.patch(first, { status: "取消" });
  await phone.sees("任務は取り消されました", phone.dialog);
  await phone.tap("確認しました");
  await add(post, "task", { unit: "editor", text: "港を確認" }, null);
  await phone.tap("見てから答える");
  await phone.sees("港を確認", phone.page.getByRole("article"));
  assert.match(phone.page.url(), /mode=live/);
});

scenario(
  "after boxes meet, the wall shows a freed case and what is disputed, and the post sees its orders",
  async (tools) => {
    const { post, unit, radio } = await postAndUnit(tools);
    const district = await add(post, "muni_evacuation_order", { district: "浜町", status: "避難指示" }, null);
    const answers = [];
    for (const [address, status] of Object.entries({ 東町: "辞退", 西町: "完了" })) {
      const about = refOf(await addCase(post, { address }));
      for (const [name, box] of Object.entries({ fire: post, police: unit }))
        answers.push({ box, status, task: await add(post, "task", { unit: name, about }, null) });
    }
    const disputed = await addCase(post, { address: "南町" });
    const order = `/api/live/collections/task/items/${crypto.randomUUID()}`;
    await post.call(
      "POST",
      "/api/live/collections/task/items",
      { ...feature({ unit: "sdf", text: "橋を確認" }, null), id: order.split("/").at(-1) },
      { authorization: `Basic ${btoa(`editor:${PASSWORD}`)}` },
    );
    await agree(post, unit);
    radio.cut();
    await unit.patch(disputed, { status: "活動完了" });
    await post.patch(disputed, { status: "活動中" });
    await unit.patch(order, { status: "完了" });
    await post.patch(order, { status: "対応中" });
    for (const { box, status, task } of answers) await box.patch(task, { status });
    await unit.patch(district, { status: "緊急安全確保" });
    await post.patch(district, { status: "なし" });
    radio.mend();
    const wall = await tools.tablet(post, { size: "post" });
    await wall.signIn("viewer", "大画面");
    await wall.visit({ page: "wall" });
    await wall.sees("未割当", wall.page.getByRole("row", { name: /東町/ }));
    await eventually(() => wall.page.getByRole("row", { name: /西町/ }).count(), 0);
    await wall.sees("競合", wall.page.getByRole("row", { name: /南町/ }));
    await wall.sees("入力の競合あり 浜町");
    await picture(wall, "apart");
    const desk = await signedIn(await tools.tablet(post, { size: "post" }), "editor", "指揮所");
    await desk.sees("確認が必要な任務 1 件");
    await desk.visit({ page: "tasks" });
    const entry = desk.page.getByRole("article", { name: /^sdf/ });
    await desk.sees("入力の競合あり", entry);
  },
);

scenario("the printed legend has each symbol under its own layer's heading", async (tools) => {
  const post = await tools.box();
  await addCase(post, { address: "東町" });
  await post.import(
    tools.fleet.file("shelters.csv", `名称,緯度,経度\n港小学校,${HERE[1]},${HERE[0]}\n`),
    "--layer",
    "shelter",
  );
  const desk = await signedIn(await tools.tablet(post), "viewer", "指揮所");
  await desk.tap("印刷");
  const headings = () => desk.page.locator(".print-frame aside b").allTextContents();
  await eventually(async () => (await headings()).sort(), ["捜索・救出", "避難所"]);
});

scenario("an area cut on two boxes apart gives one set of squares, and both units' marks count", async (tools) => {
  const { post, unit, radio } = await withUnits(tools);
  const [x, y] = HERE;
  const ring = [
    [x - 0.0005, y - 0.0004],
    [x + 0.0005, y - 0.0004],
    [x + 0.0005, y + 0.0004],
    [x - 0.0005, y + 0.0004],
  ];
  const area = await post.post(
    "/api/live/collections/search_area/items",
    feature({ name: "東町" }, { type: "Polygon", coordinates: [[...ring, ring[0]]] }),
  );
  await agree(post, unit);
  const view = { menu: "search_area", c: [...HERE, 17.5].join() };
  const route = { ...view, open: refOf(area) };
  const desk = await signedIn(await tools.tablet(post, { size: "post" }), "editor", "指揮所", route);
  const phone = await signedIn(await tools.tablet(unit, { size: "phone" }), "police", "隊員B", route);
  radio.cut();
  for (const tablet of [desk, phone]) {
    await tablet.tap("100 m 四方に分ける");
    await tablet.tap("分ける");
    await tablet.sees("残り 4 区画");
  }
  const names = ["54S VH 931 349", "54S VH 931 350", "54S VH 932 349", "54S VH 932 350"];
  for (const node of [post, unit]) await eventually(() => valuesOf(node, "search_area", "name"), names);
  const [first, second] = (await items(post, "search_area")).map(({ id }) => `search_area/${id}`);
  const mark = async (tablet, open, status) => {
    await tablet.visit({ ...view, open });
    await tablet.tap(status, tablet.card);
    await tablet.sees(status, tablet.page.getByRole("list", { name: "捜索の記録" }));
  };
  await mark(phone, first, "捜索済");
  await mark(desk, first, "捜索中");
  await mark(desk, second, "捜索済");
  await desk.sees("捜索済 25%");
  radio.mend();
  await desk.sees("捜索済 50%");
  assert.deepEqual(await valuesOf(post, "search_area", "name"), names);
  await desk.visit({ ...view, open: first });
  await desk.sees(/捜索済.*隊員B/, desk.page.getByRole("list", { name: "捜索の記録" }));

  const headers = { authorization: `Basic ${btoa(`police:${PASSWORD}`)}` };
  for (const step of [3, 2, 1]) {
    const time = new Date(Date.now() - step * 120_000).toISOString();
    const coordinates = [x - 0.0004 * step + 0.0006, y + 0.0003 * (step % 2)];
    await post.call("PUT", "/api/live/devices/tablet/position", { coordinates, agency: "警察", time }, headers);
  }
  await desk.tap("画面内の 2 区画を指示");
  await assign(desk, "police");
  await phone.visit(view);
  await phone.tap("2 件すべて受諾する");
  await eventually(() => valuesOf(post, "task", "status", "unit"), ["受諾 police", "受諾 police"]);
  assert.equal(
    (await valuesOf(post, "search_area", "unit", "agency")).filter((each) => each === "police 警察").length,
    2,
  );
  for (const tablet of [desk, phone]) await picture(tablet, "coverage");

  // Ground that lies in two areas counts once.
  const searched = await post.get(`/api/live/collections/${second.replace("/", "/items/")}`);
  await post.post("/api/live/collections/search_area/items", feature({ name: "重なり" }, searched.geometry));
  await desk.sees("残り 3 区画");
  await desk.sees("捜索済 50%");
  await desk.tap("捜索区画を登録");
  for (const corner of [
    [-250, -200],
    [250, -200],
    [250, 200],
  ])
    await desk.tapMap(...corner);
  await desk.tap("保存");
  await desk.sees("残り 4 区画");
});

scenario(
  "a call-out shows who is silent, and a road's repair has its letter and a copy to the manager",
  async (tools) => {
    const { post, unit } = await withUnits(tools);
    const desk = await signedIn(await tools.tablet(post, { size: "post" }), "editor", "指揮所", {
      page: "tasks",
      section: "members",
    });
    const phone = await signedIn(await tools.tablet(unit, { size: "phone" }), "fire", "隊員Ａ");
    await desk.choose("部隊", "fire");
    await desk.field("氏名（1 行に 1 人）").fill("隊員 A\n隊員B\n隊員C");
    await desk.tap("構成員を追加");
    await desk.button("隊員C を削除").waitFor();
    await desk.tap("参集・点呼");
    await desk.tap("参集・点呼をかける");
    for (const name of ["fire", "police", "呼びかける"]) await desk.tap(name, desk.dialog);
    await desk.sees("回答なし 3 人");
    await desk.sees("回答のない部隊（名簿なし） 1");
    await phone.sees("到着まで", phone.dialog);
    await picture(phone, "call");
    assert.doesNotMatch(await phone.button("確認しました").getAttribute("class"), /primary|huge/);
    await phone.dialog.getByRole("button", { name: /^30 ?分$/ }).tap();
    await desk.page.getByRole("button", { name: /隊員 A.*向かっている.*着予定/ }).waitFor();
    await desk.page.getByRole("button", { name: /隊員B/ }).tap();
    await desk.tap("参集できない", desk.dialog);
    await desk.sees("回答なし 1 人");
    await desk.page.getByRole("button", { name: /隊員B/ }).tap();
    await desk.field("または到着予定の日時").fill("2020-03-11T15:00");
    await desk.tap("向かっている", desk.dialog);
    await desk.page.getByRole("button", { name: /隊員B.*15:00 の予定を過ぎています/ }).waitFor();
    await picture(desk, "roll");
    await desk.tap("部隊一覧");
    await desk.sees("参集してください", desk.page.getByRole("row", { name: /^police/ }));
    assert.equal(await desk.page.getByRole("row", { name: /^fire/ }).getByText("参集してください").count(), 0);

    const road = await add(post, "muni_key_road", { name: "海岸通り", manager: "police" });
    await desk.visit({ open: refOf(road) });
    await desk.tap("部隊に指示・要請");
    await desk.sees("管理者の police に、写しをメッセージで送ります。");
    await assign(desk, "fire");
    await eventually(() => valuesOf(unit, "message", "to", "subject"), ["police 道路復旧 · 海岸通り"]);
    await phone.tap("見てから答える");
    await phone.tap("詳細・連絡");
    await phone.tap("了解");
    await phone.tap("送信");
    await picture(phone, "task");
    await desk.tap("詳細・連絡");
    await desk.sees("この任務のメッセージ 2 件");
    await picture(desk, "task");
    await desk.page.emulateMedia({ media: "print" });
    await picture(desk, "letter");
    const paper = await desk.page.locator("body").innerText();
    assert.match(paper, /fire 御中.*要請書（道路復旧）.*海岸通り.*写し: police/s);
    assert.doesNotMatch(paper, /取り消す|メッセージ/);
    await desk.page.emulateMedia({ media: "screen" });

    await desk.visit({
      open: refOf(await add(post, "muni_shelter", { name: "港小学校", status: "開設済", occupants: 120 })),
    });
    for (const name of ["部隊に指示・要請", "物資要請"]) await desk.tap(name);
    assert.match(await desk.dialog.locator("textarea").inputValue(), /医療品を 120 人分/);
    await desk.tap("決裁");
    await assign(desk, "fire");
    await phone.sees("決裁 · 港小学校", phone.dialog);
    assert.equal(await phone.button("受諾する").count(), 0);
    await phone.tap("見てから答える");
    await phone.tap("承認");
    await desk.sees("承認", desk.card);
  },
);
