// The catalogue of the node's messages in Japanese: node-messages/ has a file for each subject.
import { readdirSync, readFileSync } from "node:fs";

const folder = new URL("node-messages/", import.meta.url);

/** By file, and in it by the English format string. */
export const catalogueFiles = Object.fromEntries(
  readdirSync(folder)
    .sort()
    .map((name) => [name, JSON.parse(readFileSync(new URL(name, folder), "utf8"))]),
);

/** Without the entries that are null, which mark a text as no message. */
export const catalogue = Object.fromEntries(
  Object.values(catalogueFiles)
    .flatMap(Object.entries)
    .filter(([, japanese]) => japanese !== null),
);
