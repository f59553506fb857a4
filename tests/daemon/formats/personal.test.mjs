// Which columns of a file stay out of public exports.
import assert from "node:assert/strict";
import { test } from "node:test";
import { feature } from "../support/fleet.mjs";
import { pick, readerFor } from "../support/samples.mjs";

const personalOf = (node, file) =>
  node.import(file, "--dry-run").preview.columns.flatMap(({ name, personal }) => (personal ? [name] : []));

test("a phone number, a person's name and a person's address stay out of public exports", async (t) => {
  const { fleet, node, readText } = await readerFor(t);
  const calls =
    "氏名,電話,通報者,通報者住所,その他,要救助者人数,_pub\n見本 一,0768-00-0001,見本 二,見本町9,090-0000-0002,2,true\n";
  const report = await readText("calls.csv", calls, "--layer", "search_rescue");
  assert.deepEqual(pick(report, "victim_name", "phone"), [["見本 一", "0768-00-0001"]]);
  assert.match(report.said, /"通報者" looks personal.*\n.*"通報者住所" looks personal.*\n.*"その他" looks personal/);
  const open = JSON.stringify(node.features("search_rescue", "--public"));
  assert.match(open, /"victims":2/);
  assert.doesNotMatch(open, /見本|0768-|090-/);

  const personalIn = (list) => personalOf(node, fleet.file("new.csv", list));
  assert.deepEqual(personalIn("名前,年齢,住所\n見本 一,80,見本町9\n"), ["名前", "住所"]);
  assert.deepEqual(
    personalIn(
      "名称,住所,担当者,TEL,避難者,受入対象者,公衆電話,事業所番号,〒\n青葉小,見本町1,見本 一,00-0001,12,高齢者,有,0170100123,060-0001\n",
    ),
    ["担当者", "TEL"],
  );
  const people = await readText("a.csv", "氏名,電話\n見本 一,090-0000-0002\n", "--layer", "shelter");
  assert.match(people.said, /"電話" looks personal, but goes into phone, which public exports include/);
});

test("so do people in office, and a person's health, but not a body that keeps a place", async (t) => {
  const { fleet, node } = await readerFor(t);
  const personalIn = (list) => personalOf(node, fleet.file("new.csv", list));
  const people = "姓,名,よみがな,民生委員,自治会長名,要介護度,障害等級,病名,マイナンバー";
  assert.deepEqual(
    personalIn(`地区,${people}\n青葉,見本,一,みほん,見本 二,見本 三,3,1級,糖尿病,100000000000\n`),
    people.split(","),
  );
  assert.deepEqual(personalIn("名称,管理者,担当,障害者用トイレ\n青葉橋,見本県,総務課,有\n"), []);
  assert.deepEqual(personalIn("名称,管理者\n青葉館,見本市\n若竹館,見本 一\n"), ["管理者"]);
  assert.deepEqual(personalIn("名称,管理者,,人数\n,名前,住所,\n青葉館,見本 一,見本町9,3\n"), [
    "管理者_名前",
    "管理者_住所",
  ]);
});

test("a mobile's number counts in any row, and within other words", async (t) => {
  const { fleet, node, readText } = await readerFor(t);
  const late = (text) => personalOf(node, fleet.file("new.csv", `名称,その他\n${"a,なし\n".repeat(20)}b,${text}\n`));
  for (const text of ["090-0000-0002", "長男 ０９０（００００）０００２ へ", "TEL08000000002"])
    assert.deepEqual(late(text), ["その他"], text);
  for (const text of ["136.09000000002", "109000000002", "090000000021", "9:00から"])
    assert.deepEqual(late(text), [], text);
  const shelters = await readText("a.csv", "名称,電話番号\n青葉館,090-0000-0002(区長宅)\n", "--layer", "shelter");
  assert.match(shelters.said, /"電話番号" looks personal, but goes into phone/);
});

test("a description that repeats a personal column, or has one in its table, is personal", async (t) => {
  const { fleet, node } = await readerFor(t);
  const kml = (description) =>
    fleet.file(
      "map.kml",
      `<kml><Placemark><name>給水所</name><description><![CDATA[${description}]]></description></Placemark></kml>`,
    );
  for (const description of [
    "水量: 2000<br>担当者: 見本 一",
    "<b>電話</b>：0768-00-0001<br/>9時から",
    '<table>\n<tr>\n<td class="a">氏名</td>\n<td>見本 一</td></tr></table>',
    "名前: 見本 一\n年齢: 80",
  ]) {
    assert.deepEqual(personalOf(node, kml(description)), ["description"], description);
    const file = fleet.geojson("map.geojson", [feature({ description })]);
    assert.deepEqual(personalOf(node, file), ["description"], description);
  }
  assert.deepEqual(personalOf(node, kml("名前: 青葉館<br>担当者: <br>時間: 9:00<br>管理者: 見本市")), []);
});
