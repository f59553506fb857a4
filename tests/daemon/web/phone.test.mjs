import assert from "node:assert/strict";
import { feature, point } from "../support/fleet.mjs";
import { SIZES, scenarios } from "./support/browser.mjs";
import { addCase, eventually, HERE, items } from "./support/nodes.mjs";

const scenario = scenarios();
const [LON, LAT] = HERE;

const back = (tablet) => tablet.page.evaluate(() => history.back());
const gone = (locator) => locator.waitFor({ state: "hidden" });
const shareOfScreen = async (tablet, selector) =>
  (await tablet.page.locator(selector).boundingBox()).height / tablet.page.viewportSize().height;

scenario("on a phone, placing and describing each take the screen, and the camera is first", async (world) => {
  const post = await world.box();
  const phone = await (await world.tablet(post, { size: "phone" })).signIn("editor", "第1小隊", {
    menu: "road_damage",
  });
  await phone.tap("被害(道路)を登録");
  await phone.tapMap(-60, 0);
  assert.ok((await shareOfScreen(phone, ".map-pane")) > 0.8);
  assert.ok(await phone.button("次へ").isDisabled());
  await phone.tapMap(60, 40);
  await phone.tap("次へ");
  await gone(phone.page.locator(".map-pane"));
  assert.ok((await shareOfScreen(phone, ".form .panel-body")) > 0.75);
  assert.equal(await phone.page.locator(".form button").first().textContent(), "写真を撮る");
  assert.ok(await phone.button("アラートを出す").isVisible());
  await phone.page.setViewportSize(SIZES.sideways);
  await phone.page.getByRole("button", { name: /場所・形を変える/ }).tap();
  assert.equal((await phone.page.locator(".map-pane").boundingBox()).width, SIZES.sideways.width);
  await phone.tap("やめる");
  await phone.tap("捨てる");

  await phone.page.setViewportSize(SIZES.phone);
  await phone.tap("捜索・救出");
  const photo = await phone.photo(3200, 2400);
  const [camera] = await Promise.all([phone.page.waitForEvent("filechooser"), phone.tap("写真を撮って登録")]);
  assert.equal(await camera.element().getAttribute("capture"), "environment");
  await camera.setFiles(photo);
  await phone.page.locator(".thumbnail img").waitFor();
  await phone.tapMap(30, 40);
  for (const text of ["浸水", "障害物", "保存"]) await phone.tap(text);
  await eventually(async () => (await items(post, "search_rescue"))[0].attachments[0].name, "roof.jpg");
  const [made] = await items(post, "search_rescue");
  assert.equal(made.geometry.type, "Point");
  assert.ok(made.attachments[0].size < photo.buffer.length / 2);
});

scenario("a card's status and counts change without scrolling, in two taps at most", async ({ box, tablet }) => {
  const post = await box();
  const path = await addCase(post, { address: "港町1-2", victims: 3 });
  const phone = await (await tablet(post, { size: "phone" })).signIn("editor", "第1小隊");
  const value = async (name) => (await post.get(path)).properties[name];
  await phone.mapShows(1);
  await phone.tapMap(0, 0);
  await phone.tap("活動中");
  await eventually(() => value("status"), "活動中");
  await phone.tap("救助・搬送済み人数 未入力");
  await phone.tap("2");
  await eventually(() => value("rescued"), 2);
  await phone.tap("安否不明者人数 未入力");
  await phone.tap("0");
  await eventually(() => value("missing"), 0);
  assert.equal(await phone.card.locator(".panel-body").evaluate((body) => body.scrollTop), 0);

  await phone.tap("要救助者人数 3");
  await phone.field("要救助者人数").fill("たくさん");
  await phone.tap("保存");
  await phone.sees("整数で入力してください");
  await post.patch(path, { victims: 5 });
  await phone.sees("5", phone.card.locator(".counts b"));
  await phone.field("要救助者人数").fill("４０");
  await phone.tap("保存");
  await phone.sees("「要救助者人数」の入力が食い違っています");
  assert.equal(await value("victims"), 40);
});

scenario("Back closes what is open, one thing at a time, and loses no draft", async ({ box, tablet }) => {
  const post = await box();
  const phone = await (await tablet(post, { size: "phone" })).signIn("editor", "第1小隊");
  const { page } = phone;
  await phone.tap("捜索・救出");
  for (const [opener, opened] of [
    ["メニュー", phone.dialog],
    ["凡例", page.locator(".legend")],
  ]) {
    await phone.tap(opener);
    await opened.waitFor();
    await back(phone);
    await gone(opened);
  }
  await phone.tap("道具");
  await phone.tap("距離を測る");
  await phone.tap("住所・座標で指定");
  await back(phone);
  await gone(phone.dialog);
  assert.ok(await page.locator(".sketch-bar").isVisible());
  await back(phone);
  await gone(page.locator(".sketch-bar"));
  assert.equal(phone.route("menu"), "search_rescue");

  await phone.tap("捜索・救出を登録");
  await phone.tapMap(30, 40);
  await phone.tap("浸水");
  await phone.field("住所").fill("港町3-4");
  await page.locator("input[name=camera]").setInputFiles(await phone.photo(320, 240));
  await page.locator(".thumbnail img").waitFor();
  await back(phone);
  await phone.button("次へ").waitFor();
  await back(phone);
  const aside = page.getByRole("button", { name: /未保存: 捜索・救出を登録/ });
  await aside.waitFor();
  // Another form, left untouched, neither replaces it nor joins it.
  await phone.tap("捜索・救出を登録");
  await back(phone);
  await aside.waitFor();
  await page.reload();
  await aside.tap();
  await page.locator(".thumbnail img").waitFor();
  for (const text of ["次へ", "障害物", "保存"]) await phone.tap(text);
  await phone.tap("roof.jpg");
  const [{ properties }] = await items(post, "search_rescue");
  assert.deepEqual([properties.address, properties.phenomenon], ["港町3-4", "浸水"]);

  await back(phone);
  await gone(phone.dialog);
  await phone.tap("履歴");
  await back(phone);
  await phone.button("履歴").waitFor();
  await back(phone);
  await gone(phone.card);
  assert.equal(await aside.count(), 0);
  // What was closed by its own button costs no press.
  await phone.tap("メニュー");
  await phone.tap("閉じる");
  assert.equal(phone.route("menu"), "search_rescue");
  await back(phone);
  await eventually(() => phone.route("menu"), null);
});

scenario("a card gives the distance and bearing from the tablet's position", async ({ box, tablet }) => {
  const post = await box();
  // By GDAL, 1,500 m from HERE at 60°.
  await addCase(post, { address: "港町1-2" }, [140.937284, 38.269516]);
  const geolocation = { longitude: LON, latitude: LAT, accuracy: 12 };
  // The loopback address counts as secure, so the browser gives a position.
  const field = await tablet(post, { origin: post.url, permissions: ["geolocation"], geolocation });
  await field.signIn("viewer", "第1小隊", { everywhere: "1" });
  await field.openCard("港町1-2");
  await field.sees("現在地から北東へ 1.5 km（60°）", field.card);
  await field.sees("±12 m", field.card);

  const plain = await (await tablet(post)).signIn("viewer", "第2小隊", { everywhere: "1" });
  await plain.openCard("港町1-2");
  await plain.tap("現在地からの距離と方角");
  await plain.sees("端末の位置情報を使えません", plain.card);
});

scenario("night mode darkens the screens and the map, is remembered, and leaves paper white", async (world) => {
  const phone = await (await world.tablet(await world.box(), { size: "phone" })).signIn("viewer", "第1小隊");
  const { page } = phone;
  const brightness = async () => {
    await phone.settle();
    return page.evaluate(
      async (bytes) => {
        const picture = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
        const context = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
        context.drawImage(picture, 0, 0);
        const greens = context.getImageData(0, 0, picture.width, picture.height).data.filter((_, at) => at % 4 === 1);
        return greens.reduce((sum, green) => sum + green, 0) / greens.length / 255;
      },
      [...(await page.screenshot())],
    );
  };
  assert.ok((await brightness()) > 0.7);
  await page.emulateMedia({ colorScheme: "dark" });
  await eventually(async () => (await brightness()) < 0.33);
  await page.emulateMedia({ colorScheme: "light" });
  await phone.tap("メニュー");
  await phone.tap("オン");
  await page.reload();
  await phone.mapShows(0);
  assert.ok((await brightness()) < 0.33);
  await phone.visit({ page: "print" });
  await page.locator(".paper").waitFor();
  await page.emulateMedia({ media: "print" });
  assert.ok((await brightness()) > 0.8);
});

scenario("a reference layer is off the common picture until chosen, then small and beneath", async (world) => {
  const post = await world.box();
  await addCase(post, { address: "港町1-2" });
  const places = [0, 0.003].map((east, index) => feature({ name: `広場${index}` }, point(LON + east, LAT)));
  post.import(world.fleet.geojson("places.geojson", places), "--layer", "places");
  const desk = await (await world.tablet(post)).signIn("viewer", "指揮所", { grid: "off" });
  await desk.button("非表示の参考レイヤ 1").waitFor();
  await desk.mapShows(1);
  await desk.settle();
  // At this zoom the second place is 70 pixels to the east.
  const colours = () => Promise.all([0, 70, 82].map((dx) => desk.colourAt(dx, 0)));
  await eventually(async () => (await colours())[1], "#f6f4ec");
  const [onCase] = await colours();

  await desk.tap("非表示の参考レイヤ 1");
  await desk.page.locator(".legend-group + .legend-layer input").check();
  await desk.tap("凡例");
  await desk.mapShows(3);
  await eventually(colours, [onCase, "#4a6785", "#f6f4ec"]);
  await desk.tapMap(70, 0);
  await desk.sees("広場1", desk.card);
  await desk.tapMap(0, 0);
  await desk.sees("港町1-2", desk.card);
  await desk.page.reload();
  await desk.mapShows(3);

  await desk.visit();
  await desk.mapShows(1);
  post.cli(["layer", "define", world.fleet.file("layer.json", { id: "places", priority: "normal" })]);
  await desk.mapShows(3);
});
