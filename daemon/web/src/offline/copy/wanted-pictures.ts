// Which pictures the copy should have before anyone has looked at them.

import { computed } from "@preact/signals";
import { type Basemap, shownBasemaps, tileOf } from "../../map/basemap";
import type { Box } from "../../map/state";
import { keptAtlas } from "../../places/atlas";
import { worldPoint } from "../query/shapes";
import { keptArea } from "./area";
import { heads } from "./layers";
import { dropPictures, type PictureRef, readAbouts } from "./pictures";

// At some 20 kB each. Every tablet fetches the overview unasked, over a hotspot that they all share.
const OVERVIEW_TILES = 300;
const AREA_TILES = 4_000;
// A vector tile of a town is several times that, and one level serves all the finer ones.
const PICTURES_PER_VECTOR_TILE = 3;
const VIEWED_TILES = 3_000;
const THUMBNAILS = 5_000;

/** Whole levels, the coarsest first, for as long as they fit. */
function tilesIn(map: Basemap, box: Box, most: number): { tiles: PictureRef[]; zoom?: number } {
  const [west, south] = [Math.max(box[0], map.bounds[0]), Math.max(box[1], map.bounds[1])];
  const [east, north] = [Math.min(box[2], map.bounds[2]), Math.min(box[3], map.bounds[3])];
  const tiles: PictureRef[] = [];
  let deepest: number | undefined;
  for (let zoom = map.minzoom; zoom <= map.maxzoom && west <= east && south <= north; zoom += 1) {
    const index = (fraction: number) => Math.min(Math.floor(fraction * 2 ** zoom), 2 ** zoom - 1);
    const [left = 0, top = 0, right = 0, bottom = 0] = [...worldPoint(west, north), ...worldPoint(east, south)].map(
      index,
    );
    if (tiles.length + (right - left + 1) * (bottom - top + 1) > most) break;
    for (let x = left; x <= right; x += 1) for (let y = top; y <= bottom; y += 1) tiles.push(tileOf(map, zoom, x, y));
    deepest = zoom;
  }
  return { tiles, zoom: deepest };
}

/** `zoom` is the most detailed level that is kept of the area, or of the whole map when no area is chosen. */
export const wantedTiles = computed(() =>
  shownBasemaps.value.map((map, _, all) => {
    const weight = map.schema ? PICTURES_PER_VECTOR_TILE : 1;
    const overview = tilesIn(map, map.bounds, OVERVIEW_TILES / weight);
    const area = keptArea.value && tilesIn(map, keptArea.value, AREA_TILES / weight / all.length);
    const tiles = new Map([...overview.tiles, ...(area?.tiles ?? [])].map((tile) => [tile.path, tile]));
    return { map, tiles: [...tiles.values()], zoom: area?.zoom ?? overview.zoom };
  }),
);

/** Joined, so that what depends on it runs again only when it really changes. Live before drill. */
export const thumbnailPaths = computed(() =>
  [...heads.value.values()]
    .sort((a, b) => b.mode.localeCompare(a.mode))
    .flatMap(({ thumbnails }) => thumbnails)
    .join(" "),
);

/** Drops what is no longer wanted, and returns what is still to be fetched. */
export async function planPictures(): Promise<PictureRef[]> {
  const abouts = await readAbouts();
  const thumbnails = thumbnailPaths.peek().split(" ").filter(Boolean);
  const tiles = [...keptAtlas.peek(), ...wantedTiles.peek().flatMap((each) => each.tiles)];
  const wanted = new Set([...thumbnails, ...tiles.map(({ path }) => path)]);
  const others = [...abouts].filter(([path]) => !wanted.has(path)).sort(([, a], [, b]) => b.time - a.time);
  const unwanted = [
    ...others.filter(([, { stamp }]) => !stamp),
    ...others.filter(([, { stamp }]) => stamp).slice(VIEWED_TILES),
  ];
  await dropPictures(unwanted.map(([path]) => path));
  return [...thumbnails.slice(0, THUMBNAILS).map((path): PictureRef => ({ path })), ...tiles].filter(
    ({ path, stamp }) => !abouts.has(path) || abouts.get(path)?.stamp !== stamp,
  );
}
