// Hooks that keep a scene's sheets in step with the data and the route.
import { computed } from "@preact/signals";
import type { Geometry, Position } from "geojson";
import { circular } from "ol/geom/Polygon";
import { getPointResolution } from "ol/proj";
import { Circle, Fill, Stroke, Style } from "ol/style";
import { useEffect, useRef } from "preact/hooks";
import { get, itemUrl, withQuery } from "../core/api";
import { boxNow, tick } from "../core/clock";
import { HOUR } from "../core/format";
import { useLoad } from "../core/hooks";
import { language } from "../core/i18n";
import { DEVICES, isGeometry, SEARCH_AREAS } from "../core/layers";
import { mode, parseJson, parseRef, part } from "../core/route";
import { listedLayer, shownLayers } from "../core/screens";
import { stored } from "../core/stored";
import type { Feature, MapLayer } from "../core/types";
import { picked } from "../list/selection";
import { NotHeld, shortfall } from "../offline/copy/held";
import { allWithUnsent, unsent } from "../offline/outbox";
import { useFeature, useHeldItems, useMapLayers } from "../offline/reads";
import { drawSearchAreas } from "../search/drawing";
import { hasBasemap } from "./basemap";
import { fromMap } from "./geo";
import { utmGrid } from "./grid";
import { type Scene, styled } from "./scene";
import type { Box } from "./state";
import { drawLayers } from "./styles";

const LABELS_FROM_ZOOM = 13;
const TRACK_SPAN_MS = 12 * HOUR;
// Each is a request; with more devices than this in view, the lines would hide the map anyway.
const MAX_TRACKS = 30;

export const showTracks = stored("tracks", true);
/** On by default when there is no base map, since it is then the only thing to steer by. */
export const showGrid = computed(() => (part.grid.value ? part.grid.value === "on" : !hasBasemap.value));

export type Viewport = { bbox: Box; zoom: number } | null;

/** A margin, so that symbols at the edge are whole and a short pan shows no gap. */
function widened([west, south, east, north]: Box): string {
  const [dx, dy] = [(east - west) / 5, (north - south) / 5];
  return [Math.max(-180, west - dx), Math.max(-90, south - dy), Math.min(180, east + dx), Math.min(90, north + dy)]
    .map((degrees) => degrees.toFixed(5))
    .join();
}

function useTracks(scene: Scene, devices: Feature[], at: string): void {
  const held = useRef(new Map<string, Position[]>());
  const wanted = showTracks.value && devices.length <= MAX_TRACKS ? devices : [];
  const inMode = mode.value;
  const keyOf = (device: Feature) => `${inMode} ${device.id} ${device.updated}`;
  const { data } = useLoad(wanted.map(keyOf).join(), 0, async (signal) => {
    const until = at ? Date.parse(at) : boxNow();
    const fresh = new Map<string, Position[]>();
    for (const device of wanted) {
      const url = withQuery(`${itemUrl(inMode, { layer: DEVICES, id: device.id })}/track`, {
        since: new Date(until - TRACK_SPAN_MS).toISOString(),
      });
      const load = async () =>
        (await get<{ track: { time: string; coordinates: Position }[] }>(url, signal)).track
          .filter(({ time }) => !at || Date.parse(time) <= until)
          .map(({ coordinates }) => coordinates);
      fresh.set(keyOf(device), held.current.get(keyOf(device)) ?? (await load()));
    }
    held.current = fresh;
    return [...fresh.values()];
  });
  useEffect(() => {
    const style = [
      new Style({ stroke: new Stroke({ color: "#fff", width: 6 }) }),
      new Style({ stroke: new Stroke({ color: "#0b5cc4", width: 3, lineDash: [1, 6] }) }),
    ];
    scene.show(
      "tracks",
      (data ?? [])
        .filter((points) => points.length > 1)
        .map((coordinates) => styled({ type: "LineString", coordinates }, style)),
    );
  }, [scene, data]);
}

function useFilterArea(scene: Scene): void {
  const near = useFeature(parseRef(part.near.value)).data?.geometry;
  const within = part.within.value;
  const metres = Number(part.buffer.value) || 0;
  useEffect(() => {
    const area = near ?? parseJson(within);
    const tint = "rgba(11,92,196,.13)";
    const outline = new Style({
      fill: new Fill({ color: tint }),
      stroke: new Stroke({ color: "#0b5cc4", width: 2, lineDash: [8, 6] }),
    });
    // A stroke as wide as the buffer, with round ends, is the buffer.
    const band = (resolution: number) => {
      const metresPerPixel = getPointResolution("EPSG:3857", resolution, scene.view.getCenter() ?? [0, 0]);
      return new Style({ stroke: new Stroke({ color: tint, width: Math.min(4_000, (2 * metres) / metresPerPixel) }) });
    };
    const draw = (geometry: Geometry) =>
      geometry.type === "Point"
        ? styled(fromMap(circular(geometry.coordinates, metres, 64).transform("EPSG:4326", "EPSG:3857")), outline)
        : styled(geometry, (_, resolution) => (metres > 0 ? [band(resolution), outline] : outline));
    try {
      scene.show("area", isGeometry(area) ? [draw(area)] : []);
    } catch {
      // A mangled link; the box's answer to the same filter names the fault.
      scene.show("area", []);
    }
  }, [scene, near, within, metres]);
}

interface Showing {
  publicOnly?: boolean;
  /** For a second map, which takes neither its layers, its time nor a filter from the first. */
  own?: { layers: string[]; at: string };
}

export function featureCount(layers: MapLayer[]): number {
  return layers.reduce(
    (sum, { features, clusters }) => clusters.reduce((inner, { count }) => inner + count, sum + features.length),
    0,
  );
}

/** Draws the shown layers, their tracks, the filter's area and the grid. Returns what is drawn, and why any is missing. */
export function useContent(
  scene: Scene,
  viewport: Viewport,
  { publicOnly = false, own }: Showing = {},
): { layers: MapLayer[]; error: unknown; stale: boolean } {
  const zoom = Math.round(viewport?.zoom ?? 0);
  const { data, error, stale } = useMapLayers(
    own?.layers ?? shownLayers.value,
    {
      bbox: viewport && widened(viewport.bbox),
      zoom,
      public: publicOnly,
    },
    own?.at,
  );
  const inMode = mode.value;
  const at = own?.at ?? part.at.value;
  const overlaid = !at && (own || !part.deleted.value) && !publicOnly;
  const layers = (data ?? []).map((layer) =>
    overlaid && !layer.copy ? { ...layer, features: allWithUnsent(inMode, layer.id, layer.features) } : layer,
  );
  const devices = layers.find(({ id }) => id === DEVICES)?.features ?? [];
  const labelled = zoom >= LABELS_FROM_ZOOM;
  const ages = devices.length > 0 && tick.value;
  const areas = layers.find(({ id }) => id === SEARCH_AREAS)?.features ?? [];
  const others = layers.map((layer) => (layer.id === SEARCH_AREAS ? { ...layer, features: [] } : layer));
  const heldAreas = useHeldItems(SEARCH_AREAS);
  useEffect(() => scene.show("coverage", drawSearchAreas(areas, heldAreas)), [scene, data, unsent.value, heldAreas]);
  useEffect(
    () => scene.show("features", drawLayers(others, labelled, at)),
    [scene, data, unsent.value, labelled, ages, language.value],
  );
  useTracks(scene, devices, at);
  useFilterArea(scene);
  const grid = showGrid.value;
  useEffect(
    () => scene.show("grid", grid && viewport ? utmGrid(scene.extent(), scene.view.getResolution() ?? 1) : []),
    [scene, grid, viewport],
  );
  const coverages = new Map(layers.flatMap(({ copy = [] }) => copy).map((each) => [each.layer, each]));
  const missing = shortfall([...coverages.values()]);
  return { layers, error: error ?? (missing ? new NotHeld(missing) : undefined), stale };
}

function halo(): Style {
  const stroke = new Stroke({ color: "#00b7d4", width: 16 });
  const image = new Circle({
    radius: 29,
    fill: new Fill({ color: "rgba(0,183,212,.3)" }),
    stroke: new Stroke({ color: "#007c91", width: 3 }),
  });
  return new Style({ stroke, image });
}

export function useSelection(scene: Scene, geometry: Geometry | null | undefined): void {
  useEffect(() => scene.show("selection", geometry ? [styled(geometry, halo())] : []), [scene, geometry]);
}

/** Marks those of the drawn features that are ticked in the list. */
export function usePickedMarks(scene: Scene, layers: MapLayer[]): void {
  const ids = picked.value;
  const features = ids && layers.find(({ id }) => id === listedLayer.value)?.features;
  useEffect(() => {
    const marks = features?.flatMap(({ id, geometry }) => (geometry && ids?.has(id) ? styled(geometry, halo()) : []));
    scene.show("picked", marks ?? []);
  }, [scene, ids, features]);
}
