// What a list's header says: groups and units, and the standard's names.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertNear, assertRefused, workbook } from "../support/files.mjs";
import { must } from "../support/fleet.mjs";
import { pick, readerFor, sample } from "../support/samples.mjs";

test("a header of several rows is read as one, in CSV as in a workbook", async (t) => {
  const { read, readText } = await readerFor(t);
  assert.deepEqual(pick(await read(sample("csv-two-row-hazards.csv")), "洪水", "土砂", "津波"), [
    ["×", "○", "○"],
    ["○", "×", "○"],
  ]);
  const groups = { 名称: "a", 屋外_面積: 5000, 屋外_人数: 2500, 屋内_面積: 600, 屋内_人数: 200, at: [136.9, 37.39] };
  const entry = "a,5000,2500,600,200,37.39,136.9";
  for (const header of [
    "名称,屋外,,屋内,,緯度,経度\n,面積,人数,面積,人数,,",
    "名称,屋外,屋外,屋内,屋内,緯度,経度\n名称,面積,人数,面積,人数,緯度,経度",
    "一覧\n,屋外,,屋内,,,\n名称,面積,人数,面積,人数,緯度,経度",
    "名称,屋外,,屋内,,位置,\n,面積,人数,面積,人数,緯度,経度",
  ])
    assert.deepEqual(
      (await readText("a.csv", `${header}\n${entry}\n${header.replace("一覧\n", "")}\n`)).rows,
      [groups],
      header,
    );
  const deep =
    "名称,収容人数,避難者数,,,位置,,,\n,(人),男,女,計,緯度,,経度,\n,,,,,度,分,度,分\na,300,1,2,3,37,23.4,136,54\n";
  assert.deepEqual(pick(await readText("a.csv", deep, "--layer", "shelter"), "capacity", "男", "evacuees", "at"), [
    [300, 1, 3, [136.9, 37.39]],
  ]);
  const wrapped = await readText("a.csv", "名称,対象災害,,開設の,緯度,経度\n,洪水,津波,有無,,\na,○,×,有,37,137\n");
  assert.deepEqual(wrapped.rows, [{ 名称: "a", 洪水: "○", 津波: "×", 有無: "有", at: [137, 37] }]);
  const titled = await readText("a.csv", "一覧,,総務課,,,1日現在\n名称,住所,人数,緯度,経度\na,b,1,37,137\n");
  assert.match(titled.said, /line 1 is above the header/);
  // A column without a name makes no group.
  assert.equal((await readText("a.csv", "名称,,備考\n甲,乙,\n丙,丁,戊\n")).created, 2);
});

test("of two groups' capacities neither is taken until someone chooses", async (t) => {
  const { read, readText } = await readerFor(t);
  const file = sample("xlsx-two-row-groups.xlsx");
  const asked = await read(file, "--layer", "shelter", "--key", "名称");
  assert.deepEqual(pick(asked, "capacity", "屋外_収容人数", "屋内_収容人数"), [[null, 2500, 200]]);
  assert.match(asked.said, /which of "屋外_収容人数", "屋内_収容人数" is capacity/);
  const chosen = await read(file, "--layer", "shelter", "--key", "名称", "--column", "屋内_収容人数=capacity");
  assert.deepEqual(pick(chosen, "capacity"), [[200]]);
  const below = await readText(
    "a.csv",
    "名称,収容人数,,緯度,経度\n,屋内,屋外,,\na,80,300,37,137\n",
    "--layer",
    "shelter",
  );
  assert.match(below.said, /which of "屋内", "屋外" is capacity/);
});

test("degrees, minutes and seconds in three columns are one angle, and a missing part is not zero", async (t) => {
  const { read, readText } = await readerFor(t);
  const place = [136.902833, 37.390139];
  assertNear((await read(sample("xlsx-dms-columns.xlsx"))).rows[0].at, place, 0.1);
  for (const header of [
    "名称,緯度,,,経度,,\n,度,分,秒,度,分,秒",
    "名称,北緯,,,東経,,\n,°,′,″,°,′,″",
    "名称,緯度(度),緯度(分),緯度(秒),経度(度),経度(分),経度(秒)",
    "名称,緯度_度,緯度_分,緯度_秒,経度_度,経度_分,経度_秒",
    "名称,緯度,分,秒,経度,分,秒",
    "名称,緯度,,,経度,,",
  ]) {
    const { rows } = await readText("a.csv", `${header}\na,37,23,24.5,136,54,10.2\nb,37,,,136,54,10.2\n`);
    assertNear(rows[0].at ?? [0, 0], place, 0.1, header);
    assert.deepEqual(rows[1], { 名称: "b", 位置の記載: "37, 136 54 10.2", at: null }, header);
  }
});

test("under a header that says so, minutes and seconds follow the point", async (t) => {
  const { readText } = await readerFor(t);
  const header = "名称,緯度(度分秒),経度(度分秒)";
  const packed = await readText("a.csv", `${header}\na,37.23245,136.54102\nb,37.3,137\n`);
  assertNear(packed.rows[0].at, [136.902833, 37.390139], 0.1);
  assert.deepEqual(packed.rows[1].at, [137, 37.5]);
  assert.match(packed.said, /38.1545 was read as/);
  assert.deepEqual(pick(await readText("a.csv", `${header}\na,37.39,136.9\n`), "at"), [[[136.9, 37.39]]]);
});

test("headings and notes are no entries, and two lists side by side are warned of", async (t) => {
  const { readText } = await readerFor(t);
  const list = await readText("a.csv", "名称,人数\n【青葉地区】,\n注連寺,\n資料館,\n注１ 冬は閉鎖,\n資料：防災課,\n");
  assert.deepEqual(pick(list, "名称").flat(), ["注連寺", "資料館"]);
  assert.match(list.said, /line 2 is a note.*\n.*line 5 is a note.*\n.*line 6 is a note/);
  assert.match((await readText("a.csv", "名称,人数,名称,人数\na,1,b,2\n")).said, /has "名称" twice/);
});

test("the standard data set's headers are known, and rows that are no entries are named", async (t) => {
  const { read, readText } = await readerFor(t);
  const standard = await read(sample("csv-standard-headers.csv"), "--layer", "shelter");
  assert.deepEqual(pick(standard, "address", "municipality")[1], ["見本市青葉町1", "見本市"]);
  const unfilled = "名称,所在地_市区町村,地方公共団体名\n東小,,隣市\n";
  assert.deepEqual(pick(await readText("a.csv", unfilled, "--layer", "shelter"), "name", "municipality")[0], [
    "東小",
    "隣市",
  ]);
  assert.equal((await read(sample("csv-type-row.csv"))).read, 1);
  assert.match((await read(sample("csv-no-header.csv"))).said, /no header was recognised, so line 1/);
});

test("names stay text, and day numbers are dates only under a date's header", async (t) => {
  const { read, readText } = await readerFor(t);
  assert.deepEqual(pick(await read(sample("csv-serial-date.csv")), "指定日"), [["2021-03-25"]]);
  const partly = await readText("a.csv", "名称,指定日\na,不明\nb,44280\n");
  assert.deepEqual(pick(partly, "指定日"), [["不明"], ["2021-03-25"]]);
  assert.deepEqual(pick(await readText("a.csv", "名称,指定日\na,不明\nb,R3.3.25\n"), "指定日"), pick(partly, "指定日"));
  assert.match(partly.said, /line 2: 指定日 must be a date/);
  assert.deepEqual((await readText("a.csv", "班名,更新日時,給水量/日,面積\n1,45292.5,44280,44280\n")).rows, [
    { 班名: "1", 更新日時: "2024-01-01T03:00:00Z", "給水量/日": 44280, 面積: 44280, at: null },
  ]);
});

test("a number is shown by the section of its format that it meets, and by its workbook's first day", async (t) => {
  const { read, readText } = await readerFor(t);
  assert.deepEqual(pick(await read(sample("xlsx-postcode-format.xlsx")), "郵便番号"), [["060-0001"]]);
  assert.deepEqual(pick(await read(sample("xlsx-1904-dates.xlsx")), "d14"), [["2024-01-01"]]);
  const postcode = "[&lt;=999]000;[&lt;=99999]000\\-00;000\\-0000";
  const cells = [
    [60, postcode, "060"],
    [6001, postcode, "060-01"],
    [312345678, "[&lt;=99999999]####\\-####;\\(00\\)\\ ####\\-####", "(03) 1234-5678"],
    [9012345678, '"0"##\\-####\\-####', "090-1234-5678"],
    [0.256, "0%", 0.256],
    [12, '0"%"', 12],
    [12, "0_-", 12],
    [-12, "#,##0;[Red]\\-#,##0", -12],
  ];
  const book = workbook({
    a: [
      ["名称", ...cells.map((_, n) => `c${n}`)],
      ["a", ...cells.map(([n, format]) => ({ n, format }))],
    ],
  });
  assert.deepEqual(pick(await readText("a.xlsx", book, "--header-row", "1"), ...cells.map((_, n) => `c${n}`)), [
    cells.map((each) => each[2]),
  ]);
});

test("a workbook gives the same features when LibreOffice saves it as xls or ods", async (t) => {
  const { fleet, node, read } = await readerFor(t);
  // Enough text that the xls has to continue it over several records.
  const more = Array.from({ length: 300 }, (_, n) => [
    "若竹",
    `${"長い名前 abc ".repeat(5)}${n}`,
    ...Array(5).fill(null),
    n - 0.25,
  ]);
  const sheet = [
    ["避難所一覧"],
    ["地区", "名称", "〒", "指定日", "開設", "位置", null, "人数", "率", "世帯数"],
    [null, null, null, null, null, "緯度", "経度"],
    [
      "河井",
      { si: '<r><t xml:space="preserve">第一  小学校\n体育館</t></r><rPh sb="0" eb="2"><t>ダイイチ</t></rPh>' },
      { n: 600001, format: "000\\-0000" },
      { n: 45292, format: '[$-411]ggge"年"m"月"d"日"' },
      { n: 45292.67361111111, format: "yyyy/m/d\\ h:mm" },
      37.39,
      136.9,
      { raw: "<f>1+2</f><v>3</v>" },
      { n: 0.07, format: "0.0%" },
      20,
    ],
    [null, "公民館", "001", null, null, 37.4, 136.91, -1200],
    ...more,
  ];
  const options = { merged: ["A2:A3", "B2:B3", "F2:G2", "A4:A5", "J4:J5"], hidden: ["旧"] };
  const file = fleet.file("book.xlsx", workbook({ 一覧: sheet, 旧: sheet.slice(0, 4) }, options));
  const { rows, said } = await read(file);
  const merged = /a number in "世帯数" is merged over several rows.*row 5/;
  assert.match(said, merged);
  assert.equal(rows[1].率, 0.07);
  assert.deepEqual([rows.length, rows[1]["〒"]], [302, "060-0001"]);
  for (const ending of ["xls", "ods"]) {
    const profile = `-env:UserInstallation=file://${fleet.path("office")}`;
    must("soffice", [profile, "--headless", "--convert-to", ending, "--outdir", fleet.path("out"), file]);
    const saved = fleet.path(`out/book.${ending}`);
    const report = await read(saved);
    assert.deepEqual(report.rows, rows, ending);
    assert.match(report.said, merged);
    assert.match(report.said, /hidden sheet "旧"/);
    assertRefused(node, fleet.file(`cut.${ending}`, readFileSync(saved).subarray(0, 6000)), [], /cut short/);
  }
});
