// Which tab, menu and layers the route selects.

import { computed } from "@preact/signals";
import { outbox } from "../offline/outbox";
import { fleetPresets, presetGiven } from "./fleet-presets";
import { inLanguage } from "./i18n";
import { ALERTS, isKnownLayer, isRecordLayer, layerOf, layers, layerTitle, SKETCHES } from "./layers";
import { counts } from "./live";
import { matching } from "./media";
import { isReference } from "./reference";
import { mode, part } from "./route";
import { mayEdit, myUnit, readingLimits } from "./session";
import { type Menu, type Preset, presets } from "./settings";
import { stored } from "./stored";

export const preferredPreset = stored("preset", "responder");
/** What an administrator has given to this account, or for this kind of disaster, comes before the tablet's choice. */
export const givenPreset = computed(() =>
  presetGiven(presets.value, myUnit.value, fleetPresets.value.disaster[mode.value]),
);
export const presetId = computed(
  () =>
    givenPreset.value ??
    [part.preset.value, preferredPreset.value].find((id) => Object.hasOwn(presets.value, id)) ??
    "responder",
);
/** Without the menus that would show this account nothing. */
export const preset = computed(() => {
  const whole = presets.value[presetId.value] as Preset;
  if (!readingLimits.value) return whole;
  const shows = ({ layers: listed }: Menu) => listed === "all" || isKnownLayer(listed[0] ?? "");
  const tabs = whole.tabs.map((each) => ({ ...each, menus: each.menus.filter(shows) })).filter((each) => each.menus[0]);
  return tabs.length > 0 ? { ...whole, tabs } : whole;
});

const menus = computed(() => preset.value.tabs.flatMap((tab) => tab.menus));

export const menu = computed(() => {
  const all = menus.value;
  return (all.find(({ id }) => id === part.menu.value) ??
    all.find((entry) => entry.layers === "all") ??
    all[0]) as Menu;
});

export const tab = computed(() => preset.value.tabs.find((candidate) => candidate.menus.includes(menu.value)));

export function menuTitle(entry: Menu): string {
  return (
    inLanguage(entry.title) ?? layerTitle(layerOf(entry.layers === "all" ? entry.id : (entry.layers[0] ?? entry.id)))
  );
}

// Joined, so that what depends on it runs again only when the list really changes.
const menuLayerIds = computed(() => {
  const listed = menu.value.layers;
  const waiting = outbox.value
    .filter((edit) => edit.mode === mode.value && edit.kind === "create")
    .map((edit) => edit.layer);
  // Sketches are plans for everyone, and a filter makes sense only beside the layer that it measures from.
  const sketched = counts.value[mode.value][SKETCHES] || waiting.includes(SKETCHES);
  const always = [part.against.value, sketched ? SKETCHES : ""];
  if (listed !== "all") return [...new Set([...listed, ...always])].filter(isKnownLayer).join();
  // No menu has a layer that the fleet made itself, so its first feature is added from here.
  const homeMade = layers.value.filter((layer) => !layer.preset).map(({ id }) => id);
  const inUse = new Set([...Object.keys(counts.value[mode.value]), ...waiting, ...homeMade, part.layer.value]);
  const inMenuOrder = menus.value.flatMap((entry) => (entry.layers === "all" ? [] : entry.layers));
  const ids = new Set([preset.value.primary, ...inMenuOrder.filter((id) => inUse.has(id)), ...[...inUse].sort()]);
  return [...ids].filter((id) => isKnownLayer(id) && !isRecordLayer(id) && id !== ALERTS).join();
});

/** The layers of this menu, most important first. */
export const menuLayers = computed(() => menuLayerIds.value.split(",").filter(Boolean));

export const hiddenLayers = computed(() => part.hide.value.split(",").filter(Boolean));
export const chosenLayers = computed(() => part.show.value.split(",").filter(Boolean));
/** Reference layers are off the common picture until someone chooses them, lists them or filters by them. */
export const unchosenLayers = computed(() => {
  const wanted = [...chosenLayers.value, listedLayer.value, part.against.value];
  return menuLayers.value.filter(
    (id) => menu.value.layers === "all" && isReference(layerOf(id)) && !wanted.includes(id),
  );
});
export const shownLayers = computed(() =>
  menuLayers.value.filter((id) => !hiddenLayers.value.includes(id) && !unchosenLayers.value.includes(id)),
);

/** The layer that the list shows, the filter applies to and the add button adds to. */
export const listedLayer = computed(
  () => menuLayers.value.find((id) => id === part.layer.value) ?? menuLayers.value[0] ?? "",
);

/** The past cannot be edited. */
export const editable = computed(() => mayEdit.value && part.at.value === "");

export function mayChange(layer: string): boolean {
  return editable.value && isKnownLayer(layer) && !layerOf(layer).read_only;
}

export const isPhone = matching("(max-width: 699px)");

export const isDesk = matching("(min-width: 1500px)");

export const view = computed(() => {
  const asked = part.view.value;
  if (asked === "map" || asked === "list") return asked;
  return isPhone.value ? "map" : "both";
});
