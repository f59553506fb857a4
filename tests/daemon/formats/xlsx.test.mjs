// A workbook's elements are known by their namespace. Excel's extensions reuse the names, and libraries pick any prefix.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused, rowsOf, unzipped } from "../support/files.mjs";
import { fleetFor } from "../support/fleet.mjs";
import { zip } from "../support/zip.mjs";

const transitional = {
  main: "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
  relations: "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
};
const strict = {
  main: "http://purl.oclc.org/ooxml/spreadsheetml/main",
  relations: "http://purl.oclc.org/ooxml/officeDocument/relationships",
};
const extension = 'xmlns:x15="http://schemas.microsoft.com/office/spreadsheetml/2010/11/main"';
const compatibility = 'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"';

/** In the parts, `~` stands for the prefix, and shared text may have another. */
function partsOf({
  spaces = transitional,
  prefix = "",
  sharedPrefix = prefix,
  settings = "",
  styles = "",
  shared,
  rows,
}) {
  const part = (root, content, name = prefix) =>
    `<~${root} xmlns${name && `:${name}`}="${spaces.main}" xmlns:to="${spaces.relations}" ${extension} ${compatibility}>${content}</~${root}>`.replaceAll(
      "~",
      name && `${name}:`,
    );
  const relation = (id, type, target) =>
    `<Relationship Id="${id}" Type="${spaces.relations}/${type}" Target="${target}"/>`;
  return {
    "xl/workbook.xml": part("workbook", `<~sheets><~sheet name="日報" sheetId="1" to:id="s"/></~sheets>${settings}`),
    "xl/_rels/workbook.xml.rels": `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${relation("s", "worksheet", "worksheets/sheet1.xml")}${relation("t", "sharedStrings", "sharedStrings.xml")}${relation("f", "styles", "styles.xml")}</Relationships>`,
    "xl/styles.xml": part("styleSheet", `<~cellXfs><~xf numFmtId="0"/>${styles}</~cellXfs>`),
    "xl/sharedStrings.xml": part("sst", shared.map((text) => `<~si><~t>${text}</~t></~si>`).join(""), sharedPrefix),
    "xl/worksheets/sheet1.xml": part(
      "worksheet",
      `<~sheetData>${rows.map((row) => `<~row>${row}</~row>`).join("")}</~sheetData>`,
    ),
  };
}
const book = (options) => zip(partsOf(options));

const text = (index) => `<~c r="${"AB"[index % 2]}${(index >> 1) + 1}" t="s"><~v>${index}</~v></~c>`;
const list = (day, style = 1) => ({
  shared: ["名称", "開設日", "青葉小学校"],
  rows: [text(0) + text(1), `${text(2)}<~c s="${style}"><~v>${day}</~v></~c>`],
});

test("a date is read alike whatever the prefixes and extensions, also when it counts from 1904", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const date = '<~xf numFmtId="14"/>';
  const from1904 =
    '<~workbookPr date1904="1"/><~extLst><~ext><x15:workbookPr chartTrackingRefBase="1"/></~ext></~extLst>';
  const twice =
    '<mc:AlternateContent><mc:Choice Requires="x15"><~xf/></mc:Choice><mc:Fallback><~xf/></mc:Fallback></mc:AlternateContent>';
  for (const [layer, parts] of Object.entries({
    from_1904: { ...list(43830), styles: date, settings: from1904 },
    prefixed: { ...list(43830), styles: date, settings: from1904, prefix: "x" },
    strict: { ...list(45292), styles: date, spaces: strict },
    foreign_1904: { ...list(45292), styles: date, settings: '<x15:workbookPr date1904="1"/>' },
    style_given_twice: { ...list(45292, 2), styles: twice + date },
  })) {
    node.import(fleet.file(`${layer}.xlsx`, book(parts)));
    assert.deepEqual(rowsOf(node, layer), [{ 名称: "青葉小学校", 開設日: "2024-01-01", at: null }], layer);
  }
  assertRefused(
    node,
    fleet.file("cut.xlsx", book({ ...list(1), settings: "\n<~a>" })),
    [],
    /"xl\/workbook.xml": its XML is damaged at line 2/,
  );
});

test("a template's cells are filled whatever their prefixes, and nothing else is taken for a cell", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const lookalikes = `<!-- <~c t="inlineStr"><~is><~t>{{oops}}</~t></~is></~c> --><x15:c><x15:is><x15:t>{{oops}}</x15:t></x15:is></x15:c>`;
  for (const [prefix, sharedPrefix] of [
    ["", "x"],
    ["x", ""],
  ]) {
    const template = book({
      prefix,
      sharedPrefix,
      settings: '<~calcPr calcId="1"></~calcPr>',
      shared: ["名称", "備考", "<![CDATA[{{node}} <1>]]>", "{{ask 備考}}"],
      rows: [text(0) + text(1), text(2) + text(3) + lookalikes],
    });
    const { id } = (await post.call("POST", `/api/live/reports?name=daily${prefix}`, template)).json;
    const filled = await post.call("POST", `/api/live/reports/${id}/fill`, { answers: { 備考: 'a & "b"' } });
    const file = fleet.file(`filled${prefix}.xlsx`, filled.bytes);
    post.import(file);
    assert.deepEqual(rowsOf(post, `filled${prefix}`), [{ 名称: "post <1>", 備考: 'a & "b"', at: null }]);
    assert.ok(unzipped(file, "xl/worksheets/sheet1.xml").includes(lookalikes.replaceAll("~", prefix && `${prefix}:`)));
    assert.match(unzipped(file, "xl/workbook.xml").toString(), /calcPr fullCalcOnLoad="1" calcId="1">/);
  }
});

const SHEET = "xl/worksheets/sheet1.xml";
const LINKS = "xl/_rels/workbook.xml.rels";
const inEach = (change) => (parts) =>
  Object.fromEntries(Object.entries(parts).map(([name, content]) => [name, change(content)]));
const edited = (name, from, to) => (parts) => ({ ...parts, [name]: parts[name].replaceAll(from, to) });
const moved =
  (from, to) =>
  ({ [from]: content, ...others }) => ({ ...others, [to]: content });
const mainPartAt = (target) => (parts) => ({
  ...parts,
  "_rels/.rels": `<Relationships><Relationship Id="m" Type="${transitional.relations}/officeDocument" Target="${target}"/></Relationships>`,
});
const quirks = {
  misnamed_encoding: [inEach((part) => `<?xml version="1.0" encoding="utf8"?>${part}`)],
  blank_first_line: [inEach((part) => `\r\n<?xml version="1.0"?>${part}`)],
  bare_doctype: [edited(SHEET, "<worksheet", "<!DOCTYPE worksheet><worksheet")],
  padded: [inEach((part) => `${part}\0\0`)],
  strings_renamed: [moved("xl/sharedStrings.xml", "xl/text.xml"), edited(LINKS, "sharedStrings.xml", "text.xml")],
  other_case: [moved("xl/sharedStrings.xml", "xl/SharedStrings.xml"), moved(SHEET, "XL/Worksheets/Sheet1.XML")],
  dotted_targets: [edited(LINKS, 'Target="', 'Target="../xl/./')],
  sheet_elsewhere: [moved(SHEET, "day 1.xml"), edited(LINKS, "worksheets/sheet1.xml", "/day%201.xml")],
  book_renamed: [
    moved("xl/workbook.xml", "xl/book.xml"),
    moved(LINKS, "xl/_rels/book.xml.rels"),
    mainPartAt("xl/book.xml"),
  ],
  main_part_misnamed: [mainPartAt("xl/absent.xml")],
  small_addresses: [edited(SHEET, / r="\w+"/g, (address) => address.toLowerCase())],
};

test("a workbook is read and filled wherever its parts lie, and however carelessly they were written", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const plain = partsOf({ shared: ["名称", "備考", "𠮷田", "{{node}}"], rows: [text(0) + text(1), text(2) + text(3)] });
  for (const [name, changes] of Object.entries(quirks)) {
    const workbook = zip(changes.reduce((parts, change) => change(parts), plain));
    post.import(fleet.file(`${name}.xlsx`, workbook));
    assert.deepEqual(rowsOf(post, name), [{ 名称: "𠮷田", 備考: "{{node}}", at: null }], name);

    const { id } = (await post.call("POST", `/api/live/reports?name=${name}`, workbook)).json;
    const filled = await post.call("POST", `/api/live/reports/${id}/fill`, { answers: {} });
    post.import(fleet.file(`filled_${name}.xlsx`, filled.bytes));
    assert.deepEqual(rowsOf(post, `filled_${name}`), [{ 名称: "𠮷田", 備考: "post", at: null }], name);
  }
  assert.match(unzipped(fleet.path("filled_misnamed_encoding.xlsx"), SHEET).toString(), /^<\?xml [^>]*"UTF-8"/);
  assert.match(unzipped(fleet.path("filled_padded.xlsx"), SHEET).toString(), />$/);

  const withEntity = edited(SHEET, "<worksheet", '<!DOCTYPE worksheet [<!ENTITY e "x">]><worksheet')(plain);
  assertRefused(post, fleet.file("entity.xlsx", zip(withEntity)), [], /has a DTD/);
  const letter = mainPartAt("word/document.xml")({ "word/document.xml": "<document/>" });
  assertRefused(post, fleet.file("letter.docx", zip(letter)), [], /holds no list or map/);
});
