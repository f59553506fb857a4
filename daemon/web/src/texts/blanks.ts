// The blanks of a set text, as docs/command-post/set-texts.md lists them.
import { boxNow } from "../core/clock";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { impliedValue } from "../core/implied-status";
import { featureTitle, formatValue, isNumeric, layerTitle, statusField } from "../core/layers";
import type { Feature, Field, Layer } from "../core/types";
import { openIncidents } from "../incident/data";

const BLANK = /[{｛]([^{}｛｝\n]+)[}｝]/g;

export interface Subject {
  layer: Layer;
  features: Feature[];
}

function fieldCalled(layer: Layer, name: string): Field {
  const isIt = (field: Field) =>
    [field.name, ...Object.values(field.label ?? {})].some((label) => label.normalize("NFKC") === name);
  const field = layer.fields.find(isIt);
  if (!field) throw new Error(t("texts.noField", { name, layer: layerTitle(layer) }));
  return field;
}

const names = (layer: Layer, features: Feature[]) =>
  features
    .map((feature) => featureTitle(layer, feature))
    .sort((a, b) => a.localeCompare(b, "ja", { numeric: true }))
    .join("、");

function list({ layer, features }: Subject, by?: string): string {
  if (features.length === 0) return t("texts.nothing");
  const field = by === "状況" || by === "status" ? statusField(layer) : by && fieldCalled(layer, by);
  if (!field) return names(layer, features);
  const wordOf = ({ properties }: Feature) =>
    formatValue(field, impliedValue(layer.id, field.name, properties[field.name])) || t("common.unset");
  const having = (word: string) => features.filter((feature) => wordOf(feature) === word);
  return [...new Set(features.map(wordOf))]
    .sort()
    .map((word) => `【${word}】${names(layer, having(word))}`)
    .join("\n");
}

function sum({ layer, features }: Subject, of = ""): string {
  const field = fieldCalled(layer, of);
  if (!isNumeric(field)) throw new Error(t("texts.notNumber", { name: of }));
  const isCount = layer.preset && field.type === "integer";
  const known = features
    .map(({ properties }) => properties[field.name])
    .filter((value): value is number => typeof value === "number" && !(isCount && value < 0));
  const lacking = features.length - known.length;
  if (lacking > 0 && known.length === 0) return t("summary.unknown");
  const total = formatValue(
    field,
    known.reduce((a, b) => a + b, 0),
  );
  return lacking > 0 ? total + t("texts.leftOut", { n: lacking }) : total;
}

const FILLERS: [names: string[], fill: (subject: Subject, argument?: string) => string][] = [
  [["件数", "count"], ({ features }) => String(features.length)],
  [["一覧", "list"], list],
  [["合計", "sum"], sum],
  [["日時", "time"], () => formatTime(boxNow(), true)],
  [["レイヤ", "layer"], ({ layer }) => layerTitle(layer)],
  [["災害名", "incident"], () => openIncidents.value.map(({ name }) => name).join("、")],
];

function parse(blank: string) {
  const [verb = "", ...rest] = blank.normalize("NFKC").split(":");
  const fill = FILLERS.find(([known]) => known.includes(verb.trim()))?.[1];
  return { fill, argument: rest.join(":").trim() || undefined };
}

/** The blanks that the map cannot fill, and a person must. */
export function questionsIn(text: string): string[] {
  return [...new Set([...text.matchAll(BLANK)].map(([, blank = ""]) => blank).filter((blank) => !parse(blank).fill))];
}

/** An unanswered blank stays as it is. What is filled in is never read for blanks again. Throws for an unknown field. */
export function filled(text: string, subject: Subject, answers: Record<string, string>): string {
  return text.replace(BLANK, (whole, blank: string) => {
    const { fill, argument } = parse(blank);
    return fill ? fill(subject, argument) : (Object.hasOwn(answers, blank) && answers[blank]?.trim()) || whole;
  });
}
