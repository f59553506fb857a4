// A copy of the working layers on the tablet, so that the map, the list and the cards outlast the Wi-Fi.
import { computed, effect, untracked } from "@preact/signals";
import { clear, createStore, get as read, set as write } from "idb-keyval";
import { collectionUrl, get, itemUrl, Refusal } from "../core/api";
import { connections, counts, inBackground, onChange } from "../core/live";
import { mode } from "../core/route";
import { signedIn } from "../core/session";
import type { Feature, Mode } from "../core/types";

/** Bigger layers are reference data, and stay on the box. */
const MAX_FEATURES = 2_000;
// Beyond this many changed features, one request for the layer is cheaper than one for each.
const MAX_SINGLE_FETCHES = 5;

const store = createStore("xics-snapshot", "layers");

export async function snapshotOf(inMode: Mode, layer: string): Promise<Feature[]> {
  return (await read<Feature[]>(`${inMode}/${layer}`, store)) ?? [];
}

/** Names and phone numbers must not stay on a tablet that nobody is signed in to. */
export function forgetSnapshots(): Promise<void> {
  return clear(store);
}

async function copy(inMode: Mode, layer: string, changed: Set<string> | "all"): Promise<void> {
  let features: Feature[];
  if (changed === "all" || changed.size > MAX_SINGLE_FETCHES) {
    ({ features } = await get<{ features: Feature[] }>(
      `${collectionUrl(inMode, layer)}/items?detail=true&limit=${MAX_FEATURES}`,
    ));
  } else {
    const present = (id: string) =>
      get<Feature>(itemUrl(inMode, { layer, id })).catch((error) => {
        if (error instanceof Refusal && error.problem.status === 404) return [];
        throw error;
      });
    const fresh = (await Promise.all([...changed].map(present))).flat();
    features = [...(await snapshotOf(inMode, layer)).filter(({ id }) => !changed.has(id)), ...fresh];
  }
  if (signedIn.peek()) await write(`${inMode}/${layer}`, features, store);
}

const wanted = new Map<string, Set<string> | "all">();
let copying = false;

/** One layer at a time, which leaves the browser's few connections to what the user is looking at. */
async function copyWanted(): Promise<void> {
  if (copying) return;
  copying = true;
  try {
    for (const [key, changed] of wanted) {
      wanted.delete(key);
      const [inMode, layer] = key.split("/") as [Mode, string];
      await copy(inMode, layer, changed);
    }
  } finally {
    copying = false;
  }
}

export function startSnapshots(): void {
  const smallLayers = computed(() =>
    Object.entries(counts.value[mode.value])
      .filter(([, count]) => count <= MAX_FEATURES)
      .map(([layer]) => `${mode.value}/${layer}`)
      .join(),
  );
  let copied = new Set<string>();
  let copiedAt = 0;
  effect(() => {
    if (connections.value === 0) return;
    const keys = smallLayers.value.split(",").filter(Boolean);
    for (const key of keys) if (copiedAt !== connections.value || !copied.has(key)) wanted.set(key, "all");
    copied = new Set(keys);
    copiedAt = connections.value;
    untracked(() => inBackground(copyWanted()));
  });
  onChange((event) => {
    const key = `${event.mode}/${event.layer}`;
    if (!copied.has(key)) return;
    const earlier = wanted.get(key) ?? [];
    const everything = earlier === "all" || event.count > event.features.length;
    wanted.set(key, everything ? "all" : new Set([...earlier, ...event.features.map(({ id }) => id)]));
    inBackground(copyWanted());
  });
}
