// What the box's atlas can answer, and the parts of it that the tablet keeps.

import { computed, effect } from "@preact/signals";
import { get } from "../core/api";
import { connections, inBackground, referencesChanged } from "../core/live";
import { stored } from "../core/stored";
import type { Field, Layer } from "../core/types";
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

/** What `GUESS_FIELD` says of a hit, as daemon/exchange/placing.cpp writes it. */
export const EXACTNESS = {
  town: "概略(町丁目)",
  district: "概略(大字・町)",
  municipality: "概略(市区町村)",
  prefecture: "概略(都道府県)",
};

/** As storage/lists/places.cpp chooses it. */
export function addressField({ fields }: Layer): Field | undefined {
  const called = (word: string) => fields.find(({ name, label }) => name.toLowerCase() === word || label?.ja === word);
  return called("address") ?? called("住所") ?? called("所在地");
}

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

export function boundariesIn([west, south, east, north]: Box): (PictureRef & { bbox: Box })[] {
  const { boundaries, stamp } = atlas.value;
  return boundaries
    .filter(({ bbox }) => bbox[0] <= east && west <= bbox[2] && bbox[1] <= north && south <= bbox[3])
    .map(({ code, bbox }) => ({ path: `/api/atlas/shapes/municipality/${code}`, stamp, bbox }));
}

export const keptNames = computed((): PictureRef | null => {
  const { places, stamp } = atlas.value;
  return places && keptArea.value ? { path: `/api/places/names/${keptArea.value.join()}`, stamp } : null;
});

export const keptAtlas = computed(() => [
  ...(keptNames.value ? [keptNames.value] : []),
  ...(keptArea.value ? boundariesIn(keptArea.value) : []),
]);
