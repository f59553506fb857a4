import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { agree, must } from "../support/fleet.mjs";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const east = (degrees) => [HERE[0] + degrees, HERE[1]];
const addShelter = (node, name, place, more) =>
  add(node, "shelter", { name, status: "開設", medical_facility: "なし", toilets: "なし", ...more }, place);

scenario(
  "an incident is opened, closed with a previewed reset, read as it ended, and a late edit is decided",
  async (world) => {
    const { post, unit, radio } = await postAndUnit(world);
    const desk = await (await world.tablet(post)).signIn("admin", "指揮所", { page: "incident" });
    await desk.field("災害名").fill("<b>地震</b>");
    await desk.tap("災害対応を開始");
    await desk.sees("<b>地震</b>", desk.page.locator(".top-bar"));
    await addCase(post, { address: "港町1-2" });
    await addCase(post, { address: "捜索継続" });
    await agree(post, unit);
    radio.cut();
    await addCase(unit, { address: "圏外で入力" });

    await desk.tap("災害対応を終了");
    await desk.tap("開始時に戻す");
    await desk.page.getByRole("checkbox", { name: "捜索継続" }).uncheck();
    await desk.tap("終了して地図を戻す");
    await desk.tap("災害対応を終了", desk.dialog);
    await desk.tap("終了時の地図を見る・書き出す");
    await desk.lists(["捜索継続", "港町1-2"]);
    await desk.tap("現在に戻る");
    await desk.lists(["捜索継続"]);

    radio.mend();
    await desk.page.getByRole("button", { name: "地図を戻したあとに届いた入力が 1 件" }).tap();
    await desk.sees("圏外で入力");
    await desk.tap("戻す");
    await eventually(
      async () => (await items(unit, "search_rescue")).map(({ properties }) => properties.address),
      ["捜索継続"],
    );
  },
);

scenario(
  "the summary prints its figures on one page and the map and cases on a second, the timeline shows changes, and a report downloads",
  async (world) => {
    const post = await world.box();
    for (let n = 0; n < 14; n += 1) {
      await post.call("POST", "/api/layers", { id: `extra${n}`, fields: [{ name: "name", type: "text" }] });
      await add(post, `extra${n}`, {});
    }
    await post.post("/api/live/incidents", { name: "地震" });
    const path = await addCase(post, { address: "港町1-2", victims: 3 }, HERE, {
      time: new Date(Date.now() - 7_200_000).toISOString(),
    });
    const desk = await (await world.tablet(post)).signIn("editor", "指揮所", { page: "briefing" });
    const trapped = () => desk.page.locator(".figure-tile", { hasText: "要救助者" }).locator("dd").textContent();
    await desk.tap("報告済みにする");
    await desk.tap("報告済みにする", desk.dialog);
    await desk.sees("前回の報告");
    await post.patch(path, { victims: 5 });
    await eventually(trapped, "5+2");
    for (let n = 0; n < 14; n += 1) await add(post, `extra${n}`, {});
    await desk.sees("ほか 3 件");
    await desk.mapShows(1);
    await desk.sees("港町1-2", desk.page.locator(".case-table"));
    assert.equal(
      (await desk.page.pdf({ preferCSSPageSize: true })).toString("latin1").match(/\/Type \/Page\b/g).length,
      2,
    );

    await desk.tap("タイムライン");
    await eventually(
      () => desk.page.locator(".timeline tr", { hasText: "港町1-2" }).locator(".changed").allTextContents(),
      ["追加未対応(未割当)要救助者人数 3", "要救助者人数 5"],
    );

    await desk.tap("帳票");
    await desk.field("発生場所").fill("仙台港");
    const [download] = await Promise.all([desk.page.waitForEvent("download"), desk.tap("Excel の帳票を作る")]);
    assert.equal(download.suggestedFilename(), "災害概況即報.xlsx");
    assert.match(
      must("unzip", ["-p", await download.path(), "xl/worksheets/sheet1.xml"]).out,
      /地震[\s\S]*指揮所[\s\S]*仙台港/,
    );
  },
);

scenario(
  "shelters near a cut road are found, saved, exported, and sent to a unit whose receipt comes back",
  async (world) => {
    const { post, unit, radio } = await postAndUnit(world);
    await addShelter(post, "近い小学校", east(0.003));
    await addShelter(post, "遠い公民館", east(-0.007));
    await add(post, "road_damage", { damage: "冠水", status: "通行不能", priority: "高" });
    const desk = await (await world.tablet(post)).signIn("admin", "指揮所", { menu: "shelter", everywhere: "1" });
    const phone = await (await world.tablet(unit, { size: "phone" })).signIn("editor", "第1小隊");
    await desk.lists(["遠い公民館", "近い小学校"]);
    await desk.tap("絞り込み");
    await desk.choose("ほかのレイヤとの位置関係で絞る", "road_damage");
    await desk.choose("道路状況", "通行不能");
    await desk.field("この絞り込みに名前を付ける").fill("孤立のおそれ");
    await desk.tap("保存", desk.dialog);
    await desk.page
      .getByRole("button", { name: /^絞り込みを解除: 被害\(道路\).*500 m 以内/ })
      .last()
      .tap();
    await desk.dialog.getByRole("button", { name: /^孤立のおそれ/ }).tap();
    await desk.lists(["近い小学校"]);

    await desk.tap("書き出し");
    await desk.tap("CSV");
    const [download] = await Promise.all([
      desk.page.waitForEvent("download"),
      desk.dialog.locator("[type=submit]").tap(),
    ]);
    assert.deepEqual(readFileSync(await download.path(), "utf8").match(/[近遠]い/g), ["近い"]);
    await desk.tap("閉じる");

    await agree(post, unit);
    radio.cut();
    await desk.tap("メッセージで送る");
    await desk.tap("editor");
    await desk.page.locator("input[name=files]").setInputFiles(await desk.photo(64, 48));
    await desk.page.locator(".thumbnail").waitFor();
    await desk.tap("送信");
    await desk.sees("このボックスにしかありません");
    radio.mend();
    await desk.sees("ほかのボックス 1 台に届きました");
    await desk.sees("既読の知らせなし: editor");

    await phone.tap("未読 1 件");
    await phone.page.locator(".thread").tap();
    await phone.sees("・近い小学校 開設");
    await phone.sees("roof.jpg");
    await desk.sees("既読: editor");
    await phone.context.setOffline(true);
    await phone.tap("了解");
    await phone.tap("送信");
    await phone.sees("この端末で送信待ち");
    await phone.context.setOffline(false);
    await desk.sees("了解", desk.page.locator(".message:not(.mine)"));
    await phone.tap("地図で見る");
    await phone.tap("一覧");
    await phone.lists(["近い小学校"]);
  },
);

scenario(
  "a whiteboard and a freehand sketch appear on another box, where only the sketch can be changed",
  async (world) => {
    const { post, unit } = await postAndUnit(world);
    const desk = await (await world.tablet(post)).signIn("admin", "指揮所", { page: "whiteboards" });
    const field = await (await world.tablet(unit)).signIn("editor", "第1小隊", { page: "whiteboards" });
    await desk.tap("書く");
    await desk.field("内容").fill("<i>当番</i>\n15時|第1小隊");
    await desk.tap("保存");
    const board = field.page.getByRole("article", { name: "admin" });
    await field.sees("<i>当番</i>", board);
    assert.deepEqual(
      [await board.locator("td").allTextContents(), await board.getByRole("button").count()],
      [["15時", "第1小隊"], 0],
    );

    for (const tablet of [desk, field]) await tablet.visit({ menu: "shelter", view: "map", grid: "off" });
    await desk.tap("道具");
    await desk.tap("地図に手書きする");
    await desk.settle();
    await desk.dragOnMap([-100, 80], [100, 80]);
    await desk.field("文字").fill("進入路");
    await desk.tap("保存");
    await field.mapShows(1);
    await eventually(() => field.colourAt(-60, 80), "#d3141e");
    assert.equal((await items(unit, "sketch"))[0].properties.text, "進入路");
  },
);
