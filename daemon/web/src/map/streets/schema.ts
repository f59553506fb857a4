// Sorts a vector tile's features into the kinds that looks.ts draws. schemas.json has rules for each layer of each
// schema: the kinds, and the values that a feature must have. The first rule that fits is taken, and "" drops it.
import type { Extent } from "ol/extent";
import MVT from "ol/format/MVT";
import RenderFeature from "ol/render/Feature";
import type { Basemap } from "../basemap";
import { fits } from "./looks";
import schemas from "./schemas.json";

type Rule = [kinds: string, conditions?: Record<string, unknown[]>];

interface Schema {
  /** Where a label's text may be, best first. */
  names: string[];
  /** Tiles below this level do not have all of the sea. */
  landFrom?: number;
  layers: Record<string, Rule[]>;
}

const SCHEMAS = schemas as unknown as Record<string, Schema>;
// Not OpenLayers' "layer", which some schemas use for a bridge's level.
const LAYER = "xics:layer";

function kindsOf(schema: Schema, feature: RenderFeature): string[] {
  for (const [names, conditions = {}] of schema.layers[feature.get(LAYER)] ?? []) {
    if (!Object.entries(conditions).every(([key, values]) => values.includes(feature.get(key)))) continue;
    const kinds = names.split(" ").filter((kind) => fits(kind, feature.getType()));
    if (kinds.length > 0 || !names) return kinds;
  }
  return [];
}

function landOver([left = 0, bottom = 0, right = 0, top = 0]: Extent): RenderFeature {
  // Beyond the tile, so that no seam shows.
  const margin = (right - left) / 100;
  const [west, south, east, north] = [left - margin, bottom - margin, right + margin, top + margin];
  const ring = [west, south, west, north, east, north, east, south, west, south];
  return new RenderFeature("Polygon", ring, [ring.length], 2, { kinds: ["land"] }, undefined);
}

/** Each feature has only `kinds` and `text`. */
export function readTile(map: Basemap, bytes: ArrayBuffer, zoom: number, extent: Extent): RenderFeature[] {
  const schema = SCHEMAS[map.schema ?? ""];
  if (!schema) return [];
  const format = new MVT({ layerName: LAYER, layers: Object.keys(schema.layers) });
  // Without the sea, the tile cannot say where land ends: the coastline shows through, except along streets.
  const isLand = !map.lacks_sea && zoom >= (schema.landFrom ?? 0);
  const features = format.readFeatures(bytes, { extent, featureProjection: "EPSG:3857" }).flatMap((feature) => {
    const kinds = kindsOf(schema, feature);
    if (kinds.length === 0) return [];
    if (map.lacks_sea && ["avenue", "street", "lane"].some((kind) => kinds.includes(kind))) kinds.push("verge");
    const text = schema.names.map((name) => feature.get(name)).find(Boolean);
    const [type, coordinates] = [feature.getType(), feature.getFlatCoordinates()];
    return new RenderFeature(type, coordinates, feature.getEnds() ?? [], 2, { kinds, text }, undefined);
  });
  return isLand ? [landOver(extent), ...features] : features;
}
