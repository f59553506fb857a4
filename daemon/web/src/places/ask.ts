// Asks the box about places, or the names that the tablet keeps.
import type { Position } from "geojson";
import { get, withQuery } from "../core/api";
import { keptArea } from "../offline/copy/area";
import { picture } from "../offline/copy/pictures";
import { boxOrCopy } from "../offline/reads";
import { atlas, keptNames } from "./atlas";
import { type Names, nearestName, type Place, searchNames } from "./kept-names";

export interface Places {
  places: Place[];
  credit: string;
  /** Why an address may be missing, though it exists. */
  limit?: "noAtlas" | "notKept" | "keptOnly";
}

async function fromCopy(text: string | undefined, near: Position): Promise<Places> {
  const wanted = keptNames.peek();
  const bytes = wanted && (await picture(wanted));
  if (!bytes) return { places: [], credit: "", limit: atlas.peek().places ? "notKept" : "noAtlas" };
  const names: Names = JSON.parse(await bytes.text());
  const [[west = 0, south = 0, east = 0, north = 0], [lon = 0, lat = 0]] = [keptArea.peek() ?? [], near];
  // Outside the area, a nearer town may be one that is not kept.
  const isInside = west <= lon && lon <= east && south <= lat && lat <= north;
  const places = text !== undefined ? searchNames(names, text, near) : isInside ? nearestName(names, near) : [];
  return { places, credit: names.credit, limit: "keptOnly" };
}

/** With no text, the nearest town. */
export function askPlaces(text: string | undefined, near: Position, signal: AbortSignal): Promise<Places> {
  const fromBox = async (): Promise<Places> => {
    const url = withQuery("/api/places", { q: text, near: near.join() });
    const { held, ...found } = await get<Places & { held: boolean }>(url, signal);
    return { ...found, limit: held ? undefined : "noAtlas" };
  };
  return boxOrCopy(fromBox, () => fromCopy(text, near));
}
