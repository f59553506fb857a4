// The features that are ticked, to be changed or printed together. All are of the listed layer.
import { computed, signal } from "@preact/signals";
import { mode, part } from "../core/route";
import { listedLayer } from "../core/screens";

const selection = signal<{ of: string; ids: ReadonlySet<string> } | null>(null);
const listed = computed(() => `${mode.value}/${listedLayer.value}`);

/** Neither the past nor what is deleted can be changed. */
export const canPick = computed(() => !part.at.value && !part.deleted.value);

/** Null unless someone is selecting. It outlasts a change of filter, so that several searches can add to it. */
export const picked = computed(() =>
  canPick.value && selection.value?.of === listed.value ? selection.value.ids : null,
);

export function setPicked(ids: Iterable<string> | null): void {
  selection.value = ids && { of: listed.value, ids: new Set(ids) };
}

export function pick(ids: string[], on: boolean): void {
  const next = new Set(picked.value);
  for (const id of ids) on ? next.add(id) : next.delete(id);
  setPicked(next);
}

export function togglePicked(id: string): void {
  pick([id], !picked.value?.has(id));
}

// Coming back to a layer later, a tap must open a card as usual.
listed.subscribe(() => setPicked(null));
