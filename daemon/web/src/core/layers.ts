// The layer definitions, and how a feature and its values read to a person.
import { computed } from "@preact/signals";
import type { Geometry } from "geojson";
import { get } from "./api";
import { formatNumber, formatTime } from "./format";
import { inLanguage, t, translate } from "./i18n";
import { impliedValue } from "./implied-status";
import { presets } from "./settings";
import { stored } from "./stored";
import type { Feature, Field, Layer, Value } from "./types";

export const ALERTS = "alert";
/** The field that says how exact a position from an address is. It is empty for any other position. */
export const GUESS_FIELD = "位置の精度";
export const DEVICES = "device_position";
export const TASKS = "task";
export const SEARCH_AREAS = "search_area";
export const MEMBERS = "unit_member";
export const CALL_ANSWERS = "call_answer";
export const SKETCHES = "sketch";
export const MESSAGES = "message";
export const WHITEBOARDS = "whiteboard";
export const SAVED_FILTERS = "saved_filter";
export const INCIDENTS = "incident";
export const REPORT_FORMS = "report_form";

/** The command post's records have screens of their own, and no place on the map. */
export function isRecordLayer(id: string): boolean {
  if ([TASKS, MEMBERS, CALL_ANSWERS].includes(id)) return true;
  return [MESSAGES, WHITEBOARDS, SAVED_FILTERS, INCIDENTS, REPORT_FORMS, "briefing"].includes(id);
}

/** No account can be kept from these. */
export function isOpenToAll(id: string): boolean {
  return [ALERTS, MESSAGES, WHITEBOARDS, INCIDENTS].includes(id);
}

export const layers = stored<Layer[]>("layers", []);
const byId = computed(() => new Map(layers.value.map((layer) => [layer.id, layer])));

export async function loadLayers(): Promise<void> {
  layers.value = (await get<{ layers: Layer[] }>("/api/layers")).layers;
}

/** A layer that has not arrived yet has no fields. */
export function layerOf(id: string): Layer {
  return byId.value.get(id) ?? { id, fields: [] };
}

export function isKnownLayer(id: string): boolean {
  return byId.value.has(id);
}

export function layerTitle(layer: Layer): string {
  // Whoever defined a layer with no title chose its id as its name.
  return inLanguage(layer.title) ?? (isKnownLayer(layer.id) ? layer.id : t("layer.notArrived"));
}

/** For a list of all layers, where both presets have one called 避難所. */
export function distinctLayerTitle(layer: Layer): string {
  const title = layerTitle(layer);
  const twins = layers.value.filter((other) => layerTitle(other) === title);
  if (twins.length < 2) return title;
  const owner = inLanguage(presets.value[layer.preset ?? ""]?.title) ?? t("layer.own");
  const alike = twins.filter(({ preset }) => preset === layer.preset).map(({ id }) => id);
  return `${title} · ${owner}${alike.length > 1 ? ` ${alike.sort().indexOf(layer.id) + 1}` : ""}`;
}

export function fieldOf(layer: Layer, name: string): Field | undefined {
  return layer.fields.find((field) => field.name === name);
}

export function fieldLabel(layer: Layer, name: string): string {
  return inLanguage(fieldOf(layer, name)?.label) ?? translate(`cell.${name.split(":")[0]}`) ?? name;
}

export function isNumeric(field: Field): boolean {
  return field.type === "integer" || field.type === "number";
}

/** A number that counts or measures something. An imported file's serial numbers and coordinates have no total. */
export function isQuantity(field: Field): boolean {
  return (
    isNumeric(field) &&
    !/^(no\.?|f?id|lat|lon|lng|latitude|longitude)$|_(id|no)$|code$|番号|コード|緯度|経度/i.test(field.name)
  );
}

export function choiceValue(choice: Record<string, string>): string {
  return choice.ja ?? Object.values(choice)[0] ?? "";
}

/** The choice field that gives a feature its colour and shape. */
export function statusField(layer: Layer): Field | undefined {
  const choice = (name?: string) => layer.fields.find((field) => field.name === name && field.type === "choice");
  // A shipped layer may be styled by its kind; whether it is open matters more to a rescuer.
  const [first, second] = layer.preset ? ["status", layer.style_by] : [layer.style_by, "status"];
  return choice(first) ?? choice(second) ?? choice("agency");
}

export function statusOf(layer: Layer, feature: Feature): string {
  const field = statusField(layer);
  return String((field && impliedValue(layer.id, field.name, feature.properties[field.name])) ?? "");
}

// In order of preference. The Japanese patterns find the name column of an imported file.
const TITLE_NAMES = [
  /^(name|title|message|unit|device_user|district)$/i,
  /^address$/i,
  /名称|(施設|場所|避難所|路線|地区)名/,
  /_name$/,
  /住所|所在地/,
];

export function titleFields(layer: Layer): Field[] {
  const texts = layer.fields.filter((field) => (field.type === "text" || field.type === "longtext") && !field.auto);
  const named = TITLE_NAMES.flatMap((pattern) => texts.filter((field) => pattern.test(field.name)));
  // A posture is of a municipality, whatever its office's address.
  if (layer.id === "muni_activation") return [...texts.slice(0, 1), ...named];
  // On a rescue case the unit is who responds, and the address is what the case is called.
  const address = named.findIndex((field) => field.name === "address");
  if (address > 0 && layer.fields[0]?.name === "address") return named.splice(address, 1);
  return named.length > 0 ? named : texts.slice(0, 1);
}

/** The feature's name or address, if it has one. */
export function featureName(layer: Layer, feature: Feature): string {
  const field = titleFields(layer).find(({ name }) => feature.properties[name]);
  return field ? String(feature.properties[field.name]) : "";
}

/** Never empty: a case entered in five taps is known by its grid reference. */
export function featureTitle(layer: Layer, feature: Feature): string {
  const automatic = layer.fields.find((field) => field.auto === "mgrs" || field.auto === "serial");
  return featureName(layer, feature) || String((automatic && feature.properties[automatic.name]) ?? layerTitle(layer));
}

export function choiceLabel(field: Field | undefined, value: string): string {
  const choice = field?.choices?.find((candidate) => choiceValue(candidate) === value);
  return translate(`choice.${value}`) ?? inLanguage(choice) ?? value;
}

/** Whether an import kept words that the field cannot hold. A browser would make a date of 3/5, and of much else. */
export function isKeptAsWords({ type }: Field, value: Value): boolean {
  if (typeof value !== "string" || value === "") return false;
  if (type === "datetime") return !/^\d{4}-\d\d-\d\dT\d\d:[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(value);
  if (type === "date") return !/^\d{4}-\d\d-\d\d$/.test(value);
  return type === "checkbox" || type === "integer" || type === "number";
}

export function formatValue(field: Field | undefined, value: Value | undefined): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "boolean") return t(value ? "common.yes" : "common.no");
  if (typeof value === "number" && field && !isQuantity(field)) return String(value);
  if (typeof value === "number") return field?.unit ? `${formatNumber(value)} ${field.unit}` : formatNumber(value);
  if (field?.type === "datetime" && !isKeptAsWords(field, value)) return formatTime(value);
  return field?.type === "choice" ? choiceLabel(field, value) : value;
}

export function isGeometry(value: unknown): value is Geometry {
  return typeof value === "object" && value !== null && ("coordinates" in value || "geometries" in value);
}
