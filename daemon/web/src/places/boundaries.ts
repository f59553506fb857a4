// The atlas's boundaries as the ground: a prefecture's are fetched when the map first comes near it.
import { computed, effect, untracked } from "@preact/signals";
import GeoJSON from "ol/format/GeoJSON";
import VectorLayer from "ol/layer/Vector";
import { bbox } from "ol/loadingstrategy";
import { transformExtent } from "ol/proj";
import VectorSource from "ol/source/Vector";
import type { StyleLike } from "ol/style/Style";
import { reachable } from "../core/api";
import type { Box } from "../map/state";
import { type PictureRef, picture } from "../offline/copy/pictures";
import { atlas, boundariesIn } from "./atlas";

/** Farther out, the built-in coastline is right to a pixel or two. */
export const BOUNDARIES_FROM_ZOOM = 8;

export const hasBoundaries = computed(() => atlas.value.boundaries.length > 0);

/** The layer, and the function that stops it following the atlas. */
export function boundaryLayer(style: StyleLike): [VectorLayer, () => void] {
  const layer = new VectorLayer({ style, minZoom: BOUNDARIES_FROM_ZOOM });
  const format = new GeoJSON({ featureProjection: "EPSG:3857" });
  const renew = () => {
    const asked = new Set<string>();
    const load = async (wanted: PictureRef) => {
      asked.add(wanted.path);
      const bytes = await picture(wanted);
      if (bytes) source.addFeatures(format.readFeatures(await bytes.text()));
    };
    const source: VectorSource = new VectorSource({
      strategy: bbox,
      loader(extent, _resolution, _projection, done) {
        const wanted = untracked(() => boundariesIn(transformExtent(extent, "EPSG:3857", "EPSG:4326") as Box));
        Promise.all(wanted.filter(({ path }) => !asked.has(path)).map(load)).finally(() => done?.([]));
      },
    });
    layer.setSource(source);
  };
  const state = computed(() => `${atlas.value.stamp} ${reachable.value}`);
  return [layer, effect(() => void (state.value && renew()))];
}
