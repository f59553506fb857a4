// The rules by which tools/check-release lets a difference pass, or does not.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { losses } from "./support/shown.mjs";
import { checkCorrections, judge, runFile } from "./support/suites.mjs";

test("an answer may gain keys, but not lose or change one, nor change the length of a list", () => {
  const old = { properties: { victims: 2, note: null }, history: [{ author: "a" }] };
  const against = (change) => losses(old, { ...old, ...change });
  assert.deepEqual(against({ more: 1, history: [{ author: "a", device: "b" }] }), []);
  assert.deepEqual(against({ properties: { victims: "2" } }), [
    'properties victims: 2 became "2"',
    "properties note: null is gone",
  ]);
  assert.deepEqual(against({ properties: { victims: 2, note: {} } }), ["properties note: null became {}"]);
  assert.deepEqual(against({ history: [] }), ["history: 1 entries became 0"]);
  assert.deepEqual(against({ history: [...old.history, ...old.history] }), ["history: 1 entries became 2"]);
});

function resultsOf(t, source) {
  const tree = mkdtempSync(join(tmpdir(), "xics-test-"));
  t.after(() => rmSync(tree, { recursive: true }));
  writeFileSync(join(tree, "a.test.mjs"), `import { describe, test } from "node:test"; ${source}`);
  return runFile(tree, "a.test.mjs");
}

const entry = (name, more) => ({
  release: "0.1.0",
  file: "a.test.mjs",
  test: name,
  fails_with: "1904",
  reason: "It was wrong.",
  ...more,
});

test("only a listed test that fails in the listed way is let pass, and an idle entry is a failure", async (t) => {
  const results = await resultsOf(
    t,
    `test("passes", () => {});
     test("is skipped", { skip: "needs root" }, () => {});
     describe("a group", () => { test("fails", () => { throw new Error("the year is 1904"); }); });`,
  );
  const names = (verdict) =>
    ["passed", "corrected", "skipped", "failed"].map((kind) => verdict[kind].map(({ test }) => test));
  assert.deepEqual(names(judge(results)), [["passes"], [], ["is skipped"], ["fails"]]);
  assert.deepEqual(names(judge(results, [entry("fails")])), [["passes"], ["fails"], ["is skipped"], []]);
  assert.equal(judge(results).skipped[0].skipped, "needs root");
  const { failed } = judge(results, [entry("passes"), entry("fails", { fails_with: "leap day" }), entry("absent")]);
  assert.deepEqual(
    failed.map(({ error }) => error.match(/but passes|fails otherwise|no such test/)[0]),
    ["but passes", "fails otherwise", "no such test"],
  );
});

test("a file that cannot load, dies or has no test is a failure", async (t) => {
  for (const source of ['import "./absent.mjs";', 'test("dies", () => process.kill(process.pid, "SIGKILL"));', ""])
    assert.equal(judge(await resultsOf(t, source)).failed.length, 1, source);
});

test("an entry needs a reason, a release and one of its files", () => {
  const check = (more) => () => checkCorrections([entry("fails", more)], { "0.1.0": ["a.test.mjs"] });
  check({})();
  assert.throws(check({ reason: " " }), /needs "reason"/);
  assert.throws(check({ release: "0.0.9" }), /names no release/);
  assert.throws(check({ file: "b.test.mjs" }), /names no file/);
});
