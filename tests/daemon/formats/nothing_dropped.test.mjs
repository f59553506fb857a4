// Every text value of every sample is in the result, or in a warning. The values are found without the code under test.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { membersOf, unzipped } from "../support/files.mjs";
import { readerFor, sample, sampleFolder } from "../support/samples.mjs";

// These are read as something else, which the other tests check: a time, and the parts of a position.
const CONVERTED = ["令和6年3月5日正午"];

// The samples' own words are Japanese, phone numbers and mail addresses. The rest is numbers and the formats' keywords.
const WORDS = /[^\0-~]|^0\d+-\d+-\d+$|@/;
// The readings that Excel keeps from typing are no value of their cell.
const FURIGANA = /<rPh.*?<\/rPh>/g;

const unescaped = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(code));
const textsInMarkup = (markup) => [...markup.matchAll(/>([^<]+)</g)].map(([, text]) => unescaped(text));

function textsIn(name) {
  const file = sample(name);
  if (/\.(kmz|xlsx)$/.test(name))
    return membersOf(file)
      .filter((member) => /\.kml$|worksheets\/[^/]+$|sharedStrings/.test(member))
      .flatMap((member) => textsInMarkup(unzipped(file, member).toString().replace(FURIGANA, "")));
  const text = readFileSync(file, "utf8");
  if (name.endsWith(".csv")) return text.split(/[,"\n]/);
  return name.endsWith(".geojson") ? text.split('"') : textsInMarkup(text);
}

test("every text value in a source file is in the result or in a warning", async (t) => {
  const { node, read } = await readerFor(t);
  let checked = 0;
  for (const name of readdirSync(sampleFolder).filter((each) => !each.endsWith(".zip"))) {
    const sheets = name.startsWith("gml") ? ["--sheet", "*"] : [];
    const { rows, warnings, layers } = await read(sample(name), ...sheets);
    const { preview } = node.import(sample(name), "--dry-run", ...sheets);
    const positionHeaders = preview.columns.filter(({ target }) => target.startsWith("@")).map((each) => each.name);
    const result = JSON.stringify([rows, warnings, positionHeaders, await node.get(`/api/layers/${layers[0]}`)]);
    for (const text of textsIn(name).filter((each) => WORDS.test(each) && !CONVERTED.includes(each))) {
      assert.ok(result.includes(text.trim()), `${name} lost ${text}: ${result}`);
      checked++;
    }
  }
  assert.ok(checked > 150, `only ${checked} values were found`);
});
