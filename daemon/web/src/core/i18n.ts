import { Refusal, Unreachable } from "./api";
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

/** What went wrong in the user's language, followed by the box's own words, which name the cause. */
export function explain(error: unknown): string {
  if (error instanceof Unreachable) return t("error.unreachable");
  if (!(error instanceof Refusal)) return error instanceof Error ? error.message : String(error);
  const { status, detail } = error.problem;
  return `${translate(`error.${status}`) ?? t(status < 500 ? "error.400" : "error.500")} (${detail})`;
}
