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
function book({ spaces = transitional, prefix = "", sharedPrefix = prefix, settings = "", styles = "", shared, rows }) {
  const part = (root, content, name = prefix) =>
    `<~${root} xmlns${name && `:${name}`}="${spaces.main}" xmlns:to="${spaces.relations}" ${extension} ${compatibility}>${content}</~${root}>`.replaceAll(
      "~",
      name && `${name}:`,
    );
  const relation = (id, type, target) =>
    `<Relationship Id="${id}" Type="${spaces.relations}/${type}" Target="${target}"/>`;
  return zip({
    "xl/workbook.xml": part("workbook", `<~sheets><~sheet name="日報" sheetId="1" to:id="s"/></~sheets>${settings}`),
    "xl/_rels/workbook.xml.rels": `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${relation("s", "worksheet", "worksheets/sheet1.xml")}${relation("t", "sharedStrings", "sharedStrings.xml")}${relation("f", "styles", "styles.xml")}</Relationships>`,
    "xl/styles.xml": part("styleSheet", `<~cellXfs><~xf numFmtId="0"/>${styles}</~cellXfs>`),
    "xl/sharedStrings.xml": part("sst", shared.map((text) => `<~si><~t>${text}</~t></~si>`).join(""), sharedPrefix),
    "xl/worksheets/sheet1.xml": part(
      "worksheet",
      `<~sheetData>${rows.map((row) => `<~row>${row}</~row>`).join("")}</~sheetData>`,
    ),
  });
}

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
