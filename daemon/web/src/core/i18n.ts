import { Refusal, Unreachable } from "./api";
import { translateMessage } from "./node-words";
import type { Key } from "./phrase-keys";
import { locales } from "./settings";
import { stored } from "./stored";
import type { Words } from "./types";

export type { Key };

type Arguments = Record<string, string | number>;

// Japanese unless someone chooses otherwise: a borrowed tablet may be set to any language.
export const language = stored("language", "ja");

/** For keys that are made from the box's answers, and so may have no translation. */
export function translate(key: string, values: Arguments = {}): string | undefined {
  const all = locales.value;
  const template = all[language.value]?.[key] ?? all.en?.[key] ?? all.ja?.[key];
  return template?.replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name] ?? "";
    return typeof value === "number" ? value.toLocaleString("en") : value;
  });
}

export function t(key: Key, values?: Arguments): string {
  return translate(key, values) ?? key;
}

export function inLanguage(words: Words | undefined): string | undefined {
  return words && (words[language.value] ?? words.ja ?? words.en ?? Object.values(words)[0]);
}

/** For a class of errors whose message is already in the user's language. */
export class Explained extends Error {}

/** What went wrong and what to do, in the user's language. */
export function explain(error: unknown): string {
  if (error instanceof Unreachable) return t("error.unreachable");
  // The browser's own errors are in English, and are subclasses. The app's are plain, and already translated.
  if (!(error instanceof Refusal)) {
    if (!(error instanceof Error)) return String(error);
    return error.constructor === Error || error instanceof Explained
      ? error.message
      : `${t("error.tablet")} (${error.message})`;
  }
  const { status, detail, layer } = error.problem;
  const cause = translateMessage(detail, layer);
  if (cause && language.value === "ja") return cause;
  return `${translate(`error.${status}`) ?? t(status < 500 ? "error.400" : "error.500")} (${cause ?? detail})`;
}
