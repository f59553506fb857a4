// What the box's atlas can answer, and the parts of it that the tablet keeps.
import { computed, effect } from "@preact/signals";
import { get } from "../core/api";
import { connections, inBackground, referencesChanged } from "../core/live";
import { stored } from "../core/stored";
import type { Box } from "../map/state";
import { keptArea } from "../offline/copy/area";
import type { PictureRef } from "../offline/copy/pictures";

export interface Atlas {
  places: boolean;
  population: boolean;
  /** Changes with the files. */
  stamp: string;
  /** By prefecture. */
  boundaries: { code: string; bbox: Box }[];
  boundaries_credit: string;
}

/** The field that says how exact a position from an address is. It is empty for any other position. */
export const GUESS_FIELD = "位置の精度";

export const atlas = stored<Atlas>("atlas", {
  places: false,
  population: false,
  stamp: "",
  boundaries: [],
  boundaries_credit: "",
});

export function startAtlas(): void {
  const load = async () => {
    const answer = await get<Atlas>("/api/atlas?brief=true");
    if (answer.stamp !== atlas.peek().stamp) atlas.value = answer;
  };
  effect(() => {
    if (connections.value + referencesChanged.value > 0) inBackground(load());
  });
}

export function boundariesIn([west, south, east, north]: Box): PictureRef[] {
  const { boundaries, stamp } = atlas.value;
  return boundaries
    .filter(({ bbox }) => bbox[0] <= east && west <= bbox[2] && bbox[1] <= north && south <= bbox[3])
    .map(({ code }) => ({ path: `/api/atlas/shapes/municipality/${code}`, stamp }));
}

export const keptNames = computed((): PictureRef | null => {
  const { places, stamp } = atlas.value;
  return places && keptArea.value && { path: `/api/places/names/${keptArea.value.join()}`, stamp } || null;
});

export const keptAtlas = computed(() => [
  ...(keptNames.value ? [keptNames.value] : []),
  ...(keptArea.value ? boundariesIn(keptArea.value) : []),
]);
