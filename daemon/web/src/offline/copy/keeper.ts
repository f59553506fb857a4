// Keeps the copy current, in the tab that has the event stream. It makes one request at a time, which leaves the
// browser's few connections to what the user is looking at.

import { computed, effect, untracked } from "@preact/signals";
import { Refusal, reachable, Unreachable } from "../../core/api";
import { DEVICES } from "../../core/layers";
import { connections, counts, filesArrived, onChange } from "../../core/live";
import { mode } from "../../core/route";
import { readingLimits, session, signedIn } from "../../core/session";
import { stored } from "../../core/stored";
import { leading } from "../../core/stream";
import { topic } from "../../core/tabs";
import type { Mode } from "../../core/types";
import { keptAtlas } from "../../places/atlas";
import { keptArea } from "./area";
import { forgetHeld } from "./held";
import { addViewed, heads, keyOf, type LayerRef, loadHeads, refOf } from "./layers";
import { fetchPicture, type PictureRef } from "./pictures";
import { emptyShelf, read, storageTrouble, tryDiskAgain, write } from "./shelf";
import { LayerUpdate } from "./update";
import { planPictures, thumbnailPaths, wantedTiles } from "./wanted-pictures";

// Events say what to update. This is for one that was lost, and it is what renews the copy's time.
const CHECK_MS = 60_000;

/** The browser has removed the copy, and it has not been made again yet. */
export const evicted = stored("copy-evicted", false);
const copyMade = stored("copy-made", false);

/** Layers to update, by keyOf, each with the viewed features that may have changed. */
const queue = new Map<string, Set<string> | "all">();
/** Undefined when they must be planned again. */
let pictures: PictureRef[] | undefined = [];
/** Thumbnails that have not reached the box. */
const awaited = new Set<string>();
const modesInUse = new Set<Mode>(["live"]);
let running: AbortController | undefined;

const viewings = topic<[key: string, ids: string[]]>("viewed");
const modeReports = topic<Mode>("mode");
const refreshes = topic("refresh");
const signOuts = topic("signed-out");

function enqueue(key: string, ids: Iterable<string> | "all" = []): void {
  if (!leading.peek() || !modesInUse.has(refOf(key).mode)) return;
  const earlier = queue.get(key) ?? [];
  queue.set(key, earlier === "all" || ids === "all" ? "all" : new Set([...earlier, ...ids]));
  // Later, so that all that one event asks for is in the queue first.
  queueMicrotask(work);
}

/** Returns once the queue has every layer that the box or the copy has, the smallest first. */
async function enqueueAll(ids: [] | "all"): Promise<void> {
  if (!leading.peek()) return;
  await noticeEviction();
  const sizes = [...modesInUse].flatMap((inMode) =>
    Object.entries(counts.peek()[inMode]).map(([layer, count]) => ({ key: keyOf({ mode: inMode, layer }), count })),
  );
  for (const { key } of sizes.sort((a, b) => a.count - b.count)) enqueue(key, evicted.peek() ? "all" : ids);
  for (const key of heads.peek().keys()) enqueue(key, ids);
  replanPictures();
}

function replanPictures(): void {
  pictures = undefined;
  queueMicrotask(work);
}

async function noticeEviction(): Promise<void> {
  await loadHeads();
  if (!signedIn.peek() || (await read("made"))) return;
  evicted.value ||= copyMade.peek();
  await write([["made", true]]);
  copyMade.value = !storageTrouble.peek();
}

/** False when there is nothing to do. */
async function step(signal: AbortSignal): Promise<boolean> {
  for (const [key, ids] of queue) {
    queue.delete(key);
    if (!(await new LayerUpdate(refOf(key), keptArea.peek()?.join(), ids, signal).run())) enqueue(key);
    else if (queue.size === 0) evicted.value = false;
    return true;
  }
  if (storageTrouble.peek()) return false;
  if (!pictures) {
    pictures = [];
    const planned = await planPictures();
    pictures &&= planned.filter(({ path }) => !awaited.has(path));
    return true;
  }
  const next = pictures.shift();
  if (!next) return false;
  await fetchPicture(next, signal).catch((error) => {
    if (!(error instanceof Refusal)) throw error;
    awaited.add(next.path);
  });
  return true;
}

async function work(): Promise<void> {
  if (running) return;
  running = new AbortController();
  const { signal } = running;
  const mayWork = () => leading.peek() && reachable.peek() && signedIn.peek() && !signal.aborted;
  try {
    for (let more = true; more && mayWork(); ) {
      more = await step(signal).catch((error) => {
        // The next check tries again, and meanwhile the copy shows its age.
        if (error instanceof Refusal || error instanceof Unreachable || signal.aborted) return true;
        throw error;
      });
    }
  } finally {
    running = undefined;
  }
  if (signal.aborted) work();
}

/** Of a layer that is too large to hold whole, what was viewed is held. */
export async function noteViewed(of: LayerRef, ids: string[]): Promise<void> {
  if (ids.length === 0 || heads.peek().get(keyOf(of))?.scope === "whole") return;
  const fresh = await addViewed(of, ids);
  if (fresh.length === 0) return;
  enqueue(keyOf(of), fresh);
  viewings.tell([keyOf(of), fresh]);
}

async function refreshHere(): Promise<void> {
  await tryDiskAgain();
  awaited.clear();
  await enqueueAll("all");
}

export function refreshCopy(): Promise<void> {
  refreshes.tell();
  return refreshHere();
}

/** Names, phone numbers and photos must not stay on a tablet that nobody is signed in to. */
async function forgetCopy(): Promise<void> {
  running?.abort();
  queue.clear();
  forgetHeld();
  copyMade.value = false;
  evicted.value = false;
  await emptyShelf();
  await loadHeads();
}

function startMode(inMode: Mode): void {
  if (modesInUse.has(inMode)) return;
  modesInUse.add(inMode);
  enqueueAll("all");
}

/** Runs `act` now and whenever what `watch` reads changes. */
function whenever(watch: () => unknown, act: () => unknown): void {
  effect(() => {
    watch();
    untracked(act);
  });
}

function followChanges(): void {
  onChange((event) => {
    // Positions change every few seconds, and the check is soon enough for them.
    if (event.layer === DEVICES) return;
    enqueue(keyOf(event), event.count > event.features.length ? "all" : event.features.map(({ id }) => id));
  });
  const sizes = computed(() => JSON.stringify(counts.value));
  const enqueueResized = () => {
    for (const inMode of modesInUse)
      for (const [layer, count] of Object.entries(counts.peek()[inMode])) {
        const key = keyOf({ mode: inMode, layer });
        if (heads.peek().get(key)?.total !== count) enqueue(key);
      }
  };
  whenever(() => sizes.value, enqueueResized);
  whenever(() => connections.value, refreshHere);
  whenever(
    () => keptArea.value,
    () => enqueueAll([]),
  );
  whenever(() => [thumbnailPaths.value, wantedTiles.value, keptAtlas.value], replanPictures);
  whenever(() => filesArrived.value, retryAwaited);
  setInterval(() => enqueueAll([]), CHECK_MS);
}

/** After the rest, so that a steady arrival of files cannot keep the base map waiting. */
function retryAwaited(): void {
  pictures?.push(...[...awaited].map((path) => ({ path })));
  awaited.clear();
  queueMicrotask(work);
}

export function startCopy(): void {
  viewings.hear(([key, ids]) => enqueue(key, ids));
  modeReports.hear(startMode);
  refreshes.hear(refreshHere);
  signOuts.hear(() => {
    session.value = null;
  });
  let hadSession = false;
  effect(() => {
    if (hadSession && !session.value) signOuts.tell();
    hadSession = session.value !== null;
  });
  effect(() => {
    untracked(signedIn.value ? noticeEviction : forgetCopy);
  });
  let limits = readingLimits.peek();
  whenever(
    () => readingLimits.value,
    () => {
      // The copy may hold what this account can no longer read.
      if (limits !== readingLimits.peek()) forgetCopy().then(() => enqueueAll("all"));
      limits = readingLimits.peek();
    },
  );
  effect(() => {
    if (!leading.value) running?.abort();
  });
  whenever(
    () => [mode.value, connections.value],
    () => {
      startMode(mode.peek());
      modeReports.tell(mode.peek());
    },
  );
  followChanges();
  try {
    // Release 0.1.0 kept its copy there.
    indexedDB.deleteDatabase("xics-snapshot");
  } catch {
    // A browser that refuses storage has none.
  }
}
