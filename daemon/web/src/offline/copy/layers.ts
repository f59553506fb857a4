// How a layer lies in the copy: in the parts that the box compares it by, each written together with its summary.
import { signal } from "@preact/signals";
import { itemUrl } from "../../core/api";
import { topic } from "../../core/tabs";
import type { Feature, Mode } from "../../core/types";
import { read, readAll, type Writes, write } from "./shelf";

export interface LayerRef {
  mode: Mode;
  layer: string;
}

export interface Entry {
  tag: string;
  json: string;
  bytes: number;
  thumbnails?: string[];
  /** Held because it was viewed, and so no part of what is compared. */
  extra?: boolean;
}

/** By the features' ids. */
export type Part = Record<string, Entry>;

export interface Summary {
  digest: string;
  count: number;
  bytes: number;
  thumbnails: string[];
  extras: string[];
}

export interface Head extends LayerRef {
  /** `coming` until the first copy is complete. The last three are for a layer that is too large to be held whole. */
  scope: "coming" | "whole" | "area" | "viewed" | "areaTooLarge";
  /** What the box has. */
  total: number;
  /** By the box's clock: nothing that it knew before this is missing. */
  time: string;
  held: number;
  bytes: number;
  thumbnails: string[];
  /** Changes with the features held. */
  edition: string;
}

export const keyOf = ({ mode, layer }: LayerRef) => `${mode}/${layer}`;

export function refOf(key: string): LayerRef {
  const [mode, layer] = key.split("/") as [Mode, string];
  return { mode, layer };
}

/** By keyOf. */
export const heads = signal(new Map<string, Head>());
const headsChanged = topic("heads");

export async function loadHeads(): Promise<void> {
  heads.value = await readAll<Head>("head/");
}

headsChanged.hear(loadHeads);

/** The last byte of the UUID's FNV-1a hash. */
export function partOf(id: string): string {
  let hash = 2_166_136_261;
  for (const byte of id.match(/[0-9a-f]{2}/gi) ?? []) hash = Math.imul(hash ^ Number.parseInt(byte, 16), 16_777_619);
  return (hash & 255).toString(16).padStart(2, "0");
}

export function digestOf(tags: string[]): string {
  const sum = tags.reduce((total, tag) => (total + Number.parseInt(tag, 16)) % 2 ** 48, 0);
  return sum.toString(16).padStart(12, "0");
}

export function entryOf({ mode, layer }: LayerRef, { tag, ...feature }: Feature & { tag: string }): Entry {
  const json = JSON.stringify(feature);
  const thumbnails = feature.attachments
    ?.filter(({ thumbnail }) => thumbnail)
    .map(({ id }) => `${itemUrl(mode, { layer, id: feature.id })}/attachments/${id}/thumbnail`);
  return { tag, json, bytes: new TextEncoder().encode(json).length, thumbnails };
}

const sumOf = <T>(items: T[], size: (item: T) => number) => items.reduce((sum, item) => sum + size(item), 0);

function summaryOf(part: Part): Summary {
  const entries = Object.values(part);
  return {
    digest: digestOf(entries.filter(({ extra }) => !extra).map(({ tag }) => tag)),
    count: entries.length,
    bytes: sumOf(entries, ({ bytes }) => bytes),
    thumbnails: entries.flatMap(({ thumbnails = [] }) => thumbnails),
    extras: Object.keys(part).filter((id) => part[id]?.extra),
  };
}

export const readHead = (of: LayerRef) => read<Head>(`head/${keyOf(of)}`);
export const readSummaries = (of: LayerRef) => readAll<Summary>(`summary/${keyOf(of)}/`);
export const readAllParts = (of: LayerRef) => readAll<Part>(`part/${keyOf(of)}/`);

export async function readParts(of: LayerRef, names: string[]): Promise<Map<string, Part>> {
  const one = async (name: string) => [name, { ...(await read<Part>(`part/${keyOf(of)}/${name}`)) }] as const;
  return new Map(await Promise.all(names.map(one)));
}

export type Standing = Pick<Head, "scope" | "total" | "time">;

/** Writes these parts, and the head that follows from them. With no standing the head goes. */
export async function writeLayer(of: LayerRef, standing?: Standing, parts = new Map<string, Part>()): Promise<void> {
  const key = keyOf(of);
  const summaries = await readSummaries(of);
  const writes: Writes = [];
  for (const [name, part] of parts) {
    const summary = summaryOf(part);
    summaries.set(name, summary);
    writes.push(
      [`part/${key}/${name}`, summary.count > 0 ? part : undefined],
      [`summary/${key}/${name}`, summary.count > 0 ? summary : undefined],
    );
  }
  const all = [...summaries.values()];
  const head: Head | undefined = standing && {
    ...standing,
    ...of,
    held: sumOf(all, ({ count }) => count),
    bytes: sumOf(all, ({ bytes }) => bytes),
    thumbnails: all.flatMap(({ thumbnails }) => thumbnails),
    edition: (parts.size === 0 && (await readHead(of))?.edition) || String(Math.random()),
  };
  await write([...writes, [`head/${key}`, head]]);
  await loadHeads();
  headsChanged.tell();
}

// Each is asked after whenever the tablet comes back into range.
const MOST_VIEWED = 5_000;

export async function readViewed(of: LayerRef): Promise<Set<string>> {
  return new Set(await read<string[]>(`viewed/${keyOf(of)}`));
}

let adding: Promise<unknown> = Promise.resolve();

/** Returns those that are new. One at a time, since the map, the list and the card all add to one list. */
export function addViewed(of: LayerRef, ids: string[]): Promise<string[]> {
  const added = adding.then(async () => {
    const viewed = await readViewed(of);
    const fresh = ids.filter((id) => !viewed.delete(id));
    if (fresh.length > 0) await write([[`viewed/${keyOf(of)}`, [...viewed, ...ids].slice(-MOST_VIEWED)]]);
    return fresh;
  });
  adding = added;
  return added;
}
