// The filter of docs/programs/views.md, applied to the copy with this tablet's unsent edits on top.
import { t } from "../../core/i18n";
import { isGeometry, layerOf } from "../../core/layers";
import { parseConditions, parseJson, parseRef } from "../../core/route";
import type { Coverage, Feature, Layer, Mode } from "../../core/types";
import { heldOf, NotHeld } from "../copy/held";
import { allWithUnsent, editsOf } from "../outbox";
import { reaching, type Shape, shapeOf } from "./shapes";
import { meeting, searching } from "./values";

export interface Found {
  features: Feature[];
  /** Of each layer that the answer rests on, the one asked for first. */
  copy: Coverage[];
}

/** `features` may be all of a layer, of which few have an edit. */
async function current(mode: Mode, layer: string): Promise<Found> {
  const { features, coverage } = await heldOf({ mode, layer });
  const edited = new Set(editsOf(mode, layer).map(({ id }) => id));
  const changed = allWithUnsent(
    mode,
    layer,
    features.filter(({ id }) => edited.has(id)),
  );
  return { features: [...changed, ...features.filter(({ id }) => !edited.has(id))], copy: [coverage] };
}

function where(layer: Layer, conditions: string | null, features: Feature[]): Feature[] {
  const tests = parseConditions(conditions ?? "").map((condition) => meeting(layer, condition));
  return features.filter((feature) => tests.every((test) => test(feature)));
}

async function areaOf(mode: Mode, asked: URLSearchParams): Promise<Shape | undefined> {
  const near = parseRef(asked.get("near") ?? "");
  if (near) {
    const geometry = (await current(mode, near.layer)).features.find(({ id }) => id === near.id)?.geometry;
    if (!geometry) throw new NotHeld(t("copy.nearNotHeld"));
    return shapeOf(geometry);
  }
  if (!asked.has("within") && !asked.has("near")) return undefined;
  const within = parseJson(asked.get("within") ?? "");
  if (!isGeometry(within)) throw new Error(t("copy.badFilter", { part: t("filter.areaChip") }));
  return shapeOf(within);
}

const placed = (features: Feature[]) =>
  features.flatMap((feature) => (feature.geometry ? [{ feature, shape: shapeOf(feature.geometry) }] : []));

/** As on the box, distances are measured from the features of the smaller layer. */
function nearAny(features: Feature[], others: Feature[], metres: number, fromFeatures: boolean): Feature[] {
  const theirs = placed(others);
  const reaches = fromFeatures ? [] : theirs.map(({ shape }) => reaching(shape, metres));
  const isNear = ({ feature, shape }: (typeof theirs)[number]) => {
    const reach = fromFeatures ? reaching(shape, metres) : undefined;
    return theirs.some(
      (other, index) => (reach ? reach(other.shape) : reaches[index]?.(shape)) && other.feature.id !== feature.id,
    );
  };
  return placed(features)
    .filter(isNear)
    .map(({ feature }) => feature);
}

export function forThePublic(layer: Layer, features: Feature[]): Feature[] {
  const personal = new Set(layer.fields.filter((field) => field.personal).map(({ name }) => name));
  return features
    .filter(({ properties }) => !layer.personal && properties._pub === true)
    .map((feature) => ({
      ...feature,
      properties: Object.fromEntries(Object.entries(feature.properties).filter(([name]) => !personal.has(name))),
    }));
}

/** `asked` is the query that the box would have got. */
export async function filterCopy(mode: Mode, id: string, asked: URLSearchParams, filtered = true): Promise<Found> {
  const layer = layerOf(id);
  let { features, copy } = await current(mode, id);
  if (filtered) {
    if (asked.has("deleted")) throw new NotHeld(t("copy.deletedNotHeld"));
    const metres = Number(asked.get("buffer"));
    if (!(metres >= 0)) throw new Error(t("copy.badFilter", { part: t("filter.buffer") }));
    features = where(layer, asked.get("where"), features).filter(searching(layer, asked.get("q") ?? ""));
    const area = await areaOf(mode, asked);
    const reach = area && reaching(area, metres);
    if (reach) features = features.filter(({ geometry }) => geometry && reach(shapeOf(geometry)));
    const against = asked.get("against");
    if (against) {
      const other = await current(mode, against);
      const others = where(layerOf(against), asked.get("against_where"), other.features);
      features = nearAny(features, others, metres, (copy[0]?.total ?? 0) < (other.copy[0]?.total ?? 0));
      if (against !== id) copy = [...copy, ...other.copy];
    }
  }
  return { features: asked.has("public") ? forThePublic(layer, features) : features, copy };
}
