// What the screens read: from the box, or from the tablet's copy while the box is out of reach.
import { useRef } from "preact/hooks";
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
import { boxNow } from "../core/clock";
import { type Loaded, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, statusField } from "../core/layers";
import { generation } from "../core/live";
import { filterParameters, mode, part } from "../core/route";
import { listedLayer } from "../core/screens";
import type { Coverage, Feature, FeatureRef, ListPage, MapLayer, Mode } from "../core/types";
import { heldOf, NotHeld, noteCard, shortfall } from "./copy/held";
import { noteViewed } from "./copy/keeper";
import { heads, keyOf } from "./copy/layers";
import { allWithUnsent, unsent, withUnsent } from "./outbox";
import { listFromCopy, mapFromCopy } from "./query/views";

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

/** The same for what the copy may answer: that also depends on the copy itself, and on the unsent edits. */
function freshnessWithCopy(inMode: Mode, layers: string[]): string {
  if (reachable.value) return freshness(inMode, layers);
  const editions = layers.map((layer) => heads.value.get(`${inMode}/${layer}`)?.edition);
  return [freshness(inMode, layers), ...editions, ...unsent.value.map(({ key }) => key)].join();
}

const idsOf = (features: Feature[]) => features.map(({ id }) => id);
const queryOf = (url: string) => new URL(url, location.href).searchParams;

type Reading = { feature?: Feature; readAt: number; error?: NotHeld };

function readingOf(inMode: Mode, ref: FeatureRef, at: string, signal?: AbortSignal): Promise<Reading> {
  const of = { mode: inMode, layer: ref.layer };
  const fromBox = async () => {
    const [readAt, time] = [performance.now(), boxNow()];
    const url = withQuery(itemUrl(inMode, ref), { at, deleted: true });
    const feature = await get<Feature>(url, signal).catch((error) => {
      if (error instanceof Refusal && error.problem.status === 404) return undefined;
      throw error;
    });
    if (feature && !at) {
      noteCard(of, feature, time);
      noteViewed(of, [feature.id]);
    }
    return { feature, readAt };
  };
  const fromCopy = async () => {
    const found = (await heldOf(of)).find(ref.id);
    return found.feature ? found : { ...found, error: new NotHeld(t("copy.featureNotHeld")) };
  };
  return boxOrCopy<Reading>(fromBox, fromCopy, at);
}

/** Deleted features too. Undefined if the box has never heard of it. Throws NotHeld if only the copy lacks it. */
export async function readFeature(
  inMode: Mode,
  ref: FeatureRef,
  at = "",
  signal?: AbortSignal,
): Promise<Feature | undefined> {
  const { feature, error } = await readingOf(inMode, ref, at, signal);
  if (error) throw error;
  return feature;
}

/** One feature, kept current, with this tablet's unsent edits on top. */
export function useFeature(ref: FeatureRef | null, at = "", alsoWhen: unknown = ""): Loaded<Feature> {
  const inMode = mode.value;
  const key = ref ? `${itemUrl(inMode, ref)} ${at}` : "";
  const version = `${freshnessWithCopy(inMode, ref ? [ref.layer] : [])} ${alsoWhen}`;
  const loaded = useLoad(key, version, async (signal) => ref && readingOf(inMode, ref, at, signal));
  const { feature, readAt, error } = (!loaded.stale && loaded.data) || {};
  const data = ref && !at ? withUnsent(inMode, ref, feature, readAt) : feature;
  return { stale: loaded.stale, data, error: loaded.error ?? (data ? undefined : error) };
}

const ITEMS_PAGE = 5_000;

type Items = { features: Feature[]; coverage?: Coverage; readAt: number };

/**
 * All of a layer, kept current, with this tablet's unsent edits on top. The copy ignores `parameters`. If it lacks some
 * of the layer, `error` says so, and `data` is never an empty list.
 */
export function useItems(
  layer: string,
  parameters: QueryParameters = {},
  alsoWhen: unknown = "",
  inMode = mode.value,
): Loaded<Feature[]> {
  const url = withQuery(`${collectionUrl(inMode, layer)}/items`, { limit: ITEMS_PAGE, ...parameters });
  const lastRead = useRef<Items & { url: string }>();
  const loaded = useLoad(url, `${freshnessWithCopy(inMode, [layer])} ${alsoWhen}`, (signal) => {
    const pageAfter = async (last?: Feature): Promise<Feature[]> => {
      const { features } = await get<{ features: Feature[] }>(last ? `${url}&after=${last.id}` : url, signal);
      return features.length < ITEMS_PAGE ? features : [...features, ...(await pageAfter(features.at(-1)))];
    };
    const fromBox = async () => {
      const items = { readAt: performance.now(), features: await pageAfter() };
      if (parameters.detail) lastRead.current = { ...items, url };
      return items;
    };
    // The copy follows the box a moment later, and the Wi-Fi may end in that moment.
    const fromCopy = async () => {
      const held = await heldOf({ mode: inMode, layer });
      const { readAt } = held.find("");
      const last = lastRead.current;
      if (last?.url !== url || last.readAt <= readAt) return { ...held, readAt };
      return { ...last, features: last.features.map((each) => ({ ...each, replication: undefined })) };
    };
    return boxOrCopy<Items>(fromBox, fromCopy);
  });
  const { features, coverage, readAt } = (!loaded.stale && loaded.data) || {};
  // With `detail` they have versions, on which the next edit is based.
  const data = features && allWithUnsent(inMode, layer, features, parameters.detail ? readAt : undefined);
  if (!coverage || coverage.whole) return { ...loaded, data };
  return { ...loaded, data: data?.length ? data : undefined, error: new NotHeld(shortfall([coverage])) };
}

/** What the copy has of a layer, with the unsent edits on top. It asks the box nothing, however often the layer changes. */
export function useHeldItems(layer: string): Feature[] | undefined {
  const of = { mode: mode.value, layer };
  const { data, stale } = useLoad(keyOf(of), heads.value.get(keyOf(of))?.edition, () => heldOf(of));
  return data && !stale ? allWithUnsent(of.mode, layer, data.features) : undefined;
}

/** With `ownTime`, the route's time and filter do not apply. */
export function useMapLayers(layers: string[], parameters: QueryParameters, ownTime?: string): Loaded<MapLayer[]> {
  const inMode = mode.value;
  const at = ownTime ?? part.at.value;
  const url = withQuery(`/api/${inMode}/map`, {
    layers: JSON.stringify(Object.fromEntries(layers.map((id) => [id, statusField(layerOf(id))?.name ?? ""]))),
    filtered: listedLayer.value,
    at,
    ...(ownTime === undefined && filterParameters.value),
    ...parameters,
  });
  return useLoad(url, freshnessWithCopy(inMode, [...layers, part.against.value]), async (signal) => {
    if (layers.length === 0 || !parameters.bbox) return [];
    const fromBox = async () => {
      const answer = await get<{ layers: MapLayer[] }>(url, signal);
      if (!at) for (const { id, features } of answer.layers) noteViewed({ mode: inMode, layer: id }, idsOf(features));
      return answer.layers;
    };
    return boxOrCopy(fromBox, () => Promise.all(layers.map((id) => mapFromCopy(inMode, id, queryOf(url)))), at);
  });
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
  return useLoad(url, freshnessWithCopy(inMode, [layer, part.against.value]), async (signal) => {
    const fromBox = async () => {
      const page = await get<ListPage>(url, signal);
      if (!at) noteViewed({ mode: inMode, layer }, idsOf(page.features));
      return page;
    };
    return { ...(await boxOrCopy(fromBox, () => listFromCopy(inMode, layer, queryOf(url)), at)), layer };
  });
}
