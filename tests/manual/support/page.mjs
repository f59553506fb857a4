// Reads a first-day page as the steps that its reader takes. docs/developers/manual.md gives the conventions.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../daemon/support/fleet.mjs";

export const BOXES = ["post", "unit-1"];
export const PAGES = { en: "docs/first-day.md", ja: "docs/first-day.ja.md" };
const OUTCOME = /^You should see|成功です/;

const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const labelsIn = (text) => all(text, /\*\*(.+?)\*\*/g);
const codeIn = (text) => all(text, /`([^`\n]+)`/g);

/** The steps of one paragraph, list or fenced block, which follows the paragraph `before`. */
function stepsOf(block, before) {
  const [, kind, body] = block.match(/^```(\w*)\n([\s\S]*)\n```$/) ?? [];
  if (kind === "sh") {
    const boxes = codeIn(before).filter((name) => BOXES.includes(name));
    assert.ok(boxes.length > 0, `the line before these commands names no box:\n${body}`);
    return [{ kind: "commands", boxes, lines: body.split("\n") }];
  }
  if (kind === "text") return [{ kind: "answer", text: body }];
  assert.equal(kind, undefined, `a block that is neither sh nor text would not be tested:\n${block}`);
  if (/^\d+\. /.test(block))
    return block
      .split(/\n(?=\d+\. )/)
      .map((item) => ({ kind: "action", item, labels: labelsIn(item), value: codeIn(item)[0] }));
  if (block.startsWith("![")) return [{ kind: "picture", file: block.match(/\]\((.+)\)$/)[1] }];
  if (OUTCOME.test(block) && labelsIn(block).length > 0) {
    const [sentence] = block.split(/\.\s|。/);
    return [{ kind: "screen", texts: [...labelsIn(sentence), ...codeIn(sentence)] }];
  }
  return [];
}

export function readPage(language) {
  const text = readFileSync(join(root, PAGES[language]), "utf8");
  const blocks = all(text, /(^```[\s\S]*?^```|(?:^.+\n)+)/gm).map((block) => block.trim());
  const steps = blocks.flatMap((block, index) => stepsOf(block, blocks[index - 1]));
  const addressSteps = steps.filter(({ lines }) => lines?.[0] === "hostname -I");
  return {
    steps,
    /** Each box's address, as the page shows it. */
    addresses: Object.fromEntries(addressSteps.map((step) => [step.boxes[0], steps[steps.indexOf(step) + 1].text])),
    labels: labelsIn(text),
    /** The commands that stand in sentences and tables: those for when something has gone wrong. */
    remedies: codeIn(text).filter((code) => code.startsWith("sudo ")),
    /** What those tables say that the program prints. */
    complaints: all(text, /“(.+?)”/g),
  };
}
