// What the rest of the app may know about the map, or ask of it.
import { computed, signal } from "@preact/signals";
import type { Geometry } from "geojson";
import { draft, updateDraft } from "../card/draft";
import { part } from "../core/route";
import type { Sketch } from "./sketch";

export type Box = [west: number, south: number, east: number, north: number];

/** What the map showed when it last came to rest. */
export const viewport = signal<{ bbox: Box; zoom: number; camera: string } | null>(null);
/** For the list and for print: null once the URL has moved on while the map was out of sight. */
export const followedViewport = computed(() =>
  !part.c.value || viewport.value?.camera === part.c.value ? viewport.value : null,
);

/** The map takes this, moves, and clears it. `ifHidden` leaves alone a map that already shows the place. */
export const destination = signal<{ geometry: Geometry; ifHidden?: boolean } | null>(null);

export function showOnMap(geometry: Geometry | null, ifHidden = false): void {
  if (geometry) destination.value = { geometry, ifHidden };
}

export function showBox([west, south, east, north]: Box): void {
  showOnMap({
    type: "MultiPoint",
    coordinates: [
      [west, south],
      [east, north],
    ],
  });
}

/** Drawing that is not for a feature: measuring, counting people, or marking the area to filter by. */
export const tool = signal<{ purpose: "measure" | "people" | "area"; sketch: Sketch } | null>(null);

/** While set, a drag draws instead of moving the map. It ends with the stroke. */
export const freehand = signal(false);

export const activeSketch = computed(() => tool.value?.sketch ?? draft.value?.sketch ?? null);

export function setSketch(sketch: Sketch): void {
  if (tool.value) tool.value = { ...tool.value, sketch };
  else updateDraft({ sketch });
}
