// What the screens read: from the box, or from the tablet's copy while the box is out of reach.
import {
  collectionUrl,
  get,
  itemUrl,
  type QueryParameters,
  Refusal,
  reachable,
  Unreachable,
  withQuery,
} from "../core/api";
import { type Loaded, useLoad } from "../core/hooks";
import { isNumeric, layerOf, statusField, statusOf } from "../core/layers";
import { generation } from "../core/live";
import { filterParameters, mode, part } from "../core/route";
import { listedLayer } from "../core/screens";
import type { Feature, FeatureRef, ListPage, MapLayer, Mode } from "../core/types";
import { allWithUnsent, withUnsent } from "./outbox";
import { snapshotOf } from "./snapshot";

/** The copy holds the present only, so a question about the past fails instead of getting a wrong answer. */
export async function boxOrCopy<T>(fromBox: () => Promise<T>, fromCopy: () => Promise<T>, at = ""): Promise<T> {
  try {
    if (reachable.peek() || at) return await fromBox();
  } catch (error) {
    if (!(error instanceof Unreachable) || at) throw error;
  }
  return fromCopy();
}

/** A `version` for useLoad that also changes when the box is lost or found. */
export function freshness(inMode: Mode, layers?: string[]): string {
  return `${generation(inMode, layers)} ${reachable.value}`;
}

/** Deleted features too. Undefined if the box has never heard of it. */
export function readFeature(
  inMode: Mode,
  ref: FeatureRef,
  at = "",
  signal?: AbortSignal,
): Promise<Feature | undefined> {
  const ask = () =>
    get<Feature>(withQuery(itemUrl(inMode, ref), { at, deleted: true }), signal).catch((error) => {
      if (error instanceof Refusal && error.problem.status === 404) return undefined;
      throw error;
    });
  return boxOrCopy(ask, async () => (await snapshotOf(inMode, ref.layer)).find(({ id }) => id === ref.id), at);
}

/** One feature, kept current, with this tablet's unsent edits on top. */
export function useFeature(ref: FeatureRef | null, at = "", alsoWhen: unknown = ""): Loaded<Feature> {
  const inMode = mode.value;
  const key = ref ? `${itemUrl(inMode, ref)} ${at}` : "";
  const loaded = useLoad(key, `${freshness(inMode, ref ? [ref.layer] : [])} ${alsoWhen}`, async (signal) => ({
    readAt: performance.now(),
    feature: ref ? await readFeature(inMode, ref, at, signal) : undefined,
  }));
  const { feature, readAt } = (!loaded.stale && loaded.data) || {};
  return { ...loaded, data: ref && !at ? withUnsent(inMode, ref, feature, readAt) : feature };
}

const ITEMS_PAGE = 5_000;

/** All of a layer, kept current, with this tablet's unsent edits on top. The copy ignores `parameters`. */
export function useItems(layer: string, parameters: QueryParameters = {}, alsoWhen: unknown = ""): Loaded<Feature[]> {
  const inMode = mode.value;
  const url = withQuery(`${collectionUrl(inMode, layer)}/items`, { limit: ITEMS_PAGE, ...parameters });
  const loaded = useLoad(url, `${freshness(inMode, [layer])} ${alsoWhen}`, (signal) => {
    const pageAfter = async (last?: Feature): Promise<Feature[]> => {
      const { features } = await get<{ features: Feature[] }>(last ? `${url}&after=${last.id}` : url, signal);
      return features.length < ITEMS_PAGE ? features : [...features, ...(await pageAfter(features.at(-1)))];
    };
    return boxOrCopy(pageAfter, () => snapshotOf(inMode, layer));
  });
  return { ...loaded, data: loaded.stale ? undefined : loaded.data && allWithUnsent(inMode, layer, loaded.data) };
}

export function useMapLayers(layers: string[], parameters: QueryParameters): Loaded<MapLayer[]> {
  const inMode = mode.value;
  const at = part.at.value;
  const url = withQuery(`/api/${inMode}/map`, {
    layers: JSON.stringify(Object.fromEntries(layers.map((id) => [id, statusField(layerOf(id))?.name ?? ""]))),
    filtered: listedLayer.value,
    at,
    ...filterParameters.value,
    ...parameters,
  });
  return useLoad(url, freshness(inMode, [...layers, part.against.value]), async (signal) => {
    if (layers.length === 0 || !parameters.bbox) return [];
    return boxOrCopy(
      async () => (await get<{ layers: MapLayer[] }>(url, signal)).layers,
      () => Promise.all(layers.map(async (id) => ({ id, features: await snapshotOf(inMode, id), clusters: [] }))),
      at,
    );
  });
}

function pageOf(id: string, features: Feature[]): ListPage {
  const layer = layerOf(id);
  const page: ListPage = { features, matched: features.length, outside: 0, totals: {}, statuses: {}, extent: null };
  features.sort((a, b) => (b.updated ?? "").localeCompare(a.updated ?? ""));
  for (const feature of features) {
    const status = statusOf(layer, feature);
    page.statuses[status] = (page.statuses[status] ?? 0) + 1;
    for (const { name } of layer.fields.filter(isNumeric)) {
      const value = feature.properties[name];
      if (typeof value === "number") page.totals[name] = (page.totals[name] ?? 0) + value;
    }
  }
  return page;
}

export function listUrl(layer: string, parameters: QueryParameters): string {
  return withQuery(`${collectionUrl(mode.value, layer)}/list`, {
    status: statusField(layerOf(layer))?.name,
    sort: part.sort.value,
    at: part.at.value,
    ...filterParameters.value,
    ...parameters,
  });
}

/** `layer` in the answer tells a page of the layer shown before from one of this layer. */
export function useListPage(layer: string, parameters: QueryParameters): Loaded<ListPage & { layer: string }> {
  const inMode = mode.value;
  const url = listUrl(layer, parameters);
  const at = part.at.value;
  return useLoad(url, freshness(inMode, [layer, part.against.value]), async (signal) => {
    const fromCopy = async () => pageOf(layer, await snapshotOf(inMode, layer));
    return { ...(await boxOrCopy(() => get<ListPage>(url, signal), fromCopy, at)), layer };
  });
}
