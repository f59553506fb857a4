import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { bareBox, basemapFile, codeOf, followEnrolment, ONE_PIXEL } from "../support/first-run.mjs";
import { scenarios } from "./support/browser.mjs";
import { PASSWORD } from "./support/nodes.mjs";

const scenario = scenarios();
const chooseKey = ({ page }, file) => page.locator("input[name=fleet-key]").setInputFiles(file);

async function typeCode(tablet, code) {
  await tablet.field("ワンタイムコード").fill(code);
  await tablet.tap("次へ");
}

async function downloadKey(tablet, file) {
  const [download] = await Promise.all([tablet.page.waitForEvent("download"), tablet.tap("鍵ファイルをダウンロード")]);
  await download.saveAs(file);
  return file;
}

async function makeAdministrator(tablet, again = PASSWORD) {
  await tablet.field("管理者のアカウント名").fill("chief");
  await tablet.field("パスワード").fill(PASSWORD);
  await tablet.field("パスワード（もう一度）").fill(again);
  await tablet.tap("最初の管理者を作る");
}

scenario("two bare boxes become a fleet with units and a base map, from the app alone", async ({ fleet, tablet }) => {
  const post = await bareBox(fleet, "post");
  const desk = await tablet(post, { size: "phone" });
  await desk.page.route(/later-screens\.js/, (route) => route.abort());
  await desk.visit();
  await desk.sees("この画面はまだ端末に届いていません");
  await desk.page.unroute(/later-screens\.js/);
  await typeCode(desk, "0000");
  await desk.sees("コードが違います");
  await typeCode(desk, post.code);
  await desk.tap("新しいフリートの 1 台目");
  await desk.sees("暗号化されていません");
  await desk.field("ボックスの名前").fill("指揮所");
  const key = await downloadKey(desk, fleet.path("saved.key"));
  await chooseKey(desk, fleet.key);
  await desk.sees("別のファイルです");
  await chooseKey(desk, key);
  await desk.tap("このボックスを登録する");
  await makeAdministrator(desk, "mistyped");
  await desk.sees("一致しません");
  await makeAdministrator(desk);

  await desk.tap("アカウントを追加");
  await desk.field("部隊のアカウント").fill("第1小隊");
  await desk.field("パスワード").fill(PASSWORD);
  await desk.tap("保存");
  await desk.tap("次へ：背景地図");
  await desk.tap("戻る");
  await desk.page.reload();
  await desk.tap("メニュー");
  await desk.tap("管理");
  await desk.tap("はじめの設定");
  await desk.page.locator("input[name=basemap]").setInputFiles(basemapFile(fleet, "仙台", ONE_PIXEL));
  await desk.button("仙台 を削除").waitFor();
  await desk.tap("次へ：最初の端末");
  await desk.page.getByRole("img", { name: `${desk.origin}/` }).waitFor();
  await followEnrolment(post);
  assert.ok(!existsSync(join(post.data, "fleet.key")));

  const unit = await bareBox(fleet, "unit");
  const crew = await tablet(unit);
  await crew.visit();
  await typeCode(crew, unit.code);
  await crew.tap("今あるフリートに加わる");
  await crew.field("ボックスの名前").fill("第1小隊");
  await chooseKey(crew, join(post.data, "node.key"));
  await crew.sees("鍵ファイルではありません");
  await chooseKey(crew, key);
  await crew.tap("このボックスを登録する");
  await crew.field("ほかのボックスのアドレス").fill("127.0.0.1:1");
  await crew.tap("接続する");
  await crew.sees(/127.0.0.1:1 につながりません。[^a-z]*$/);
  await crew.field("ほかのボックスのアドレス").fill(post.listen);
  await crew.tap("接続する");
  await crew.field("部隊のアカウント").waitFor();
  await crew.signIn("第1小隊", "佐藤");
});

scenario(
  "a node from xics init leads to an administrator, who can take its key off later",
  async ({ fleet, tablet }) => {
    const post = fleet.adopt("post");
    post.cli(["init", "--name", "post"]);
    const desk = await tablet(await post.start());
    await desk.visit();
    await typeCode(desk, await codeOf(post));
    await desk.sees("鍵がボックスに残っています");
    await desk.tap("このボックスで管理者を作る");
    await makeAdministrator(desk);
    await desk.tap("1. フリート");
    await desk.tap("今のフリートのまま（鍵を取り出す）");
    await chooseKey(desk, await downloadKey(desk, fleet.path("saved.key")));
    await desk.tap("このボックスを登録する");
    await desk.sees("このボックスには保存されていません");
    assert.ok(!existsSync(join(post.data, "fleet.key")));

    // As after a lost key.
    const { id } = await post.status();
    await desk.tap("登録し直す（鍵をなくしたときなど）");
    await desk.tap("新しいフリートの 1 台目");
    await chooseKey(desk, await downloadKey(desk, fleet.path("new.key")));
    await desk.tap("このボックスを登録する");
    await desk.tap("このボックスを登録する", desk.dialog);
    await desk.field("部隊のアカウント").waitFor();
    await desk.signIn("chief", "管理者");
    await followEnrolment(post, (now) => now !== id);
  },
);
