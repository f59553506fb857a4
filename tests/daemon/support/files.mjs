// Files as town halls' programs write them, made without the code under test.
import assert from "node:assert/strict";
import { must } from "./fleet.mjs";
import { zip } from "./zip.mjs";

export const encoded = (text, charset) => must("iconv", ["-f", "UTF-8", "-t", charset], { input: text }).bytes;

export const unzipped = (file, member) => must("unzip", ["-p", file, member]).bytes;
export const membersOf = (file) => must("unzip", ["-Z1", file]).out.trim().split("\n");

/** A layer's features without their ids, in the order of a property. */
export function rowsOf(node, layer, by = "name", ...flags) {
  return node
    .features(layer, ...flags)
    .map(({ geometry, properties: { _pub, ...properties } }) => ({ ...properties, at: geometry?.coordinates ?? null }))
    .sort((a, b) => (String(a[by]) < String(b[by]) ? -1 : 1));
}

export function assertNear(actual, expected, metres, what = "") {
  const apart = Math.hypot(
    (actual[0] - expected[0]) * Math.cos((expected[1] * Math.PI) / 180),
    actual[1] - expected[1],
  );
  assert.ok(apart * 111_200 <= metres, `${what} ${actual} is ${apart * 111_200} m from ${expected}`);
}

/** The import must fail as a whole, saying this. */
export function assertRefused(node, file, flags, message) {
  const { status, out, err } = node.attempt(["import", file, ...flags]);
  assert.match(err, message);
  assert.deepEqual([status, out], [1, ""]);
}

/** The report of an import that rejects some rows. */
export function importWithRejections(node, file, ...flags) {
  const { status, out, err } = node.attempt(["import", file, "--json", ...flags]);
  assert.equal(status, 1, err);
  return JSON.parse(out);
}

// LibreOffice opens no workbook without these.
const PACKAGE = "http://schemas.openxmlformats.org/package/2006";
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const SHEETS = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';

/**
 * An xlsx from { name: rows }. A cell is text, a number, or { n, format }, { si: XML }, { raw: XML }.
 * `merged` lists ranges of the first sheet.
 */
export function workbook(sheets, { merged = [], from1904 = false, hidden = [] } = {}) {
  const strings = [];
  const formats = [0];
  const cell = (given, address) => {
    if (given === null) return "";
    if (given.raw) return `<c r="${address}">${given.raw}</c>`;
    if (typeof given === "string" || given.si)
      return `<c r="${address}" t="s"><v>${strings.push(given.si ?? `<t>${given}</t>`) - 1}</v></c>`;
    return `<c r="${address}" s="${given.format ? formats.push(given.format) - 1 : 0}"><v>${given.n ?? given}</v></c>`;
  };
  const row = (cells, index) =>
    `<row r="${index + 1}">${cells.map((each, column) => cell(each, String.fromCharCode(65 + column) + (index + 1))).join("")}</row>`;
  const names = Object.keys(sheets);
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`;
  const merges = merged.map((range) => `<mergeCell ref="${range}"/>`).join("");
  const tab = (name, index) =>
    `<sheet name="${name}" sheetId="${index + 1}" r:id="s${index}" state="${hidden.includes(name) ? "hidden" : "visible"}"/>`;
  const parts = names.map((name, index) => [
    `xl/worksheets/sheet${index + 1}.xml`,
    `<worksheet ${SHEETS}><sheetData>${sheets[name].map(row).join("")}</sheetData><mergeCells>${index === 0 ? merges : ""}</mergeCells></worksheet>`,
  ]);
  const custom = formats.map((format, index) =>
    typeof format === "string"
      ? `<numFmt numFmtId="${176 + index}" formatCode="${format.replaceAll('"', "&quot;")}"/>`
      : "",
  );
  const styles = formats.map(
    (format, index) => `<xf numFmtId="${typeof format === "string" ? 176 + index : format}"/>`,
  );
  return zip({
    "[Content_Types].xml": `<Types xmlns="${PACKAGE}/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/><Override PartName="/xl/workbook.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"/><Override PartName="/xl/worksheets/sheet1.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/></Types>`,
    "_rels/.rels": `<Relationships xmlns="${PACKAGE}/relationships">${relation("w", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook ${SHEETS} xmlns:r="${RELATIONS}"><workbookPr date1904="${+from1904}"/><sheets>${names.map(tab).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships xmlns="${PACKAGE}/relationships">${names.map((_, index) => relation(`s${index}`, "worksheet", `worksheets/sheet${index + 1}.xml`)).join("")}${relation("t", "sharedStrings", "sharedStrings.xml")}${relation("f", "styles", "styles.xml")}</Relationships>`,
    ...Object.fromEntries(parts),
    "xl/sharedStrings.xml": `<sst ${SHEETS}>${strings.map((each) => `<si>${each}</si>`).join("")}</sst>`,
    "xl/styles.xml": `<styleSheet ${SHEETS}><numFmts>${custom.join("")}</numFmts><cellStyleXfs><xf numFmtId="0"/></cellStyleXfs><cellXfs>${styles.join("")}</cellXfs></styleSheet>`,
  });
}
