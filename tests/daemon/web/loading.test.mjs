// What the first load leaves out, and that it is there when it is needed.
import { scenarios } from "./support/browser.mjs";
import { addCase } from "./support/nodes.mjs";

const scenario = scenarios();
const LATER = /later-screens\.js|languages\.json|node-messages\.json/;

async function opensAdministration(desk) {
  await desk.tap("メニュー");
  await desk.tap("管理");
}

scenario(
  "the map needs none of the later files, and a screen that waits for one opens when it comes",
  async ({ box, tablet }) => {
    const post = await box();
    await addCase(post, { address: "港町1-2" });
    const desk = await tablet(post);
    await desk.page.route(LATER, (route) => route.abort());
    await desk.signIn("admin", "指揮所");
    await desk.lists(["港町1-2"]);
    await opensAdministration(desk);
    await desk.sees("この画面はまだ端末に届いていません");
    await desk.page.unroute(LATER);
    await desk.button("取り込み").waitFor();
  },
);

scenario(
  "on plain HTTP the later screens and English work out of range, unasked for before",
  async ({ box, link, tablet }) => {
    const wifi = await link((await box()).url);
    const desk = await tablet(wifi);
    await desk.signIn("admin", "指揮所");
    await desk.hasWholeApp();
    wifi.cut();
    await opensAdministration(desk);
    await desk.button("取り込み").waitFor();
    await desk.tap("メニュー");
    await desk.tap("English");
    await desk.button("Close").waitFor();
  },
);

scenario(
  "a tab of an earlier version is given no part of the new app, and offers to reload",
  async ({ box, tablet }) => {
    const post = await box();
    const desk = await tablet(post);
    const asEarlier = (route) => route.continue({ url: route.request().url().replace(/v=\w+/, "v=000000000000") });
    await desk.page.route(LATER, asEarlier);
    await desk.signIn("admin", "指揮所");
    await opensAdministration(desk);
    await desk.sees("ボックスが新しい版になりました");
    await desk.tap("メニュー");
    await desk.tap("English");
    await desk.tap("Close");
    await desk.page.unroute(LATER);
    await desk.tap("Reload");
    await desk.button("Import").waitFor();
  },
);
