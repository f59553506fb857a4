// Runs files of tests, and judges their results beside a list of corrected wrong results.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const reporter = fileURLToPath(new URL("reporter.mjs", import.meta.url));
/** Only there to end a file that hangs. */
const LIMIT_MS = 30 * 60_000;

export function filesUnder(folder, prefix = "") {
  return readdirSync(join(folder, prefix), { withFileTypes: true }).flatMap((entry) => {
    if (entry.name === "node_modules") return [];
    return entry.isDirectory() ? filesUnder(folder, join(prefix, entry.name)) : [join(prefix, entry.name)];
  });
}

/** [{ file, test, error, skipped } or { file, note }]. A file that ends badly, or has no test, is a failure itself. */
export async function runFile(tree, file, env = {}) {
  const scratch = mkdtempSync(join(tmpdir(), "xics-results-"));
  const report = join(scratch, "report");
  // With that variable a child would report to a test runner above it, and not to the reporter.
  const { NODE_TEST_CONTEXT: _, ...inherited } = process.env;
  const child = spawn(
    process.execPath,
    [`--test-reporter=${reporter}`, `--test-reporter-destination=${report}`, file],
    {
      cwd: tree,
      env: { ...inherited, ...env },
      stdio: ["ignore", "ignore", "pipe"],
      timeout: LIMIT_MS,
    },
  );
  let said = "";
  child.stderr.setEncoding("utf8").on("data", (text) => {
    said = (said + text).slice(-2000);
  });
  const [status, signal] = await once(child, "exit");
  // A daemon that a failed test left behind may still hold the pipe.
  child.stderr.unref();
  const lines = existsSync(report) ? readFileSync(report, "utf8").split("\n").slice(0, -1) : [];
  rmSync(scratch, { recursive: true });
  const results = lines.map((line) => ({ file, ...JSON.parse(line) }));
  const explained = status === 0 || (status === 1 && results.some(({ error }) => error));
  if (!explained || !results.some(({ test }) => test))
    results.push({ file, test: "(the file)", error: `it ended with ${signal ?? status}, or ran no test\n${said}` });
  return results;
}

export async function runFiles(tree, files, { atOnce, env, onFile }) {
  const waiting = [...files];
  const results = [];
  const worker = async () => {
    while (waiting.length > 0) {
      const found = await runFile(tree, waiting.shift(), env);
      onFile(found);
      results.push(...found);
    }
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
  return results;
}

/** Throws unless each entry is whole, and names one of the test files of its release. */
export function checkCorrections(corrections, filesByRelease) {
  for (const entry of corrections) {
    const fault = (text) => new Error(`the corrected result ${JSON.stringify(entry)} ${text}`);
    for (const key of ["release", "file", "test", "fails_with", "reason"])
      if (typeof entry[key] !== "string" || !entry[key].trim()) throw fault(`needs "${key}"`);
    if (!filesByRelease[entry.release]) throw fault("names no release");
    if (!filesByRelease[entry.release].includes(entry.file)) throw fault("names no file of that release's tests");
  }
}

/** Sorts results into { passed, corrected, skipped, failed, notes }. `corrections` are those for these files. */
export function judge(results, corrections = []) {
  const verdict = { passed: [], corrected: [], skipped: [], failed: [], notes: [] };
  const isFor = (result) => (entry) => entry.file === result.file && entry.test === result.test;
  for (const result of results) {
    const entry = corrections.find(isFor(result));
    const fail = (error) => verdict.failed.push({ ...result, error });
    if (result.note) verdict.notes.push(result);
    else if (result.skipped && !result.error) verdict.skipped.push(result);
    else if (!entry) verdict[result.error ? "failed" : "passed"].push(result);
    else if (!result.error) fail("it is listed as a corrected result, but passes: remove the entry");
    else if (result.error.includes(entry.fails_with)) verdict.corrected.push({ ...result, reason: entry.reason });
    else fail(`it is listed as failing with "${entry.fails_with}", but fails otherwise: ${result.error}`);
  }
  for (const entry of corrections)
    if (!results.some(isFor(entry)))
      verdict.failed.push({ ...entry, error: "it is listed as a corrected result, but there is no such test" });
  return verdict;
}
