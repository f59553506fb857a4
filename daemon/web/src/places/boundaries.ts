// The atlas's boundaries as the ground: a prefecture's are fetched when the map first comes near it.
import { untracked } from "@preact/signals";
import { asArray } from "ol/color";
import { buffer } from "ol/extent";
import OlFeature from "ol/Feature";
import GeoJSON from "ol/format/GeoJSON";
import { fromExtent } from "ol/geom/Polygon";
import VectorLayer from "ol/layer/Vector";
import { bbox } from "ol/loadingstrategy";
import { transformExtent } from "ol/proj";
import VectorSource from "ol/source/Vector";
import { Fill, Stroke, Style } from "ol/style";
import { colour, type Light } from "../map/palette";
import type { Box } from "../map/state";
import { picture } from "../offline/copy/pictures";
import { atlas, boundariesIn } from "./atlas";

/** Farther out, the built-in coastline is right to a pixel or two. */
const FROM_ZOOM = 8;
const PREFECTURES = 47;
const JAPAN: Box = [115, 15, 160, 50];
/** How far the built-in coastline may stand out to sea, in degrees. */
const COAST_ERROR = 0.05;

function sea(box: number[], style: Style): OlFeature {
  const feature = new OlFeature(fromExtent(transformExtent(box, "EPSG:4326", "EPSG:3857")));
  feature.setStyle(style);
  return feature;
}

/**
 * Lies over the built-in coastline, and hides it only where all that is not a municipality is known to be sea. While a
 * prefecture is lacking it shows through, paler. Nothing when the atlas has no boundaries.
 */
export function boundaryLayer(light: Light): VectorLayer | undefined {
  const held = atlas.peek().boundaries.length;
  if (held === 0) return undefined;
  const water = asArray(colour("water", light)).slice(0, 3);
  const veil = new Style({ zIndex: -1, fill: new Fill({ color: [...water, 0.55] }) });
  const cover = new Style({ zIndex: -1, fill: new Fill() });
  const format = new GeoJSON({ featureProjection: "EPSG:3857" });
  // Whether each prefecture that was asked for has come.
  const asked = new Map<string, boolean>();
  const load = async (wanted: ReturnType<typeof boundariesIn>[0]) => {
    asked.set(wanted.path, false);
    const bytes = await picture(wanted);
    if (!bytes) return;
    source.addFeatures([sea(buffer(wanted.bbox, COAST_ERROR), cover), ...format.readFeatures(await bytes.text())]);
    asked.set(wanted.path, true);
  };
  const paintSea = () => {
    const isWhole = held === PREFECTURES && [...asked.values()].every(Boolean);
    cover.setFill(isWhole ? new Fill({ color: water }) : null);
    source.changed();
  };
  const source: VectorSource = new VectorSource({
    strategy: bbox,
    loader(extent, _resolution, _projection, done) {
      if (source.isEmpty()) source.addFeature(sea(JAPAN, veil));
      const wanted = untracked(() => boundariesIn(transformExtent(extent, "EPSG:3857", "EPSG:4326") as Box));
      const loads = wanted.filter(({ path }) => !asked.has(path)).map(load);
      paintSea();
      Promise.all(loads).finally(() => {
        paintSea();
        done?.([]);
      });
    },
  });
  source.on("clear", () => asked.clear());
  // The land of a neighbour hides the shore's line, so that it is left only towards the sea.
  const style = [
    new Style({ stroke: new Stroke({ color: colour("shore", light), width: 3 }) }),
    new Style({ zIndex: 1, fill: new Fill({ color: colour("land", light) }) }),
    new Style({ zIndex: 2, stroke: new Stroke({ color: colour("boundary", light), width: 1 }) }),
  ];
  return new VectorLayer({ source, style, minZoom: FROM_ZOOM, className: "drawn-ground" });
}
