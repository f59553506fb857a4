// Searching and comparing values as storage/view/search.cpp and filter.cpp do.
import { asksForCase } from "../../card/case-number";
import { parseNumber } from "../../core/format";
import { t } from "../../core/i18n";
import { impliedValue } from "../../core/implied-status";
import { choiceValue, fieldLabel, fieldOf, isNumeric } from "../../core/layers";
import { type Condition, isOtherField } from "../../core/route";
import type { Feature, Field, Layer, Value } from "../../core/types";

const SMALL_KANA = "ぁぃぅぇぉっゃゅょゎゕゖ";
const LARGE_KANA = "あいうえおつやゆよわかけ";
const KATAKANA_ABOVE_HIRAGANA = 0x60;

function labelKey(text: string): string {
  // Up and then down is the nearest that JavaScript has to Unicode's case folding.
  const folded = text.normalize("NFKC").toUpperCase().toLowerCase().replaceAll("ς", "σ");
  return folded.replace(/[ \t\r\n]/g, "");
}

export function searchKey(text: string): string {
  return labelKey(text)
    .replace(/[ァ-ヶ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) - KATAKANA_ABOVE_HIRAGANA))
    .replace(/[ぁぃぅぇぉっゃゅょゎゕゖ]/g, (kana) => LARGE_KANA.charAt(SMALL_KANA.indexOf(kana)))
    .replace(/[ー−‐‑‒–—―]/g, "-");
}

// Searching is done at each key that is typed, and folding is most of its cost.
const searchTexts = new WeakMap<Layer, WeakMap<Feature, string>>();

/** Tests whether a feature has all the words, or the case number. */
export function searching(layer: Layer, query: string): (feature: Feature) => boolean {
  const terms = query.normalize("NFKC").split(" ").map(searchKey).filter(Boolean);
  const fields = new Map(layer.fields.map((field) => [field.name, field]));
  const known = searchTexts.get(layer) ?? new WeakMap<Feature, string>();
  searchTexts.set(layer, known);
  const wordsOf = ([name, value]: [string, Value]): string[] => {
    const field = fields.get(name);
    if (value === null || typeof value === "boolean" || field?.auto === "lonlat") return [];
    const choice = field?.choices?.find((each) => choiceValue(each) === value);
    return choice ? Object.values(choice) : [String(value)];
  };
  const textOf = (feature: Feature) => {
    // Joined by a character that folding leaves alone and nobody types, so that no word spans two values.
    const text = known.get(feature) ?? searchKey(Object.entries(feature.properties).flatMap(wordsOf).join("\0"));
    known.set(feature, text);
    return text;
  };
  const hasNumber = asksForCase(query);
  return (feature) => hasNumber(feature.id) || terms.every((term) => textOf(feature).includes(term));
}

export const isUnset = (value: Value | undefined): value is null | undefined | "" => (value ?? "") === "";

/** By code points, as UTF-8 sorts. JavaScript's own order puts 𠮷 before half-width kana. */
export function compareTexts(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at += 1;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** Numbers by size, and before any text. */
export function compareValues(a: Value, b: Value): number {
  if (typeof a === "number") return typeof b === "number" ? a - b : -1;
  return typeof b === "number" ? 1 : compareTexts(String(a), String(b));
}

/** The value as the field would store it. NaN when it cannot. */
function asStored(field: Field, value: Value): Value {
  if (isUnset(value)) return null;
  const text = String(value);
  if (isNumeric(field)) return typeof value === "number" ? value : parseNumber(text);
  if (field.type === "checkbox") return typeof value === "boolean" ? value : Number.NaN;
  if (field.type.startsWith("date")) {
    const time = new Date(text).toJSON() as string | null;
    return time?.replace(field.type === "date" ? /T.*/ : /\.000(?=Z)/, "") ?? Number.NaN;
  }
  const named = (choice: Record<string, string>) => Object.values(choice).map(labelKey).includes(labelKey(text));
  const choice = field.choices?.find((each) => choiceValue(each) === text) ?? field.choices?.find(named);
  return choice ? choiceValue(choice) : text;
}

/** Where either is empty or in words nothing is known, so no test holds. */
function comparing(layer: Layer, name: string, operator: Condition[1], other: string): (feature: Feature) => boolean {
  for (const each of [name, other]) {
    const field = fieldOf(layer, each);
    if (!field || !isNumeric(field)) throw new Error(t("copy.badFilter", { part: fieldLabel(layer, String(each)) }));
  }
  return ({ properties: { [name]: a, [other]: b } }) =>
    typeof a === "number" && typeof b === "number" && { eq: a === b, ne: a !== b, ge: a >= b, le: a <= b }[operator];
}

export function meeting(layer: Layer, [name, operator, given]: Condition): (feature: Feature) => boolean {
  if (isOtherField(given)) return comparing(layer, name, operator, given.field);
  const field = fieldOf(layer, name);
  const wanted = field ? asStored(field, given) : Number.NaN;
  if (Number.isNaN(wanted)) throw new Error(t("copy.badFilter", { part: fieldLabel(layer, name) }));
  return ({ properties }) => {
    const found = isUnset(wanted) ? properties[name] : impliedValue(layer.id, name, properties[name]);
    if (isUnset(found) || isUnset(wanted)) return operator === (isUnset(found) === isUnset(wanted) ? "eq" : "ne");
    if (operator === "eq" || operator === "ne") return (String(found) === String(wanted)) === (operator === "eq");
    if ((typeof found === "number") !== (typeof wanted === "number")) return false;
    return operator === "ge" ? compareValues(found, wanted) >= 0 : compareValues(found, wanted) <= 0;
  };
}
