// The list and the map from the copy, as storage/view/listing.cpp and picture.cpp make them.
import { impliedValue } from "../../core/implied-status";
import { choiceValue, fieldOf, isNumeric, layerOf, statusOf } from "../../core/layers";
import type { Cluster, Feature, Layer, ListPage, MapLayer, Mode } from "../../core/types";
import type { Box } from "../../map/state";
import { filterCopy } from "./filter";
import { around, middleOf, shapeOf, touches, worldPoint } from "./shapes";
import { compareTexts, compareValues, isUnset } from "./values";

function boxIn(asked: URLSearchParams): Box | undefined {
  return asked.get("bbox")?.split(",").map(Number) as Box | undefined;
}

function statusesOf(layer: Layer, features: Feature[]): Record<string, number> {
  const counts = new Map<string, number>();
  for (const status of features.map((feature) => statusOf(layer, feature)))
    counts.set(status, (counts.get(status) ?? 0) + 1);
  return Object.fromEntries(counts);
}

function sorted(layer: Layer, features: Feature[], sort: string): Feature[] {
  const sign = sort.startsWith("-") ? -1 : 1;
  const name = sort.replace(/^-/, "");
  const choices = fieldOf(layer, name)?.choices?.map(choiceValue) ?? [];
  const rows = features.map((feature) => {
    const cell = impliedValue(layer.id, name, feature.properties[name]) ?? null;
    const value = name === "_updated" ? Date.parse(feature.updated ?? "") : cell;
    const choice = choices.indexOf(value as string);
    return { feature, value, unset: Number(isUnset(value)), rank: choice < 0 ? choices.length : choice };
  });
  rows.sort(
    (a, b) =>
      a.unset - b.unset ||
      (a.unset ? 0 : sign * (a.rank - b.rank || compareValues(a.value, b.value))) ||
      compareTexts(a.feature.id, b.feature.id),
  );
  return rows.map(({ feature }) => feature);
}

export async function listFromCopy(mode: Mode, id: string, asked: URLSearchParams): Promise<ListPage> {
  const layer = layerOf(id);
  const { features: passing, copy } = await filterCopy(mode, id, asked);
  const box = boxIn(asked);
  const matching = passing.filter(({ geometry }) => !box || !geometry || touches(shapeOf(geometry), box));
  const totals: ListPage["totals"] = {};
  const leftOut: ListPage["left_out"] = {};
  for (const { name } of layer.fields.filter(isNumeric))
    for (const { properties } of matching) {
      const value = properties[name];
      if (typeof value === "number") totals[name] = (totals[name] ?? 0) + value;
      else if (!isUnset(value ?? null)) leftOut[name] = (leftOut[name] ?? 0) + 1;
    }
  let extent: Box | null = null;
  for (const { geometry } of passing) if (geometry) extent = around(extent, shapeOf(geometry).bounds);
  return {
    features: sorted(layer, matching, asked.get("sort") ?? "-_updated").slice(0, Number(asked.get("limit") ?? 100)),
    matched: matching.length,
    outside: passing.length - matching.length,
    statuses: statusesOf(layer, matching),
    totals,
    left_out: leftOut,
    extent,
    copy,
  };
}

const MOST_UNCLUSTERED = 300;
const CELLS_PER_TILE = 256 / 80;
const MOST_CELLS_ACROSS = 48;
const MOST_LARGE_SHAPES = 1_000;

type Placed = { feature: Feature; bounds: Box; span: number };

function clusterOf(layer: Layer, members: Placed[]): Cluster {
  const mean = (axis: 0 | 1) => members.reduce((sum, { bounds }) => sum + middleOf(bounds)[axis], 0) / members.length;
  return {
    coordinates: [mean(0), mean(1)],
    count: members.length,
    bbox: members.map(({ bounds }) => bounds).reduce(around),
    statuses: statusesOf(
      layer,
      members.map(({ feature }) => feature),
    ),
  };
}

export async function mapFromCopy(mode: Mode, id: string, asked: URLSearchParams): Promise<MapLayer> {
  const { features, copy } = await filterCopy(mode, id, asked, asked.get("filtered") === id);
  const box = boxIn(asked) ?? [-180, -90, 180, 90];
  const inView = features.flatMap((feature): Placed[] => {
    const shape = feature.geometry && shapeOf(feature.geometry);
    if (!shape || !touches(shape, box)) return [];
    const { bounds } = shape;
    return [{ feature, bounds, span: Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1]) }];
  });
  if (inView.length <= MOST_UNCLUSTERED)
    return { id, features: inView.map(({ feature }) => feature), clusters: [], copy };

  let cells = CELLS_PER_TILE * 2 ** Number(asked.get("zoom"));
  const [[left, top], [right, bottom]] = [worldPoint(box[0], box[3]), worldPoint(box[2], box[1])];
  while (Math.max(right - left, bottom - top) * cells > MOST_CELLS_ACROSS) cells /= 2;
  const large = inView.filter(({ span }) => span > 90 / cells).sort((a, b) => b.span - a.span);
  const drawn = new Set(large.slice(0, MOST_LARGE_SHAPES));
  const squares = new Map<string, Placed[]>();
  for (const each of inView.filter((placed) => !drawn.has(placed))) {
    const square = worldPoint(...middleOf(each.bounds))
      .map((fraction) => Math.floor(fraction * cells))
      .join();
    const members = squares.get(square) ?? [];
    squares.set(square, members);
    members.push(each);
  }
  const groups = [...squares.values()];
  return {
    id,
    features: [...drawn, ...groups.filter(({ length }) => length === 1).flat()].map(({ feature }) => feature),
    clusters: groups.filter(({ length }) => length > 1).map((members) => clusterOf(layerOf(id), members)),
    copy,
  };
}
