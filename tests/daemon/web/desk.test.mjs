import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { agree } from "../support/fleet.mjs";
import { postAndUnit, scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const ADDRESS = "宮城県仙台市宮城野区港四丁目12番34号 みなと第二ハイツ205号室";

scenario("at 1920 px an address is whole, with the card open too, and an empty field has no column", async (world) => {
  const post = await world.box();
  await addCase(post, { address: ADDRESS, victims: 2, unit: "第1小隊" });
  const desk = await (await world.tablet(post, { size: "post" })).signIn("editor", "指揮所");
  const cut = () =>
    desk.page
      .locator(".table :is(td, td b, td > span)")
      .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
  await desk.lists([ADDRESS]);
  assert.equal(await cut(), 0);
  await desk.openCard(ADDRESS);
  await desk.settle();
  assert.equal(await cut(), 0);
  const cells = await desk.page.locator(".table td").allTextContents();
  assert.deepEqual([cells.includes(""), cells.includes("第1小隊")], [false, true]);
});

scenario(
  "the wall follows cases, units, alerts and orders with no touch, turns its pages, and says when it is cut off",
  async (world) => {
    const post = await world.box();
    const wifi = await world.link(post.url);
    const wall = await world.tablet(wifi, { size: "post" });
    await wall.page.clock.install();
    await wall.signIn("viewer", "大画面");
    await wall.tap("メニュー");
    await wall.tap("大画面表示");
    await wall.sees("未完了の捜索・救出はありません");
    await addCase(post, { address: "済んだ家", victims: 50, status: "活動完了" });
    for (let n = 1; n <= 16; n += 1)
      await addCase(post, { address: `港町${n}番`, victims: n }, [HERE[0] + n / 100, HERE[1]]);
    await add(post, "muni_evacuation_order", { district: "浜町", status: "避難指示" }, null);
    await add(post, "muni_evacuation_order", { district: "台町", status: "解除" }, null);
    await add(post, "alert", { message: "津波 退避", level: "emergency" }, null);
    await add(post, "task", { unit: "viewer", name: "給水の確認" }, null);
    await wall.sees("給水の確認", wall.page.locator(".wall-units"));
    await wall.mapShows(17);
    await wall.sees("136", wall.page.locator(".figure-tile", { hasText: "要救助者" }));
    await wall.sees("津波 退避", wall.page.locator("h1"));
    await wall.sees("避難指示 浜町");
    assert.doesNotMatch(await wall.page.locator(".wall").innerText(), /済んだ家|台町/);
    assert.equal(await wall.page.locator("dialog[open]").count(), 0);
    const lastIsShown = async () => {
      await wall.page.clock.fastForward(10_000);
      const [row, part] = await Promise.all(
        [".wall-cases tbody tr:last-child", ".wall-cases"].map((each) => wall.page.locator(each).boundingBox()),
      );
      return row.y + row.height <= part.y + part.height + 1;
    };
    await wall.sees(/^\d \/ \d$/, wall.page.locator(".wall-cases h2"));
    await eventually(lastIsShown);
    wifi.cut();
    await wall.sees(/ボックスにつながりません。表示は .* 時点/);
    await wall.sees("港町16番");
  },
);

scenario(
  "minutes with their figures and files, and a filled report, are read on another box after a reset",
  async (world) => {
    const { post, unit, radio } = await postAndUnit(world);
    await post.post("/api/live/incidents", { name: "地震" });
    const house = await addCase(post, { address: "港町1-2", victims: 3 });
    await agree(post, unit);
    radio.cut();
    const desk = await (await world.tablet(post)).signIn("editor", "指揮所", { page: "briefing", section: "minutes" });
    await desk.tap("報告済みにして会議録を書く");
    await desk.field("議事・決定事項").fill("<b>給水</b>を続ける");
    await post.patch(house, { victims: 9 });
    await desk.page.reload();
    await desk.tap("保存");
    await desk.page
      .locator("input[name=files]")
      .setInputFiles({ name: "資料.txt", mimeType: "text/plain", buffer: Buffer.from("資料") });
    await desk.sees("資料.txt");
    await desk.tap("会議録を直す");
    await desk.field("会議の名前").fill("第1回本部会議");
    await desk.tap("保存");
    await desk.tap("帳票");
    const [made] = await Promise.all([desk.page.waitForEvent("download"), desk.tap("Excel の帳票を作る")]);
    await desk.sees("災害概況即報.xlsx");

    const [incident] = await items(post, "incident");
    await post.call("POST", `/api/live/incidents/${incident.id}/close`, { reset: true });
    radio.mend();
    await agree(post, unit);
    const other = await (await world.tablet(unit)).signIn("viewer", "県", { page: "briefing", section: "minutes" });
    const minutes = other.page.getByRole("article", { name: "第1回本部会議" });
    await other.sees("<b>給水</b>を続ける", minutes);
    await other.sees("資料.txt", minutes);
    assert.equal(await minutes.locator(".figure-tile", { hasText: "要救助者" }).locator("dd").textContent(), "3");
    assert.deepEqual(await items(unit, "search_rescue"), []);
    await other.tap("帳票");
    await other.page.locator(".thumbnail", { hasText: "災害概況即報.xlsx" }).tap();
    const [kept] = await Promise.all([other.page.waitForEvent("download"), other.dialog.getByRole("link").tap()]);
    assert.deepEqual(readFileSync(await kept.path()), readFileSync(await made.path()));
  },
);
