// The phrases that ship: a folder of locales/ for each language, and in it a file for each subject.
import { readdirSync, readFileSync } from "node:fs";

const folder = new URL("locales/", import.meta.url);

function phrasesOf(language) {
  const files = readdirSync(new URL(language, folder)).sort();
  const read = (name) => JSON.parse(readFileSync(new URL(`${language}/${name}`, folder), "utf8"));
  return Object.assign({}, ...files.map(read));
}

/** By language, Japanese before English. */
export const shippedPhrases = Object.fromEntries(
  readdirSync(folder)
    .sort()
    .reverse()
    .map((language) => [language, phrasesOf(language)]),
);
