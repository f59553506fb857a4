// The catalogue of the node's messages, its check and the engine that reads it.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { catalogue, catalogueFiles } from "../../../daemon/web/node-messages.mjs";
import { textsIn } from "../../../tools/lib/cpp-texts.mjs";
import { messageFaults, nodeTexts } from "../../../tools/lib/messages.mjs";

const root = fileURLToPath(new URL("../../../", import.meta.url));
const { buildSync } = createRequire(`${root}daemon/web/`)("esbuild");
const engine = buildSync({
  entryPoints: [`${root}daemon/web/src/core/message-catalogue.ts`],
  format: "esm",
  write: false,
});
const { MessageCatalogue, say } = await import(
  `data:text/javascript,${encodeURIComponent(engine.outputFiles[0].text)}`
);

const shipped = new MessageCatalogue(catalogue);
const NAMES = { capacity: "収容定員数", shelter: "避難所" };

function translated(text, language = "ja") {
  const reading = shipped.read(text);
  return (
    reading && say(reading, language, (kind, value) => (["field", "layer"].includes(kind) && NAMES[value]) || value)
  );
}

test("every message of the node has Japanese with its blanks, and no entry is stale", () => {
  assert.deepEqual(messageFaults(nodeTexts(root), catalogueFiles), []);
});

test("the check finds texts however they are written, and names each kind of fault", () => {
  const source = `// "a comment"
    fail(Errc::io, "cut {} "
                   "in \\"two\\"", f('"', 1'000));
    throw Error{code, "not " + shown(text) + R"( "raw")"};`;
  const texts = textsIn(source).map(({ text }) => ({ text, file: "a.cpp", isMessage: text.length > 1 }));
  assert.deepEqual(messageFaults(texts, { "a.json": { "gone {}": "なし {0}", 'cut {} in "two"': "半分 {1}" } }), [
    'a.json: "gone {}": the source no longer has it',
    'a.json: "cut {} in \\"two\\"": it must have exactly the blanks [{0}]',
    "No Japanese for these, of a.cpp:",
    '  "not {} \\"raw\\"": "",',
  ]);
});

test("each entry is read back as itself, under a place too", () => {
  const samples = {
    count: "3 features",
    number: "7",
    phrase: "is empty",
    message: "the file is empty",
    quote: '"the file is empty"',
  };
  const misread = [];
  for (const [format, words] of Object.entries(catalogue).filter(([format]) => /[a-z]/.test(format))) {
    const japanese = words.ja ?? words;
    let position = 0;
    const text = format.replace(/\{\{|\}\}|\{(\d*)(?::[^{}]*)?\}/g, (blank, index) => {
      if (index === undefined) return blank[0];
      return samples[new RegExp(`\\{${index || position++}:(\\w+)`).exec(japanese)?.[1]] ?? "東";
    });
    const placed = translated(`cannot import "a.csv": ${text}`);
    if (shipped.read(text)?.entry.ja !== japanese || !placed?.endsWith(translated(text))) misread.push([text, placed]);
  }
  assert.deepEqual(misread, []);
});

test("places, nested causes, counts and names are all translated", () => {
  for (const [english, japanese] of [
    [
      'rejected "表1", row 5: capacity must be a whole number, not "多数"',
      '取り込めません（"表1"、5 行目）: 「収容定員数」の "多数" は数ではありません。整数にしてください',
    ],
    [
      'cannot import "a.zip": "b.geojson": line 3, byte 80: expected : after a name',
      '"a.zip" を取り込めません: "b.geojson": 3 行目（80 バイト目）: 名前の後に「:」が必要です',
    ],
    [
      "1,204 features had no capacity, which is required (first: line 2)",
      "1,204 件は必須の「収容定員数」が空です（2 行目 など）",
    ],
    [
      "1 feature had an altitude, which was dropped (feature 4 (line 9))",
      "1 件にあった高さは取り込みません（4 件目（9 行目））",
    ],
    [
      'line 5: "経度" must be degrees, not "y". It was imported as unplaced',
      '5 行目: 「経度」の "y" は使えません。度の数値にしてください。「場所未定」として取り込みます',
    ],
    ["capacity is required, so it cannot be empty", "「収容定員数」は必須なので、空にできません"],
    ["cannot write /data/a: No space left on device", "/data/a に書き込むことができません: ディスクに空きがありません"],
    [
      'No sync with unit-2: unit-2 says "the peer belongs to another fleet"',
      "unit-2 と同期できません: unit-2 からの通知: 相手は別のフリートのボックスです",
    ],
  ])
    assert.equal(translated(english), japanese);
  assert.equal(
    translated("2 features had no capacity, which is required (first: line 2)", "en"),
    "2 features had no 収容定員数, which is required (first: line 2)",
  );
});

test("users' text stays as it is, even when it looks like a message or a blank", () => {
  for (const typed of [
    '"the file is empty"',
    '"a: the file is empty, not b"',
    '"{0} $& {1:drop}"',
    '"5" pipe"',
    '"capacity"',
  ])
    assert.equal(
      translated(`rejected line 5: capacity must be a whole number, not ${typed}`),
      `取り込めません（5 行目）: 「収容定員数」の ${typed} は数ではありません。整数にしてください`,
    );
});

test("a message that the catalogue lacks is not half translated", () => {
  for (const text of ["the pump was running as it should", "HTTP 502", "", "避難所: 満員"])
    assert.equal(translated(text), undefined);
});

test("a message with a thousand columns is read", () => {
  const columns = Array.from({ length: 1000 }, (_, index) => `column ${index}`).join(", ");
  assert.equal(
    translated(`cannot import "a": the file has no column "b"; its columns are ${columns}`),
    `"a" を取り込めません: ファイルに列 "b" はありません。列は ${columns} です`,
  );
});
