// Compares the node's messages with their catalogue: see docs/developers/messages.md.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { textsIn } from "./cpp-texts.mjs";

const FOLDERS = ["storage", "sync", "daemon"];
// Only the command line shows the first, and the second holds no C++.
const SKIPPED_FOLDERS = ["daemon/cli", "daemon/web"];
// What goes to the log, to a compiler or to a monitor.
const SILENT_CALLS = ["log", "static_assert", "gauge"];
const FAILING_CALL = /^(fail|Error|ask_for|refuse_\w+)$/;
const ROUTE = /^(GET|POST|PUT|PATCH|DELETE|OPTIONS)$/;
const SQL =
  /\b(SELECT|INSERT|UPDATE|DELETE|CREATE|DROP|ALTER|PRAGMA|WHERE|FROM|VALUES|BEGIN|SET|AND|ORDER BY|NOT NULL)\b/;
const MARKUP = /<[/?]?[a-zA-Z][^>]*>|\w="|":/;
const BLANK = /\{\{|\}\}|\{(\d*)(?::([^{}]*))?\}/g;
const KINDS = ["message", "phrase", "quote", "count", "number", "field", "layer", "time", "drop"];
// Their texts come from libraries, or are put together as the node runs, so the source does not have them.
const UNCHECKED_FILES = ["pieces.json", "system.json"];

function sourcesIn(root, folder) {
  if (SKIPPED_FOLDERS.includes(folder)) return [];
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    return entry.isDirectory() ? sourcesIn(root, path) : /\.[ch]pp$/.test(path) ? [path] : [];
  });
}

/** Any English words count, unless they are known to be something else. So a new way to fail cannot be missed. */
function isMessage({ text, calls, first }) {
  const hasWords = /(^|[ ("])[A-Za-z]?[a-z]{2,}[,:;]? \S|\S [a-z]{2,}/.test(text);
  if (!hasWords || ROUTE.test(first) || calls.some((call) => SILENT_CALLS.includes(call))) return false;
  return calls.some((call) => FAILING_CALL.test(call)) || !(SQL.test(text) || MARKUP.test(text));
}

/** Every text of the node's source, as `{ text, file, isMessage }`. */
export function nodeTexts(root) {
  return FOLDERS.flatMap((folder) => sourcesIn(root, folder)).flatMap((file) =>
    textsIn(readFileSync(join(root, file), "utf8")).map((found) => ({
      text: found.text,
      file,
      isMessage: isMessage(found),
    })),
  );
}

const blanksOf = (text) => [...text.matchAll(BLANK)].filter(([, index]) => index !== undefined);

function blankFault(format, words) {
  const wanted = new Set(blanksOf(format).map(([, index], position) => index || String(position)));
  const found = blanksOf(words);
  const unknown = found.find(([, , kind]) => kind !== undefined && !KINDS.includes(kind));
  if (unknown) return `${unknown[0]} is of no known kind; they are ${KINDS.join(", ")}`;
  const used = new Set(found.map(([, index]) => index));
  if (used.size !== wanted.size || [...used].some((index) => !wanted.has(index)))
    return `it must have exactly the blanks [${[...wanted].map((index) => `{${index}}`).join(" ")}]`;
}

function entryFault(format, words) {
  if (words === null) return undefined;
  const versions = typeof words === "string" ? [words] : [words.ja, words.en];
  if (!versions.every((version) => typeof version === "string" && version)) return "it has no translation";
  if (/[a-z]{2} [a-z]{2}/.test(format) && !/[^ -~]/.test(versions[0])) return "it is not Japanese";
  return versions.map((version) => blankFault(format, version)).find(Boolean);
}

/** Lines for a person to read, or none. `files` is the catalogue, by file. */
export function messageFaults(texts, files) {
  const inSource = new Set(texts.map(({ text }) => text));
  const listed = new Map();
  const faults = [];
  for (const [file, entries] of Object.entries(files))
    for (const [format, words] of Object.entries(entries)) {
      const isStale = !inSource.has(format) && !UNCHECKED_FILES.includes(file);
      const twin = listed.has(format) && `it is in ${listed.get(format)} too`;
      const fault = isStale ? "the source no longer has it" : twin || entryFault(format, words);
      if (fault) faults.push(`${file}: ${JSON.stringify(format)}: ${fault}`);
      listed.set(format, file);
    }
  let source;
  for (const { text, file, isMessage } of texts) {
    if (!isMessage || listed.has(text)) continue;
    if (file !== source) faults.push(`No Japanese for these, of ${file}:`);
    faults.push(`  ${JSON.stringify(text)}: "",`);
    listed.set(text, file);
    source = file;
  }
  return faults;
}
