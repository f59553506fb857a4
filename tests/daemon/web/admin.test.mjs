import assert from "node:assert/strict";
import { mkdirSync, readFileSync } from "node:fs";
import { run } from "../support/fleet.mjs";
import { scenarios } from "./support/browser.mjs";
import { add, addCase, eventually, items, PASSWORD } from "./support/nodes.mjs";

const scenario = scenarios();

async function downloaded(tablet, button) {
  const [download] = await Promise.all([tablet.page.waitForEvent("download"), tablet.tap(button)]);
  return {
    name: download.suggestedFilename(),
    mimeType: "application/octet-stream",
    buffer: readFileSync(await download.path()),
  };
}

scenario("an administrator makes an account, and publishing is a right of its own", async ({ box, tablet }) => {
  const post = await box();
  const path = await addCase(post, { address: "港町1-2" });
  const admin = await (await tablet(post)).signIn("admin", "指揮所", { page: "admin" });
  await admin.tap("アカウントを追加");
  await admin.field("部隊のアカウント").fill("広報班");
  await admin.field("パスワード").fill(PASSWORD);
  await admin.tap("保存");
  const entry = admin.page.getByRole("button", { name: /広報班/ });
  await entry.waitFor();

  const press = await (await tablet(post)).signIn("広報班", "広報担当");
  await press.openCard("港町1-2");
  await press.button("編集").waitFor();
  assert.equal(await press.button("公開する").count(), 0);
  await entry.tap();
  await admin.field("外部に公開できる").check();
  await admin.tap("保存");
  await admin.sees("外部に公開できる", entry);
  await press.page.reload();
  await press.tap("公開する");
  await eventually(async () => (await post.get(path)).properties._pub, true);
});

scenario("a layer and a field made on the screen give a form", async ({ box, tablet }) => {
  const post = await box();
  const admin = await (await tablet(post)).signIn("admin", "指揮所", { page: "admin", section: "layers" });
  await admin.tap("レイヤを追加");
  await admin.field("レイヤの名前").fill("井戸");
  await admin.tap("保存");
  await admin.page.getByRole("list", { name: "井戸" }).waitFor();
  await admin.tap("項目を追加");
  await admin.field("項目の名前").fill("水質");
  await admin.choose("種類", "choice");
  await admin.field("追加する選択肢（1 行に 1 つ）").fill("安全\n危険");
  await admin.tap("保存");
  await admin.tap("水質に選択肢を追加");
  await admin.field("追加する選択肢（1 行に 1 つ）").fill("確認中");
  await admin.tap("保存");
  await admin.sees("安全 / 危険 / 確認中");
  await admin.tap("戻る");
  await admin.choose("レイヤ", { label: "井戸" });
  await admin.tap("井戸を登録");
  await admin.tapMap(0, 0);
  await admin.tap("確認中");
  await admin.tap("保存");
  await eventually(async () => (await items(post, admin.route("layer")))[0].properties.水質, "確認中");
});

scenario("data goes to another box by file, by stick and by a peer added on the screen", async ({ box, tablet }) => {
  const [post, unit] = [await box("post"), await box("unit-1")];
  await addCase(post, { address: "港町1-2" });
  const from = await (await tablet(post)).signIn("admin", "指揮所", { page: "admin", section: "export" });
  const to = await (await tablet(unit)).signIn("admin", "第1小隊", { page: "admin", section: "import" });
  const file = await downloaded(from, "ファイルに保存");
  await to.page.locator("input[name=import]").setInputFiles({ ...file, buffer: file.buffer.subarray(0, 200) });
  await to.sees("ZIP ファイルが不完全です");
  await to.tap("やめる");
  await to.page.locator("input[name=import]").setInputFiles(file);
  await to.tap("この内容で取り込む");
  await to.sees("1 件を読みました: 新規 1");

  await to.tap("接続先");
  await to.sees("まだどのボックスともつながっていません");
  await add(post, "shelter", { name: "さくら会館", status: "開設", medical_facility: "なし", toilets: "なし" });
  await from.tap("USB メモリ");
  await to.tap("USB メモリ");
  await to.page.locator("input[name=bundle]").setInputFiles(await downloaded(from, "ファイルに保存"));
  await eventually(async () => (await items(unit, "shelter")).length, 1);

  // The two boxes made their accounts apart, so one of them has now lost its sign-in.
  await eventually(async () => (await unit.get("/api/accounts")).accounts.length, 3);
  await from.tap("接続先");
  await from.field("アドレスとポート").fill(unit.listen);
  await from.tap("接続先を追加");
  await eventually(
    async () => (await post.get("/api/status")).peers.map(({ name, connected }) => [name, connected]),
    [["unit-1", true]],
  );
});

scenario("a wrong clock is told in plain words, and is put right from the screen", async (world) => {
  const post = await world.box();
  const unit = await world.fleet.start("unit-1");
  await unit.call("PUT", "/api/time", { time: new Date(Date.now() + 3.5 * 3_600_000).toISOString() });
  await unit.call("POST", "/api/peers", { address: post.listen });
  await eventually(async () => (await unit.get("/api/accounts")).accounts.length, 3);
  const admin = await (await world.tablet(unit)).signIn("admin", "第1小隊", { page: "admin", section: "time" });
  await admin.sees("post と時計が 3時間ずれています");
  await admin.tap("この端末の時計に合わせる");
  await eventually(async () => Math.abs(Date.parse((await unit.get("/api/status")).time) - Date.now()) < 60_000);
  await admin.page.getByText("ずれています").waitFor({ state: "detached" });
});

scenario("a disk that is filling up is told in plain words", async ({ fleet, box, tablet }, t) => {
  const disk = fleet.path("post");
  mkdirSync(disk);
  const mounted = run("mount", ["-t", "tmpfs", "-o", "size=100m", "none", disk]);
  if (mounted.status !== 0) return t.skip(`cannot mount a small disk: ${mounted.err}`);
  try {
    const desk = await (await tablet(await box())).signIn("viewer", "指揮所");
    await desk.sees("写真や動画を控えてください");
  } finally {
    run("umount", ["--lazy", disk]);
  }
});
