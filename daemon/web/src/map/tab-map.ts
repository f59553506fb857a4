// The base map and opacity that an administrator chose for each tab.
import { computed } from "@preact/signals";
import { presetId, tab } from "../core/screens";
import type { Tab } from "../core/settings";
import { stored } from "../core/stored";

export interface TabMap {
  /** Lies on the other base maps. Empty for none in particular. */
  basemap: string;
  /** Of that map or, with none, of all but the overlays. */
  opacity: number;
}

export const NO_CHOICE: TabMap = { basemap: "", opacity: 1 };
export const tabMaps = stored<Record<string, TabMap>>("tab-maps", {});

/** A tab has no id of its own, and its title may be reworded. */
export const tabKey = (preset: string, { menus }: Tab) => `${preset}.${menus[0]?.id}`;

export const tabMap = computed(() => (tab.value && tabMaps.value[tabKey(presetId.value, tab.value)]) || NO_CHOICE);
