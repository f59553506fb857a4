// Usage: node main-paths.mjs firefox|webkit, in the namespaces that other-browsers.test.mjs makes.
import assert from "node:assert/strict";
import { networkInterfaces } from "node:os";
import { alerts, Fleet, feature, must } from "../../support/fleet.mjs";
import { Link } from "./link.mjs";
import { addAccounts, eventually, HERE, items, PASSWORD, portOf } from "./nodes.mjs";
import { openBrowser } from "./webdriver.mjs";

async function walk(box, wifi, tablet) {
  const cases = async () =>
    (await items(box, "search_rescue")).map(({ properties: { phenomenon, address, status }, geometry }) =>
      [phenomenon, address, status, geometry.type].join(" "),
    );
  const addCase = async (phenomenon, address) => {
    await tablet.tap("捜索・救出を登録");
    await tablet.sees("地図をタップして場所を指定");
    await tablet.press(".map-pane .map");
    for (const choice of [phenomenon, "なし"]) await tablet.tap(choice);
    await tablet.type("住所", address);
    await tablet.tap("保存");
  };

  await tablet.visit(`http://box.internal:${portOf(wifi.url)}/#c=${HERE},15`);
  await tablet.run(() => {
    // In the page itself, since Firefox gives each script globals of its own.
    const { dataset } = document.body;
    dataset.faults = "";
    addEventListener("error", ({ message }) => (dataset.faults += message));
    addEventListener("unhandledrejection", ({ reason }) => (dataset.faults += reason));
  });
  await tablet.type("部隊のアカウント", "editor");
  await tablet.type("パスワード", PASSWORD);
  await tablet.type("あなたの名前", "unit one");
  await tablet.tap("ログイン");

  await addCase("浸水", "pier");
  await eventually(cases, ["浸水 pier 未対応(未割当) Point"]);
  await tablet.sees("このボックスにしかありません");
  for (const text of ["編集", "倒壊", "保存"]) await tablet.tap(text);
  await eventually(cases, ["倒壊 pier 未対応(未割当) Point"]);

  await tablet.tap("メニュー");
  await tablet.sees("夜間モード");
  await tablet.run(() => history.back());

  for (const text of ["アラートを出す", "全隊、直ちに退避せよ", "全員に送る"]) await tablet.tap(text);
  await tablet.sees("発令中");
  await eventually(async () => (await items(box, "alert"))[0].properties.message, "全隊、直ちに退避せよ");
  const warning = await box.post(alerts, feature({ message: "津波のおそれ", level: "emergency" }, null));
  await tablet.sees("津波のおそれ");
  await tablet.tap("確認しました");
  await eventually(async () => (await box.get(warning)).acknowledged.some(({ name }) => name === "unit one"));

  wifi.cut();
  await tablet.sees("圏外です");
  await tablet.tap("活動中");
  await tablet.sees("この端末で送信待ち");
  await tablet.tap("閉じる");
  await addCase("火災", "mill");
  await tablet.sees("この端末で送信待ち");
  assert.deepEqual(await cases(), ["倒壊 pier 未対応(未割当) Point"]);
  wifi.mend();
  await eventually(async () => (await cases()).sort(), ["倒壊 pier 活動中 Point", "火災 mill 未対応(未割当) Point"]);
  await tablet.sees("このボックスにしかありません");
  assert.equal(await tablet.run(() => document.body.dataset.faults), "");
}

assert.deepEqual(Object.keys(networkInterfaces()), ["lo"], "this needs a network namespace of its own");
const fleet = new Fleet();
try {
  // Not localhost, which counts as secure and would hide what plain HTTP lacks.
  must("mount", ["--bind", fleet.file("hosts", "127.0.0.1 localhost box.internal\n"), "/etc/hosts"]);
  const box = await fleet.start("unit-1");
  await addAccounts(box);
  const wifi = await new Link().open(portOf(box.url));
  await walk(box, wifi, await openBrowser(process.argv[2]));
} finally {
  await fleet.close();
}
process.exit(0);
