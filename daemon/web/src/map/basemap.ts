// The ground under the features: the built-in coastline, and over it the box's MBTiles files.
import { computed, effect } from "@preact/signals";
import OlFeature from "ol/Feature";
import { Polygon } from "ol/geom";
import type ImageTile from "ol/ImageTile";
import LayerGroup from "ol/layer/Group";
import TileLayer from "ol/layer/Tile";
import VectorLayer from "ol/layer/Vector";
import { fromLonLat, transformExtent } from "ol/proj";
import VectorSource from "ol/source/Vector";
import XYZ from "ol/source/XYZ";
import { Fill, Stroke, Style } from "ol/style";
import TileState from "ol/TileState";
import { get, reachable } from "../core/api";
import { connections, inBackground } from "../core/live";
import { stored } from "../core/stored";
import { type PictureRef, picture } from "../offline/copy/pictures";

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
}

export const basemaps = stored<{ basemaps: Basemap[]; problems: string[] }>("basemaps", { basemaps: [], problems: [] });
export const hiddenBasemaps = stored<string[]>("hidden-basemaps", []);
export const shownBasemaps = computed(() =>
  basemaps.value.basemaps.filter(({ id }) => !hiddenBasemaps.value.includes(id)),
);

export const hasBasemap = computed(() => shownBasemaps.value.length > 0);
export const credits = computed(() =>
  [...new Set([...shownBasemaps.value.map(({ attribution }) => attribution), "Natural Earth"])]
    .filter(Boolean)
    .join(" · "),
);

export async function loadBasemaps(): Promise<void> {
  const answer = await get<typeof basemaps.value>("/api/basemaps");
  if (JSON.stringify(answer) !== JSON.stringify(basemaps.peek())) basemaps.value = answer;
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
    if (connections.value > 0) inBackground(loadBasemaps());
  });
}

export function tilesPath({ id }: Basemap): string {
  return `/api/basemaps/${encodeURIComponent(id)}/`;
}

export function tileOf(map: Basemap, zoom: number, x: number, y: number): PictureRef {
  return { path: `${tilesPath(map)}${zoom}/${x}/${y}`, stamp: map.stamp };
}

/** The tile or, if it cannot be had, its share of the nearest coarser one that is held. */
async function tileImage(map: Basemap, [zoom = 0, x = 0, y = 0]: number[]): Promise<HTMLCanvasElement | undefined> {
  for (let up = 0; zoom - up >= map.minzoom; up += 1) {
    const bytes = await picture(tileOf(map, zoom - up, x >> up, y >> up));
    if (bytes === null) break;
    if (!bytes) continue;
    const image = await createImageBitmap(bytes);
    const { width, height } = image;
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    const scale = 2 ** up;
    canvas
      .getContext("2d")
      ?.drawImage(image, -(x % scale) * width, -(y % scale) * height, width * scale, height * scale);
    image.close();
    return canvas;
  }
  return undefined;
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

/** The layers, and the function that stops them following the box's files. */
export function baseLayers(): [LayerGroup, () => void] {
  const style = new Style({
    fill: new Fill({ color: "#f6f4ec" }),
    stroke: new Stroke({ color: "#6f93ad", width: 1.2 }),
  });
  const coast = new VectorLayer({
    source: land,
    style,
    background: "#cfe3f1",
    updateWhileInteracting: true,
    updateWhileAnimating: true,
  });
  const group = new LayerGroup();
  const stop = effect(() => {
    const coarseFirst = [...shownBasemaps.value].sort(
      (a, b) => Number(a.overlay) - Number(b.overlay) || a.maxzoom - b.maxzoom,
    );
    group.getLayers().clear();
    group.getLayers().extend([coast, ...coarseFirst.map(tileLayer)]);
  });
  // Tiles that were missing or coarse can now be had.
  const stopRenewing = effect(() => {
    if (!reachable.value) return;
    for (const layer of group.getLayersArray()) if (layer instanceof TileLayer) layer.getSource()?.refresh();
  });
  const stopBoth = () => {
    stop();
    stopRenewing();
  };
  return [group, stopBoth];
}
