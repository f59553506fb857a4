// The view lives in the URL's fragment, so a link, a reload and the back button all restore it.
import { computed, type ReadonlySignal, signal } from "@preact/signals";
import { queryString } from "./api";
import { followHistory, pushUrl, replaceUrl } from "./back";
import { stored } from "./stored";
import type { FeatureRef, Mode, Value } from "./types";

export const OPERATORS = ["eq", "ne", "ge", "le"] as const;
/** Another number field of the same feature. */
export type OtherField = { field: string };
export type Condition = [field: string, operator: (typeof OPERATORS)[number], value: Value | OtherField];

export function isOtherField(value: Condition[2]): value is OtherField {
  return typeof value === "object" && value !== null;
}

export const NO_FILTER = {
  q: "",
  where: "",
  within: "",
  near: "",
  /** Another layer that the listed features must be near, and the conditions on it. */
  against: "",
  against_where: "",
  buffer: "",
  deleted: "",
};

const EMPTY = {
  mode: "",
  /** A key of the app's pages, or empty for the map and list. */
  page: "",
  section: "",
  preset: "",
  menu: "",
  /** `map`, `list` or `both`. */
  view: "",
  /** Longitude, latitude and zoom. */
  c: "",
  hide: "",
  /** The reference layers that were chosen for the common picture. */
  show: "",
  grid: "",
  /** The layer that is listed and filtered. */
  layer: "",
  ...NO_FILTER,
  sort: "",
  /** Set when the list does not follow the map. */
  everywhere: "",
  at: "",
  /** A second map, `locked` to the first or `free`, with its own camera, layers, hidden base maps and time. */
  second: "",
  c2: "",
  layers2: "",
  hide2: "",
  at2: "",
  /** The feature whose card is open, as `layer/uuid`. */
  open: "",
  /** The open thread of messages, or `new`. */
  thread: "",
};
export type Route = typeof EMPTY;

const lastMode = stored<Mode>("mode", "live");

export function routeFrom(fragment: string): Route {
  const parameters = new URLSearchParams(fragment);
  const found = Object.fromEntries(Object.keys(EMPTY).map((key) => [key, parameters.get(key) ?? ""])) as Route;
  if (found.mode !== "live" && found.mode !== "drill") found.mode = lastMode.peek();
  for (const key of ["at", "at2"] as const) if (Number.isNaN(Date.parse(found[key]))) found[key] = "";
  return found;
}

const fromUrl = () => routeFrom(location.hash.slice(1));

export const route = signal(fromUrl());

/** One part of the route, for code that must not run again whenever the map moves. */
export const part = Object.fromEntries(
  Object.keys(EMPTY).map((key) => [key, computed(() => route.value[key as keyof Route])]),
) as Record<keyof Route, ReadonlySignal<string>>;

export const mode = computed(() => route.value.mode as Mode);

function change(changes: Partial<Route>, record: (url: string) => void): void {
  const next = { ...route.peek(), ...changes };
  record(`#${queryString(next).replaceAll("%2C", ",").replaceAll("%2F", "/")}`);
  lastMode.value = next.mode as Mode;
  route.value = next;
}

/** A step that the back button undoes. */
export function go(changes: Partial<Route>): void {
  const now = route.peek();
  const changed = Object.keys(changes).filter((key) => changes[key as keyof Route] !== now[key as keyof Route]);
  // One card takes another's place, so that Back closes it and does not leaf through all that were looked at.
  const sameStep = changed.every((key) => key === "open" && now.open && changes.open);
  change(changes, sameStep ? replaceUrl : pushUrl);
}

/** A small change, such as moving the map or typing a search. */
export function adjust(changes: Partial<Route>): void {
  change(changes, replaceUrl);
}

followHistory((atAnotherRoute) => adjust(atAnotherRoute ? fromUrl() : {}));

export function refText({ layer, id }: FeatureRef): string {
  return `${layer}/${id}`;
}

export function parseRef(text: string): FeatureRef | null {
  const [layer, id] = text.split("/");
  return layer && id ? { layer, id } : null;
}

export const openFeature = computed(() => parseRef(part.open.value));

/** JSON from the URL, which anyone may have cut short or mistyped. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

export function parseConditions(text: string): Condition[] {
  const parsed = parseJson(text);
  const isCondition = (item: unknown): item is Condition =>
    Array.isArray(item) && typeof item[0] === "string" && OPERATORS.includes(item[1]);
  return Array.isArray(parsed) ? parsed.filter(isCondition) : [];
}

export const conditions = computed(() => parseConditions(part.where.value));

export function setConditions(next: Condition[]): void {
  adjust({ where: next.length > 0 ? JSON.stringify(next) : "" });
}

/** The filter as the box's map and list routes take it. */
export const filterParameters = computed(() => ({
  q: part.q.value,
  where: conditions.value.length > 0 ? JSON.stringify(conditions.value) : "",
  within: part.within.value,
  near: part.near.value,
  against: part.against.value,
  against_where: part.against.value && part.against_where.value,
  buffer: part.buffer.value,
  deleted: part.deleted.value !== "",
}));

export const filtering = computed(() => Object.values(filterParameters.value).some(Boolean));
