// CSV files and workbooks, as people and spreadsheets save them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNear, assertRefused, encoded, importWithRejections, rowsOf, workbook } from "../support/files.mjs";
import { fleetFor } from "../support/fleet.mjs";
import { zip } from "../support/zip.mjs";

const header = "施設名称,住所,開設状況,収容定員数,電話番号,開設日時,緯度,経度";
const rows = [
  "第一小学校,輪島市河井町１－２,開設,1200,0768220001,2024-01-01T16:10:00+09:00,37.39,136.9",
  'ソレイユ①,"珠洲市上戸町\n２階",未開設,80,0768820002,,37.4375,137.26',
  "公民館,能登町,開設,5,,2020-02-29T00:00:00+09:00,,",
];
const clean = `${[header, ...rows].join("\n")}\n`;
const unchanged = (report) => [report.read, report.unchanged];

test("an ordinary list gives the same features as a clean one", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  node.import(fleet.file("clean.csv", clean), "--layer", "shelter");
  const pick = ({ name, address, capacity, phone, opened_at, at }) => [name, address, capacity, phone, opened_at, at];
  assert.deepEqual(rowsOf(node, "shelter").map(pick), [
    ["ソレイユ①", "珠洲市上戸町\n２階", 80, "0768820002", null, [137.26, 37.4375]],
    ["公民館", "能登町", 5, null, "2020-02-28T15:00:00Z", null],
    ["第一小学校", "輪島市河井町１－２", 1200, "0768220001", "2024-01-01T07:10:00Z", [136.9, 37.39]],
  ]);
  const withHeader = (text) => clean.replace(header, text);
  const opened = (text) => clean.replace("2024-01-01T16:10:00+09:00", text);
  const placed = (text) => clean.replace("37.39,136.9", text);
  const kinds = {
    bom: `\uFEFF${clean}`,
    crlf: clean.replaceAll("\n", "\r\n"),
    "no last line break": clean.trimEnd(),
    "utf-16 as Excel's Unicode text": encoded(`\uFEFF${clean.replaceAll(",", "\t")}`, "UTF-16LE"),
    "utf-16be without a mark": encoded(clean, "UTF-16BE"),
    cp932: encoded(clean, "CP932"),
    "euc-jp": encoded(clean, "EUC-JP-MS"),
    semicolons: clean.replaceAll(",", ";"),
    "decimal commas": clean.replaceAll(",", ";").replace("37.39;136.9", "37,39;136,9"),
    "sep line": `sep=;\n${clean.replaceAll(",", ";")}`,
    "spaces after commas": clean.replaceAll(",", ", "),
    titles: `避難所一覧\n作成日,2024/1/2,担当,総務課,,,,\n\n${clean}`,
    "empty rows": clean.replace("\n第一", "\n\n,,,,,,,\n第一"),
    "trailing commas": `${[header, ...rows].join(",,\n")},,\n`,
    "total and note": `${clean}合計,,,"1,285",,,,\n※ 1月2日現在\n`,
    "units row": withHeader(`${header}\n,,,(人),-,,度,度`),
    "pasted from a chat": `\`\`\`csv\n${clean}\`\`\`\n`,
    "cr alone": clean.replace(/\n(?!２)/g, "\r"),
    "repeated header": clean.replace("\n公民館", `\n${header}\n公民館`),
    "two header rows": withHeader("施設名称,住所,開設状況,収容定員数,電話番号,開設日時,位置,\n,,,,,,緯度,経度"),
    "field names": withHeader("NAME,Address,status,capacity,phone,opened_at,lat,lon"),
    "english labels": withHeader("facility name,ADDRESS,Opening Status,Capacity,Phone,Time opened,Latitude,Longitude"),
    "wide and wrapped labels": withHeader(
      '名称,所 在 地,"開設\n状況",収容人数（人）,ＴＥＬ,開設日時,緯度（度）,ｌｏｎ',
    ),
    "grouped number": clean.replace("1200", '"1,200"'),
    "wide number": clean.replace("1200", "１，２００人"),
    "kept zero": clean.replace("0768220001", '"=""0768220001"""'),
    "english choice": clean.replace("未開設", "not open"),
    "slashed time": opened("2024/1/1 16:10"),
    "era time": opened("令和６年1月1日（月） 16時10分"),
    "short era": opened("R6.1.1 午後4時10分").replace("2020-02-29T00:00:00+09:00", "R02.02.29"),
    "excel days": opened("45292.6736111111"),
    "dash for nothing": clean.replace("0768820002,,", "0768820002,－,"),
    "degrees, minutes and seconds": placed("北緯37度23分24秒,136°54′00″E"),
    "swapped axes": placed("136.9,37.39"),
    "zero for no place": clean.replace("+09:00,,", "+09:00,0,0"),
    "in a zip": zip([[encoded("ソ連\\ソ.csv", "CP932"), encoded(clean, "CP932")]]),
  };
  for (const [kind, content] of Object.entries(kinds)) {
    const answer = await node.request("POST", "/api/import?layer=shelter", content);
    assert.deepEqual(unchanged(answer.json), [3, 3], `${kind}: ${answer.bytes}`);
  }
  assert.equal((await node.get("/api/layers/shelter")).fields.length, 16);
});

test("a new layer's types lose nothing, and its text is as typed", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const list = [
    "名称,人数,面積,〒,管理,記号,指定日,備考",
    '髙橋宅 ,"1,200",1.5,9280001,007,①,令和元年5月1日,段差５㎝ ﾊﾞｽ可',
    '"第二"校,３,2,9280002,12,②,平成20.4.1,5" の管',
  ];
  const report = node.import(fleet.file("一覧.csv", encoded(list.join("\r\n"), "CP932")), "--layer", "list");
  assert.match(report.warnings.join(), /no column gives a position/);
  assert.deepEqual(rowsOf(node, "list", "名称"), [
    {
      名称: '"第二"校',
      人数: 3,
      面積: 2,
      "〒": "9280002",
      管理: "12",
      記号: "②",
      指定日: "2008-04-01",
      備考: '5" の管',
      at: null,
    },
    {
      名称: "髙橋宅 ",
      人数: 1200,
      面積: 1.5,
      "〒": "9280001",
      管理: "007",
      記号: "①",
      指定日: "2019-05-01",
      備考: "段差５㎝ ﾊﾞｽ可",
      at: null,
    },
  ]);
});

test("a time with no zone is in the node's", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  fleet.file("post/xics.toml", 'zone = "+08:00"\n');
  node.import(fleet.file("shelter.csv", "名称,開設日時\na,令和6年1月1日 16時10分\n"));
  assert.equal(rowsOf(node, "shelter")[0].opened_at, "2024-01-01T08:10:00Z");
});

test("every row is accounted for, and a rejected one has its line", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const list = [
    "避難所一覧",
    "名称,収容人数,開設日時,緯度,経度",
    '"二行の\n名",1,,37,137',
    "a,多数,,37,137",
    "b,1,01/02/2024,37,137",
    "c,1,200,,37,137",
    "d,1,,37,",
    "e,1,R5.2.29,37,137",
    '"f,1,,37,137',
    "g,1,,37,137",
    "h,1",
  ];
  const report = importWithRejections(node, fleet.file("a.csv", list.join("\n")), "--layer", "shelter");
  assert.deepEqual([report.read, report.created, report.rejected], [9, 7, 2]);
  const expected = [
    /rejected line 7: it has 6 cells/,
    /rejected line 12: .*cut short/,
    /line 1 is above the header/,
    /added to it: 位置の記載/,
    /line 5: capacity.*多数.*kept as typed/,
    /line 6: opened_at/,
    /line 8: .*half.*unplaced/,
    /line 9: opened_at/,
  ];
  for (const [index, pattern] of expected.entries()) assert.match(report.warnings[index], pattern);
  const dittos = importWithRejections(
    node,
    fleet.file("b.csv", '名称,住所,備考\na,",x\nb,",y\n'),
    "--layer",
    "shelter",
  );
  assert.match(dittos.warnings[0], /line 2: a quotation mark joins it with the rows down to line 3/);
});

test("what is ambiguous is refused, naming the option that settles it", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const cases = [
    [Buffer.from("name,lat,lon\ncaf\xE9s,37,137\n", "latin1"), "--encoding", "cp1252"],
    ["名称,2023,2024,2025\na,1,2,3\n", "--header-row", "1"],
    ["name,X,Y\na,-35000,-6000\n", "--crs", "jgd2011:9"],
    ["name,緯度,lat,経度\na,37,37,137\n", "--column", "lat=@lat"],
    [
      workbook({
        "1日": [
          ["名称", "住所"],
          ["a", "b"],
        ],
        "2日": [
          ["名称", "住所"],
          ["c", "d"],
        ],
      }),
      "--sheet",
      "2日",
    ],
  ];
  for (const [index, [content, option, value]] of cases.entries()) {
    const file = fleet.file(`list${index}`, content);
    assertRefused(node, file, [], new RegExp(option));
    assert.equal(node.import(file, option, value).created, 1);
  }
  const damaged = Buffer.concat([Buffer.from(clean), Buffer.from([0x93, 0x8c, 0x0a])]);
  assertRefused(node, fleet.file("damaged.csv", damaged), [], /line 6: the file is UTF-8 up to here/);
  assertRefused(node, fleet.file("zero.csv", clean.replace("能登", "\0")), [], /line 5 has a zero byte/);
  for (const padding of ["\0", "0\0"])
    assertRefused(
      node,
      fleet.file("padded.csv", clean.replace("136.9", `136.9${padding}`)),
      [],
      /line 2 has a zero byte/,
    );
  const commented = `// 避難所\n${JSON.stringify({ type: "FeatureCollection", features: [] })}`;
  assertRefused(node, fleet.file("commented.geojson", commented), [], /before the GeoJSON begins/);
  assertRefused(node, fleet.file("prose.txt", "hello\nfirst, second\n"), [], /no rows/);
  assertRefused(node, fleet.file("old.xls", Buffer.from("d0cf11e0a1b11ae1", "hex")), [], /Save it as \.xlsx/);
  assertRefused(node, fleet.file("c.csv", clean), ["--column", "住処=address"], /no column "住処"/);
});

test("positions are read in every form and datum", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  // Japan's geodetic origin, whose place is defined in both datums. Zone 9's origin is 36° N, 139° 50′ E.
  const origin = [139 + 44 / 60 + 28.8869 / 3600, 35 + 39 / 60 + 29.1572 / 3600];
  const forms = [
    ["緯度,経度", "35度39分29秒1572,139度44分28秒8869", 0.01],
    ["緯度,経度", "353929.1572,1394428.8869", 0.01],
    ["緯度経度", '"35.658099, 139.741357"', 0.2],
    ["UTM", "54S UE 8607 4675", 12],
    ["形", "POINT Z (139.741357 35.658099 24)", 0.2],
    ["緯度(日本測地系),経度(日本測地系)", "35 39 17.5148,139 44 40.5020", 3],
    ["緯度,経度", "35:39:17.5148,139:44:40.5020", 3, "--crs", "tokyo"],
    ["X,Y", '"-37,928.2",-8327.7', 1, "--crs", "jgd2011:9"],
    ["X座標,Y座標,系", "-37928.2,-8327.7,9", 1],
    ["Y,X", "-8327.7,-37928.2", 1, "--crs", "EPSG:2451"],
    ["X,Y", "-8327.7,-37928.2", 1, "--crs", "jgd2000:9", "--axes", "swap"],
    ["北,東", "35.658099,139.741357", 0.2, "--column", "北=@lat", "--column", "東=@lon"],
  ];
  for (const [index, [columns, cells, metres, ...flags]] of forms.entries()) {
    node.import(fleet.file("p.csv", `name,${columns}\na,${cells}\n`), "--layer", `p${index}`, ...flags);
    assertNear(rowsOf(node, `p${index}`)[0].at, origin, metres, `${columns} ${cells}`);
  }
  // Nikko's latitude is in zone 9, but as far east of the origin is the sea.
  const report = node.import(
    fleet.file("s.csv", "name,X,Y\na,-20000,180000\n"),
    "--layer",
    "swapped",
    "--crs",
    "jgd2011:9",
  );
  assert.match(report.warnings.join(), /axes were swapped/);
  assertNear(rowsOf(node, "swapped")[0].at, [139.607, 37.622], 200);
});

test("a workbook is read as Excel shows it", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const furigana = { si: '<r><t>第一</t></r><r><t>小学校</t></r><rPh sb="0" eb="2"><t>ダイイチ</t></rPh>' };
  const list = (days) => [
    ["避難所一覧"],
    [],
    ["地区", "名称", "〒", "指定日", "開設", "受付", "人数", "緯度", "経度"],
    [
      "河井",
      furigana,
      { n: 600001, format: '000"-"0000' },
      { n: days, format: 58 },
      { n: days + 0.673611111111111, format: "yyyy/m/d\\ h:mm" },
      { n: 0.375, format: 20 },
      { n: 1200, format: '#,##0"人"' },
      37.390000000000001,
      136.9,
    ],
    [
      null,
      "公民館_x000D_",
      "001",
      { n: days + 1, format: '[$-411]ggge"年"m"月"d"日"' },
      null,
      null,
      { raw: "<f>1+2</f><v>3</v>" },
    ],
  ];
  const expected = [
    { 地区: "河井", 名称: "公民館\r", "〒": "001", 指定日: "2024-01-02", 開設: null, 受付: null, 人数: 3, at: null },
    {
      地区: "河井",
      名称: "第一小学校",
      "〒": "060-0001",
      指定日: "2024-01-01",
      開設: "2024-01-01T07:10:00Z",
      受付: "9:00",
      人数: 1200,
      at: [136.9, 37.39],
    },
  ];
  const sheets = { 一覧: list(45292), 表紙: [["輪島市"]], 旧: list(1) };
  const report = node.import(
    fleet.file("a.xlsx", workbook(sheets, { merged: ["A4:A5"], hidden: ["旧"] })),
    "--layer",
    "book",
  );
  assert.deepEqual(rowsOf(node, "book", "名称"), expected);
  assert.match(report.warnings.join(), /hidden sheet "旧".*"表紙" was not read.*row 1 is above/);
  const mac = workbook({ 一覧: list(45292 - 1462) }, { merged: ["A4:A5"], from1904: true });
  assert.deepEqual(unchanged(node.import(fleet.file("b.xlsx", mac), "--layer", "book")), [2, 2]);
  const uncalculated = workbook({
    一覧: [
      ["名称", "人数"],
      ["a", { raw: "<f>1+2</f>" }],
    ],
  });
  assert.match(
    node.import(fleet.file("c.xlsx", uncalculated), "--layer", "book").warnings.join(),
    /a formula had no result in 1 cell \(first: B2\).*row 2: 人数 must be a whole number, not "=1\+2"/,
  );
});

test("a dry run reports what an import would do, and writes nothing", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const file = fleet.file("new.csv", clean);
  const before = await node.status();
  const { preview, ...report } = node.import(file, "--dry-run", "--column", "電話番号=-");
  assert.equal((await node.status()).digest, before.digest);
  assert.equal(await node.has("/api/layers/new"), false);
  assert.deepEqual(
    [preview.format, preview.placed, preview.unplaced, preview.bbox],
    ["CSV", 2, 1, [136.9, 37.39, 137.26, 37.4375]],
  );
  assert.deepEqual(
    preview.columns.map(({ target }) => target),
    ["施設名称", "住所", "開設状況", "収容定員数", "開設日時", "@lat", "@lon"],
  );
  assert.deepEqual(node.import(file, "--column", "電話番号=-"), report);
  assert.equal(node.features("new").length, 3);
});

test("a newer list changes only what its source changed", async (t) => {
  const fleet = fleetFor(t);
  const node = await fleet.start("post");
  const send = (text) => node.import(fleet.file("list.csv", text), "--layer", "shelter", "--key", "番号");
  const list = (evacuees, phone) => `番号,名称,避難者数,電話番号,緯度,経度\n001,第一,${evacuees},${phone},37,137\n`;
  const state = () => rowsOf(node, "shelter").map(({ evacuees, phone, at }) => [evacuees, phone, at]);
  send(list(10, "01"));
  const item = `/api/live/collections/shelter/items/${node.features("shelter")[0].id}`;
  await node.patch(item, { evacuees: 20 });
  assert.equal(send(list(10, "02")).updated, 1);
  assert.deepEqual(state(), [[20, "02", [137, 37]]]);
  // The town hall catches up, the unit counts again, and the next list is merely the same as the last.
  assert.equal(send(list(20, "02")).unchanged, 1);
  await node.patch(item, { evacuees: 30 });
  assert.equal(send(list(20, "02")).unchanged, 1);
  assert.deepEqual(state(), [[30, "02", [137, 37]]]);
  assert.deepEqual((await node.get("/api/live/conflicts")).conflicts, []);
  // A list without positions says nothing of them.
  assert.equal(send("番号,電話番号\n001,03\n").updated, 1);
  assert.deepEqual(state(), [[30, "03", [137, 37]]]);
});
