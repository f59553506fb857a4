// Languages and presets: those that ship, overlaid with the files in the box's data folder.

import { computed } from "@preact/signals";
import shipped from "shipped-settings";
import { get } from "./api";
import { fleetPresets } from "./fleet-presets";
import { laterWords } from "./later";
import { stored } from "./stored";
import type { Layer, Properties, Words } from "./types";

export interface Menu {
  id: string;
  /** Defaults to the title of the first layer. */
  title?: Words;
  /** The second level of tabs. */
  group?: Words;
  /** `all` is the common picture. */
  layers: string[] | "all";
  help?: Words;
  /** The first layer's fields that are shown, in order, and those among them that are not offered for change. */
  fields?: string[];
  locked?: string[];
  /** It opens with a search for the account's name. */
  mine?: boolean;
  /** A page that it opens in place of the map and the list. */
  page?: string;
  section?: string;
}

export interface Tab {
  title: Words;
  icon?: string;
  menus: Menu[];
}

/** How the form for a new feature of one layer starts. */
export interface FormSettings {
  geometry?: Layer["geometry"];
  defaults?: Properties;
}

export interface Preset {
  title: Words;
  /** The layer that the common picture lists first and offers to add to. */
  primary: string;
  tabs: Tab[];
  forms?: Record<string, FormSettings>;
  /** Whom it is given to, and in which kinds of disaster. With neither, a tablet may choose it. */
  accounts?: string[];
  disasters?: string[];
}

export interface Settings {
  locales: Record<string, Words>;
  presets: Record<string, Preset>;
}

const custom = stored<Settings & { problems: string[] }>("custom", { locales: {}, presets: {}, problems: [] });

/** The first load has Japanese, and of the other languages only their names. */
export const otherLanguages = laterWords<Settings["locales"]>("languages.json");

export const locales = computed(() => {
  const merged = { ...shipped.locales, ...otherLanguages.content.value };
  for (const [code, words] of Object.entries(custom.value.locales)) merged[code] = { ...merged[code], ...words };
  return merged;
});

export const presets = computed(() => ({ ...shipped.presets, ...custom.value.presets, ...fleetPresets.value.presets }));

/** Why files in the data folder were left out. */
export const settingsProblems = computed(() => custom.value.problems);

export async function loadSettings(): Promise<void> {
  custom.value = await get("/api/screens");
}
