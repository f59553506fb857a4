// Runs the parts of tools/check-release against each release that it has built, and sums up.
//   node check.mjs --release=VERSION=FOLDER... [PART...]
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { program, root } from "../../daemon/support/fleet.mjs";
import { checkCorrections, filesUnder, judge, runFiles } from "../support/suites.mjs";

const PARTS = ["folder", "sync", "power", "tablet", "tests", "browser"];

/** The release's own files of tests, but for those that need an ARM build, a package or a release before it. */
function testsOf({ source }) {
  const runsHere = (path) => path.endsWith(".test.mjs") && !/\/(cross|released)\//.test(path);
  const files = filesUnder(source, "tests").filter(runsHere);
  const inBrowser = (path) => path.includes("/web/");
  return { tests: files.filter((path) => !inBrowser(path)).sort(), browser: files.filter(inBrowser).sort() };
}

/** A copy of the release's tree with the new manual page, since a test looks there for each command of the program. */
function stage({ source }) {
  const tree = mkdtempSync(join(tmpdir(), "xics-released-"));
  process.on("exit", () => rmSync(tree, { recursive: true, force: true }));
  cpSync(source, tree, { recursive: true, filter: (path) => basename(path) !== "node_modules" });
  for (const lock of filesUnder(source, "tests").filter((path) => path.endsWith("/package-lock.json")))
    symlinkSync(join(source, dirname(lock), "node_modules"), join(tree, dirname(lock), "node_modules"));
  const manualIn = (top) => filesUnder(top, "docs").find((path) => basename(path) === "xics.1");
  cpSync(join(root, manualIn(root)), join(tree, manualIn(tree)));
  return tree;
}

/** A release's tests look for the PostgreSQL of their own day. */
function postgres() {
  const folder = "/usr/lib/postgresql";
  const servers = existsSync(folder) ? readdirSync(folder).sort((a, b) => b - a) : [];
  const found = servers.map((version) => join(folder, version, "bin")).find((bin) => existsSync(join(bin, "initdb")));
  return process.env.XICS_POSTGRES ?? found;
}

async function runPart(release, part, corrections) {
  const onFile = (results) => {
    const failed = results.filter(({ error }) => error).length;
    console.error(`${release.version} ${part}: ${results[0].file}${failed ? `, ${failed} failing` : ""}`);
  };
  const files = testsOf(release)[part];
  if (!files) {
    const env = { XICS_RELEASE: release.folder };
    return judge(await runFiles(root, [`tests/release/released/${part}.test.mjs`], { atOnce: 1, env, onFile }));
  }
  if (files.length === 0) throw new Error(`${release.source} has no files for the part "${part}"`);
  const options = { atOnce: part === "tests" ? 3 : 2, env: { XICS_POSTGRES: postgres() }, onFile };
  const listed = corrections.filter((entry) => entry.release === release.version && files.includes(entry.file));
  return judge(await runFiles(stage(release), files, options), listed);
}

function printSummary(rows) {
  for (const { failed } of rows)
    for (const { file, test, error } of failed)
      console.log(`\nFAILED ${file}: ${test}\n${error.split("\n").slice(0, 30).join("\n").replaceAll(/^/gm, "    ")}`);
  console.log(`\nThe new program is ${program}`);
  for (const { version, part, seconds, ...verdict } of rows) {
    const counts = ["passed", "corrected", "skipped", "failed"]
      .filter((kind) => kind === "passed" || verdict[kind].length > 0)
      .map((kind) => `${verdict[kind].length} ${kind}`);
    const word = verdict.failed.length > 0 ? "FAILED" : "ok    ";
    console.log(`${word} ${version} ${part.padEnd(7)} ${counts.join(", ")}, in ${seconds} s`);
    for (const { test, reason } of verdict.corrected) console.log(`         corrected: ${test} (${reason})`);
    for (const { test, skipped } of verdict.skipped) console.log(`         skipped: ${test} (${skipped})`);
    for (const { test } of verdict.failed) console.log(`         failed: ${test}`);
    for (const { note } of verdict.notes) console.log(`         ${note}`);
  }
}

const options = { release: { type: "string", multiple: true } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const releases = values.release.map((text) => {
  const [, version, folder] = text.match(/^([^=]+)=(.+)$/);
  return { version, folder, source: join(folder, "source") };
});
let corrections;
try {
  corrections = JSON.parse(readFileSync(join(root, "tests/release/corrected.json")));
  const filesOf = (release) => [release.version, Object.values(testsOf(release)).flat()];
  checkCorrections(corrections, Object.fromEntries(releases.map(filesOf)));
} catch (error) {
  console.error(`check-release: tests/release/corrected.json: ${error.message}`);
  process.exit(1);
}

const parts = PARTS.filter((part) => positionals.length === 0 || positionals.includes(part));
const rows = [];
for (const release of releases)
  for (const part of parts) {
    const began = performance.now();
    const verdict = await runPart(release, part, corrections);
    rows.push({ version: release.version, part, seconds: Math.round((performance.now() - began) / 1000), ...verdict });
  }
printSummary(rows);
const failures = rows.flatMap(({ failed }) => failed).length;
const scope = parts.length < PARTS.length ? `, in ${parts.length} of ${PARTS.length} parts` : "";
console.log(failures > 0 ? `The release check failed${scope}.` : `The release check passed${scope}.`);
process.exitCode = failures > 0 ? 1 : 0;
