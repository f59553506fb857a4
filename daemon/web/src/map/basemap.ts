// The ground under the features: the built-in coastline, and over it the box's base maps and overlays.

import { computed, effect, type ReadonlySignal } from "@preact/signals";
import OlFeature from "ol/Feature";
import { Polygon } from "ol/geom";
import type ImageTile from "ol/ImageTile";
import LayerGroup from "ol/layer/Group";
import type Layer from "ol/layer/Layer";
import TileLayer from "ol/layer/Tile";
import VectorLayer from "ol/layer/Vector";
import { fromLonLat, transformExtent } from "ol/proj";
import VectorSource from "ol/source/Vector";
import XYZ from "ol/source/XYZ";
import { Fill, Stroke, Style } from "ol/style";
import TileState from "ol/TileState";
import { get, reachable } from "../core/api";
import { laterScreens } from "../core/later";
import { connections, inBackground, referencesChanged } from "../core/live";
import { stored } from "../core/stored";
import { type PictureRef, picture } from "../offline/copy/pictures";
import { atlas } from "../places/atlas";
import { boundaryLayer } from "../places/boundaries";
import { colour, type Light } from "./palette";
import { tabMap, tabMaps } from "./tab-map";

export interface Basemap {
  id: string;
  name: string;
  attribution: string;
  /** Lies over the others, as an imported GeoTIFF does. */
  overlay: boolean;
  minzoom: number;
  maxzoom: number;
  bounds: [number, number, number, number];
  /** Changes with the file, so that tiles can be cached for long. */
  stamp: string;
  /** Of vector tiles. Pictures have none. */
  schema?: string;
  lacks_sea?: boolean;
  /** Its id among the fleet's files, unless it is on this box only. */
  reference?: string;
}

export const basemaps = stored<{ basemaps: Basemap[]; problems: string[] }>("basemaps", { basemaps: [], problems: [] });
export const hiddenBasemaps = stored<string[]>("hidden-basemaps", []);
export const shownBasemaps = computed(() =>
  basemaps.value.basemaps.filter(({ id }) => !hiddenBasemaps.value.includes(id)),
);

export const hasBasemap = computed(() => shownBasemaps.value.length > 0);
export const creditsOf = (maps: Basemap[]) =>
  [...new Set([...maps.map(({ attribution }) => attribution), atlas.value.boundaries_credit || "Natural Earth"])]
    .filter(Boolean)
    .join(" · ");
export const credits = computed(() => creditsOf(shownBasemaps.value));

export async function loadBasemaps(): Promise<void> {
  const answer = await get<typeof basemaps.value>("/api/basemaps");
  if (JSON.stringify(answer) !== JSON.stringify(basemaps.peek())) basemaps.value = answer;
  // A box of the first release has no such route.
  const { tabs } = await get<{ tabs: typeof tabMaps.value }>("/api/tab-maps").catch(() => ({ tabs: tabMaps.peek() }));
  if (JSON.stringify(tabs) !== JSON.stringify(tabMaps.peek())) tabMaps.value = tabs;
}

const land = new VectorSource();

/** Rings of steps in thousandths of a degree, as coastline.mjs writes them. */
async function loadCoastline(): Promise<void> {
  const rings = await get<number[][]>(COASTLINE_URL);
  const polygons = rings.map((steps) => {
    const ring: number[][] = [];
    for (let index = 0, x = 0, y = 0; index < steps.length; index += 2) {
      x += steps[index] ?? 0;
      y += steps[index + 1] ?? 0;
      ring.push(fromLonLat([x / 1000, y / 1000]));
    }
    return new OlFeature(new Polygon([ring]));
  });
  land.clear();
  land.addFeatures(polygons);
}

export function startBasemaps(): void {
  effect(() => {
    if (land.isEmpty()) inBackground(loadCoastline());
    if (connections.value + referencesChanged.value > 0) inBackground(loadBasemaps());
  });
}

export function tilesPath({ id }: Basemap): string {
  return `/api/basemaps/${encodeURIComponent(id)}/`;
}

export function tileOf(map: Basemap, zoom: number, x: number, y: number): PictureRef {
  return { path: `${tilesPath(map)}${zoom}/${x}/${y}`, stamp: map.stamp };
}

/** The tile or, if it cannot be had, the nearest coarser one that is held. */
export async function nearestTile(map: Basemap, [zoom = 0, x = 0, y = 0]: number[]) {
  for (let up = 0; zoom - up >= map.minzoom; up += 1) {
    const place = [zoom - up, x >> up, y >> up] as const;
    const bytes = await picture(tileOf(map, ...place));
    if (bytes === null) break;
    if (bytes) return { bytes, place: [...place], scale: 2 ** up };
  }
  return undefined;
}

async function tileImage(map: Basemap, place: number[]): Promise<HTMLCanvasElement | undefined> {
  const found = await nearestTile(map, place);
  if (!found) return undefined;
  const [, x = 0, y = 0] = place;
  const { bytes, scale } = found;
  const image = await createImageBitmap(bytes);
  const { width, height } = image;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d")?.drawImage(image, -(x % scale) * width, -(y % scale) * height, width * scale, height * scale);
  image.close();
  return canvas;
}

function tileLayer(map: Basemap): TileLayer {
  const { minzoom, maxzoom, bounds } = map;
  const source = new XYZ({
    tileUrlFunction: (place) => place.join("/"),
    async tileLoadFunction(tile, place) {
      const image = await tileImage(map, place.split("/").map(Number)).catch(() => undefined);
      if (image) (tile as ImageTile).setImage(image);
      else if (tile.getState() === TileState.LOADING) tile.setState(TileState.ERROR);
    },
    minZoom: minzoom,
    maxZoom: maxzoom,
    transition: 0,
  });
  // Far below a file's first level, covering the view would take thousands of tiles.
  return new TileLayer({ source, minZoom: minzoom - 1.5, extent: transformExtent(bounds, "EPSG:4326", "EPSG:3857") });
}

function coastLayer(light: Light): Layer {
  return new VectorLayer({
    source: land,
    style: new Style({
      fill: new Fill({ color: colour("land", light) }),
      stroke: new Stroke({ color: colour("shore", light), width: 1.2 }),
    }),
    background: colour("water", light),
    className: "drawn-ground",
    updateWhileInteracting: true,
    updateWhileAnimating: true,
  });
}

/** Nothing for a vector map until the code that draws it has come. */
function layerOfMap(map: Basemap, light: Light): Layer | undefined {
  if (!map.schema) return tileLayer(map);
  laterScreens.load();
  return laterScreens.content.value?.streetLayer(map, light);
}

/** Overlays on top, then the tab's choice, then the finest. A vector tile has the detail of a picture two levels on. */
function bottomFirst(maps: Basemap[], chosen: string): Basemap[] {
  const detail = ({ maxzoom, schema }: Basemap) => maxzoom + (schema ? 2 : 0);
  const height = (map: Basemap) => 1_000 * Number(map.overlay) + 100 * Number(map.id === chosen) + detail(map);
  return [...maps].sort((a, b) => height(a) - height(b));
}

/** The layers, and the function that stops them following the box's files. */
export function baseLayers(maps: ReadonlySignal<Basemap[]>, light: () => Light): [LayerGroup, () => void] {
  const group = new LayerGroup();
  let made = new Map<string, Layer | undefined>();
  const stop = effect(() => {
    const before = made;
    made = new Map();
    const kept = (key: string, make: () => Layer | undefined) => made.set(key, before.get(key) ?? make()).get(key);
    const { basemap, opacity } = tabMap.value;
    const layers = bottomFirst(maps.value, basemap).map((map) => {
      const layer = kept(`${light()} ${map.id} ${map.stamp}`, () => layerOfMap(map, light()));
      layer?.setOpacity((basemap ? map.id === basemap : !map.overlay) ? opacity : 1);
      return layer;
    });
    layers.unshift(kept(`${light()} atlas ${atlas.value.stamp}`, () => boundaryLayer(light())));
    group.getLayers().clear();
    group.getLayers().extend([kept(light(), () => coastLayer(light())), ...layers].flatMap((layer) => layer ?? []));
    for (const [key, layer] of before) if (!made.has(key)) layer?.dispose();
  });
  // Tiles that were missing or coarse can now be had.
  const stopRenewing = effect(() => {
    if (!reachable.value) return;
    for (const layer of group.getLayersArray().slice(1)) layer.getSource()?.refresh();
  });
  const stopBoth = () => {
    stop();
    stopRenewing();
  };
  return [group, stopBoth];
}
