// Keeps the tablet in step with its box: the event stream, and the status as a heartbeat.

import { computed, effect, signal, untracked } from "@preact/signals";
import { Refusal, reachable, request, Unreachable } from "./api";
import { noteBoxTime } from "./clock";
import { loadFleetPresets } from "./fleet-presets";
import { loadLayers } from "./layers";
import { refreshSession } from "./session";
import { stored } from "./stored";
import { SharedStream } from "./stream";
import type { ChangeEvent, Mode, Status } from "./types";

const HEARTBEAT_MS = 3_000;
const HEARTBEAT_TIMEOUT_MS = 8_000;
// A bulk sync sends many events a second; screens redraw once for each burst.
const BURST_MS = 100;

/** The last status heard, which is old news while the box is out of reach. */
export const status = stored<Status | null>("status", null);

/** Feature counts of the layers that have any. */
export const counts = computed(() => {
  const found: Record<Mode, Record<string, number>> = { live: {}, drill: {} };
  for (const { mode, id, count } of status.value?.layers ?? []) if (count > 0) found[mode][id] = count;
  return found;
});

const changeCounts = signal<Record<string, number>>({});
/** Counts the times the stream opened. Anything may have changed while it was closed. */
export const connections = signal(0);
export const filesArrived = signal(0);
/** Counts the changes to the fleet's maps and atlas, and their arrivals. */
export const referencesChanged = signal(0);

/** A number that grows whenever one of these layers, or with no list any layer, may have changed. */
export function generation(mode: Mode, layers?: string[]): number {
  const keys = layers ? layers.map((layer) => `${mode}/${layer}`) : [mode];
  return keys.reduce((sum, key) => sum + (changeCounts.value[key] ?? 0), connections.value);
}

const burst = new Set<string>();

export function noteChange(mode: Mode, layer: string): void {
  if (burst.size === 0) setTimeout(endBurst, BURST_MS);
  burst.add(mode).add(`${mode}/${layer}`);
}

function endBurst(): void {
  const next = { ...changeCounts.value };
  for (const key of burst) next[key] = (next[key] ?? 0) + 1;
  burst.clear();
  changeCounts.value = next;
  refreshStatus();
}

const listeners: ((event: ChangeEvent) => void)[] = [];

export function onChange(listener: (event: ChangeEvent) => void): void {
  listeners.push(listener);
}

/** For background work that the next heartbeat or event repeats. The sync strip already shows the outage. */
export function inBackground(work: Promise<unknown>): void {
  work.catch((error) => {
    if (!(error instanceof Unreachable || error instanceof Refusal)) throw error;
  });
}

let asking = false;
let askAgain = false;

export function refreshStatus(): void {
  askAgain = asking;
  if (asking) return;
  asking = true;
  const ask = async () => {
    const answer = await request<Status>("GET", "/api/status", { timeoutMs: HEARTBEAT_TIMEOUT_MS });
    noteBoxTime(answer.time);
    status.value = answer;
  };
  inBackground(
    ask().finally(() => {
      asking = false;
      if (askAgain) refreshStatus();
    }),
  );
}

const eventHandlers: Record<string, (data: string) => void> = {
  open() {
    connections.value += 1;
    inBackground(Promise.all([loadLayers(), refreshSession(), loadFleetPresets()]));
  },
  change(data) {
    const event: ChangeEvent = JSON.parse(data);
    noteChange(event.mode, event.layer);
    for (const listener of listeners) listener(event);
  },
  layers: () => inBackground(loadLayers()),
  presets: () => inBackground(loadFleetPresets()),
  files() {
    filesArrived.value += 1;
  },
  references() {
    referencesChanged.value += 1;
  },
  peers: refreshStatus,
  error: refreshStatus,
};

const box = computed(() => status.value?.id ?? status.value?.name);

/** Runs until the returned function is called. */
export function followBox(): () => void {
  const stop = new AbortController();
  const stream = new SharedStream(eventHandlers, stop.signal);
  let knownBox = box.peek();
  const stopWatching = effect(() => {
    // Another box can take over the address without any request having failed.
    const walked = knownBox !== undefined && knownBox !== box.value;
    knownBox = box.value;
    if (!reachable.value) stream.close();
    else untracked(() => (walked ? stream.claim() : stream.ensure()));
  });
  const heartbeat = setInterval(() => {
    if (reachable.value) stream.check();
    refreshStatus();
  }, HEARTBEAT_MS);
  // A sleeping tablet misses events without any request having failed.
  const wake = () => {
    if (document.hidden) return;
    if (reachable.value) stream.claim();
    refreshStatus();
  };
  document.addEventListener("visibilitychange", wake, { signal: stop.signal });
  for (const name of ["online", "offline"]) addEventListener(name, refreshStatus, { signal: stop.signal });
  refreshStatus();
  return () => {
    clearInterval(heartbeat);
    stopWatching();
    stop.abort();
  };
}
