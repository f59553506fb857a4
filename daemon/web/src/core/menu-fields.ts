// Which of a layer's fields the menu shows, in what order, and which it offers to change.
import { fieldOf } from "./layers";
import { menu } from "./screens";
import type { Field, Layer } from "./types";

/** A menu's settings are for its first layer. */
const settingsFor = (layer: Layer) => (menu.value.layers[0] === layer.id ? menu.value : undefined);

/** Undefined when the menu leaves the choice to each screen. */
export function menuFields(layer: Layer): Field[] | undefined {
  return settingsFor(layer)?.fields?.flatMap((name) => fieldOf(layer, name) ?? []);
}

export function shownFields(layer: Layer): Field[] {
  return menuFields(layer) ?? layer.fields;
}

/** Nothing of a new feature is locked, and it is also asked for whatever it cannot be saved without. */
export function entryFields(layer: Layer, isNew = false): Field[] {
  const offered = shownFields(layer).filter(({ name }) => isNew || !settingsFor(layer)?.locked?.includes(name));
  const required = isNew ? layer.fields.filter((field) => field.required) : [];
  return [...new Set([...offered, ...required])].filter(({ auto }) => !auto);
}
