// LibreOffice makes the user's template and reads the result, so neither depends on our own idea of a workbook.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { workbook } from "../support/files.mjs";
import { agree, feature, fleetFor, must, rescueCase, rescues, until } from "../support/fleet.mjs";
import { zip } from "../support/zip.mjs";

const reports = "/api/live/reports";

function convert(fleet, format, ...files) {
  must("soffice", [
    `-env:UserInstallation=file://${fleet.path("office")}`,
    "--headless",
    "--convert-to",
    format,
    "--outdir",
    fleet.path("out"),
    ...files,
  ]);
}

/** As LibreOffice sees each: its cells' text, with *bold* words marked, and all the rest, which is its formatting. */
function opened(fleet, workbooks) {
  convert(fleet, "fods", ...Object.entries(workbooks).map(([name, bytes]) => fleet.file(`${name}.xlsx`, bytes)));
  return Object.keys(workbooks).map((name) => {
    const xml = readFileSync(fleet.path(`out/${name}.fods`), "utf8").replace(/^[\s\S]*<office:styles>/, "");
    const cell = /<table:(?:covered-)?table-cell([^>]*?)(?:\/>|>([\s\S]*?)<\/table:(?:covered-)?table-cell>)/g;
    const cells = [];
    const withBoldMarked = (_, style, words) =>
      new RegExp(`style:name="${style}"[^>]*>[^>]*fo:font-weight="bold"`).test(xml) ? `*${words}*` : words;
    const formatting = xml.replace(cell, (_, attributes, content = "") => {
      const text = [...content.matchAll(/<text:p>(.*?)<\/text:p>/g)]
        .map(([, line]) => line.replace(/<text:span text:style-name="(\w+)">(.*?)<\/text:span>/g, withBoldMarked))
        .join("\n")
        .replaceAll("**", "");
      if (text)
        cells.push({
          text,
          type: /office:value-type="(\w+)"/.exec(attributes)[1],
          formula: attributes.includes("table:formula"),
        });
      const repeated = Number(/columns-repeated="(\d+)"/.exec(attributes)?.[1] ?? 1);
      return `[${attributes.match(/table:(style-name|number-\w+-spanned)="\w+"/g)}]`.repeat(repeated);
    });
    // The clock in a page's header, and the styles of words, which are numbered as they come.
    const incidental = /<text:(date|time).*?<\/text:\1>|<style:style style:name="T\d+"[\s\S]*?<\/style:style>|\s/g;
    return { cells, formatting: formatting.replace(incidental, "") };
  });
}

const userTemplate = (rows) => `<?xml version="1.0" encoding="UTF-8"?>
<office:document office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.spreadsheet"
 ${["office", "style", "text", "table"].map((name) => `xmlns:${name}="urn:oasis:names:tc:opendocument:xmlns:${name}:1.0"`).join(" ")}
 xmlns:fo="urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0" xmlns:of="urn:oasis:names:tc:opendocument:xmlns:of:1.2">
<office:automatic-styles>
 <style:style style:name="boxed" style:family="table-cell"><style:table-cell-properties fo:background-color="#ffff00" fo:border="2pt solid #ff0000"/>
  <style:paragraph-properties fo:text-align="center"/></style:style>
 <style:style style:name="tall" style:family="table-row"><style:table-row-properties style:row-height="2cm"/></style:style>
 <style:style style:name="bold" style:family="text"><style:text-properties fo:font-weight="bold"/></style:style>
</office:automatic-styles>
<office:body><office:spreadsheet><table:table table:name="日報">${rows
  .map((row) =>
    row.startsWith("=") ? `table:formula="of:${row}">` : `office:value-type="string"><text:p>${row}</text:p>`,
  )
  .map(
    (cell) =>
      `<table:table-row table:style-name="tall"><table:table-cell table:style-name="boxed" table:number-columns-spanned="2" ${cell}</table:table-cell></table:table-row>`,
  )
  .join("")}</table:table></office:spreadsheet></office:body></office:document>`;

const shelter = (properties) => feature({ status: "開設", medical_facility: "なし", toilets: "なし", ...properties });

test("a user's template is filled on another box, and opens in LibreOffice with its formatting intact", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  await post.post("/api/live/incidents", { name: "地震 <1> & _x0041_" });
  for (const [name, evacuees, status] of [
    ["小学校", 120, "開設"],
    ["=1+1", 30, "開設"],
    ["公民館", 7, "閉鎖"],
  ])
    await post.post("/api/live/collections/shelter/items", shelter({ name, evacuees, status }));
  const expected = {
    "{{incident}}": "地震 &lt;1&gt; &amp; _x0041_",
    "{{sum shelter.evacuees where status=開設}}": "150",
    "=[.A2]*3": "450",
    "｛｛ｃｏｕｎｔ　避難所　ｗｈｅｒｅ　避難者数&gt;＝３０｝｝箇所": "2箇所",
    '<text:span text:style-name="bold">計 {{evac</text:span>uees}} 人': "計 *150* 人",
    "{{value shelter.name where evacuees=30}}": "=1+1",
    "{{list shelter.name where status!=開設}}／第{{ask 報}}報": "公民館／第2報",
  };
  convert(fleet, "xlsx", fleet.file("daily.fods", userTemplate(Object.keys(expected))));
  const template = readFileSync(fleet.path("out/daily.xlsx"));
  const { id, questions } = (await post.call("POST", `${reports}?name=${encodeURIComponent("日報")}`, template)).json;
  assert.deepEqual(questions, ["報"]);
  await unit.dial(post);
  await agree(post, unit);
  await until("the template has arrived", async () => !(await unit.get(reports)).reports[1].problem);

  const report = (await unit.call("POST", `${reports}/${id}/fill`, { answers: { 報: "２" } })).bytes;
  const [before, after] = opened(fleet, { template, report });
  assert.deepEqual(
    after.cells.map(({ text }) => text),
    Object.values(expected),
  );
  assert.deepEqual([after.cells[1].type, after.cells[2].formula, after.cells[5].formula], ["float", true, false]);
  assert.match(before.formatting, /#ffff00/);
  assert.equal(after.formatting, before.formatting);
});

test("a total that leaves out words stays a number, and the foot of its sheet says how many", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const list = "名称,開設状況,避難者数\na,開設,約30\nb,開設,120\nc,開設,確認中\n";
  post.import(fleet.file("a.csv", list), "--layer", "shelter");
  const sum = "{{sum shelter.evacuees}}";
  const template = workbook({ a: [[sum], ["{{evacuees}}"]], b: [["{{shelters}}"]] });
  const { id } = (await post.call("POST", `${reports}?name=a`, template)).json;
  const [{ cells }] = opened(fleet, { report: (await post.call("POST", `${reports}/${id}/fill`, {})).bytes });
  const notes = ["避難所の避難者数", "避難者"].map((of) => `※「${of}」の合計は、数でない記入 2 件を含みません。`);
  assert.deepEqual(
    cells.map(({ text }) => text),
    ["120", "120", ...notes, "3"],
  );
  assert.equal(cells[0].type, "float");
});

test("the shipped form 4 takes totals from the map and answers from the user, and reports no zero that it does not know", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  await post.post("/api/drill/incidents", { name: "総合防災訓練" });
  await post.post(rescues.replace("live", "drill"), rescueCase({ victims: 1200, rescued: 4 }));
  const template = (await post.call("GET", "/api/drill/reports/form4/template")).bytes;
  const report = (
    await post.call("POST", "/api/drill/reports/form4/fill", {
      answers: { 報告番号: 3, 重傷: "2", 災害の概況: "一行目\n二行目" },
    })
  ).bytes;
  const [before, after] = opened(fleet, { template, report });
  const texts = after.cells.map(({ text }) => text).join("|");
  assert.match(texts, /^【訓練】災害概況即報\|.*災害名\|総合防災訓練\|報告番号\|第 3 報\|/);
  assert.match(texts, /災害の概況\|一行目\n二行目\|.*救助・搬送済み\|2\|1,200\|4\|住家被害/);
  assert.doesNotMatch(texts, /\{\{|\|0\|/);
  assert.equal(after.formatting, before.formatting);
});

test("a template that cannot be used is refused with the cell and the cause, and nothing is stored", async (t) => {
  const post = await fleetFor(t).start("post");
  const oneCell = (text) =>
    zip({
      "xl/workbook.xml": "<workbook/>",
      "xl/worksheets/a.xml": `<x:c r="B7" t="inlineStr"><x:is><x:t>${text}</x:t></x:is></x:c>`,
    });
  for (const [file, pattern] of [
    [oneCell("{{sum shelter.people}}"), /cell "B7".*shelter has no field "people"/],
    [oneCell("{{count shelter where status=開設中}}"), /"開設中" is no choice of status; they are 未開設, 開設, 閉鎖/],
    [oneCell("{{sum shelter.name}}"), /not a number/],
    [oneCell("{{count nowhere}}"), /no layer "nowhere"/],
    [oneCell("{{incidnet}}"), /it is one of time/],
    [oneCell("{{incident"), /lacks its closing/],
    [oneCell("plain"), /no cell of it has a placeholder/],
    [oneCell("{{time}}").subarray(0, 90), /ZIP/],
    [zip({ "word/document.xml": "" }), /no xlsx workbook/],
    [Buffer.from("name,count\n"), /not an xlsx/],
  ]) {
    const answer = await post.request("POST", `${reports}?name=bad`, file);
    assert.equal(answer.status, 400);
    assert.match(answer.json.detail, pattern);
  }
  assert.equal((await post.status()).revisions, 0);

  for (const text of ["{{time}}", "{{ask second}}"]) await post.call("POST", `${reports}?name=daily`, oneCell(text));
  assert.deepEqual(
    (await post.get(reports)).reports.slice(1).map(({ name, questions }) => [name, questions]),
    [["daily", ["second"]]],
  );
});
