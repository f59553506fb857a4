// Every write goes through here: first into IndexedDB, then to the box, in order, whenever it answers.
import { computed, effect, signal, untracked } from "@preact/signals";
import { Refusal, reachable, Unreachable } from "../core/api";
import { boxNow } from "../core/clock";
import { ALERTS } from "../core/layers";
import { noteChange, status } from "../core/live";
import { mayEdit, myName, myUnit, session, signedIn } from "../core/session";
import { leading } from "../core/stream";
import type { Feature, FeatureRef, Mode } from "../core/types";
import { newUuid } from "../core/uuid";
import { applyEdit, type Edit, type Intent, send } from "./edits";
import { isOnlyInPage, keep, kept, remove } from "./outbox-store";
import { isAlreadyGone, retryRefusals } from "./walk";

const RETRY_MS = 4_000;
// How long a form stays open for the box's verdict before the edit is left to wait.
const VERDICT_MS = 2_000;
// Answers that say "not now" and not "never".
const TEMPORARY = new Set([401, 408, 429, 502, 503, 504]);

export const outbox = signal<Edit[]>([]);
/** What a person made; positions wait too, but are not worth their attention. */
export const unsent = computed(() => outbox.value.filter((edit) => edit.kind !== "position"));

export const onlyInPage = computed(() => unsent.value.filter(isOnlyInPage));

/** Alerts and all-clears: what their sender takes to have been heard. */
export const unsentAlerts = computed(() =>
  outbox.value.filter(({ layer, kind }) => layer === ALERTS && (kind === "create" || kind === "all-clear")),
);

function isUrgent({ layer, kind }: Edit): boolean {
  return layer === ALERTS && kind !== "attach";
}

/** IndexedDB is the truth, since another tab may add to it or send from it. */
async function reload(): Promise<void> {
  const edits = await kept();
  if (edits.length > 0 || outbox.peek().length > 0) outbox.value = edits;
}

const SENT_EDITS_KEPT = 20;
let sent: { edit: Edit; at: number }[] = [];

// The box tells of an edit at about the time that it answers it.
const ECHO_MS = 10_000;

/** Whether news of a change to this feature is likely to be of this tablet's own edit. */
export function justEdited(id: string): boolean {
  const lately = sent.filter(({ at }) => performance.now() - at < ECHO_MS).map(({ edit }) => edit);
  return [...outbox.peek(), ...lately].some((edit) => edit.id === id);
}

const sentListeners: ((edit: Edit) => void)[] = [];

/** Calls back for each edit that the box has answered that it holds. */
export function onSent(listener: (edit: Edit) => void): void {
  sentListeners.push(listener);
}

const verdicts = new Map<string, (refusal?: Refusal) => void>();

export async function discard(edit: Edit): Promise<void> {
  await remove(edit);
  await reload();
}

export async function retry(edit: Edit): Promise<void> {
  await keep({ ...edit, refusal: undefined });
  flush();
}

/** Nothing overtakes a refused edit of its own feature. */
function sendable(): Edit[] {
  const stuck = new Set<string>();
  return outbox.peek().filter((edit) => {
    if (edit.refusal && edit.kind !== "attach") stuck.add(edit.id);
    return !edit.refusal && !stuck.has(edit.id);
  });
}

const madeHere = new Set<string>();

/**
 * Records first, so that a photo never delays a new case. Only the leading tab sends what other tabs made: six tabs that
 * all sent one photo would take all of the browser's connections.
 */
function nextEdit(): Edit | undefined {
  if (!reachable.peek()) return undefined;
  const unborn = new Set(unsentAlerts.peek().map(({ id }) => id));
  const ready = sendable().filter((edit) => !isUrgent(edit) && !unborn.has(edit.id));
  const next = ready.find((edit) => edit.kind !== "attach" && edit.kind !== "position") ?? ready[0];
  return next && (leading.peek() || madeHere.has(next.key)) ? next : undefined;
}

/** New alerts first. One is tried even while the box seems out of reach, for the signal may be back. */
function nextUrgent(): Edit | undefined {
  const ready = sendable().filter(isUrgent);
  return ready.find((edit) => edit.kind === "create") ?? (reachable.peek() ? ready[0] : undefined);
}

/** False when there is no point in trying the next one yet. */
async function deliver(edit: Edit): Promise<boolean> {
  let refusal: Refusal | undefined;
  try {
    await send(edit);
    sent = [...sent.slice(-SENT_EDITS_KEPT), { edit, at: performance.now() }];
    for (const listener of sentListeners) listener(edit);
  } catch (error) {
    if (error instanceof Unreachable) return false;
    if (!(error instanceof Refusal)) throw error;
    if (TEMPORARY.has(error.problem.status)) return false;
    if (!(await isAlreadyGone(edit, error))) refusal = error;
  }
  // While the form is still open it shows the refusal and holds the values; otherwise the outbox must.
  const verdict = verdicts.get(edit.key);
  verdict?.(refusal);
  if (refusal && !verdict && edit.kind !== "position") await keep({ ...edit, refusal: refusal.problem });
  else await remove(edit);
  if (!refusal) madeHere.delete(edit.key);
  noteChange(edit.mode, edit.layer);
  return true;
}

/** Sends what `next` picks, one at a time, until there is no more or no point. */
function lane(next: () => Edit | undefined): () => Promise<void> {
  let running = false;
  let again = false;
  return async function run() {
    again = running;
    if (running) return;
    running = true;
    try {
      for (;;) {
        await reload();
        const edit = signedIn.peek() ? next() : undefined;
        if (!edit || !(await deliver(edit))) break;
      }
    } finally {
      running = false;
    }
    // No verdict is coming, so no form need wait for one.
    if (!reachable.peek() || !signedIn.peek()) for (const settle of verdicts.values()) settle();
    if (again) await run();
  };
}

const sendEdits = lane(nextEdit);
// Alerts have a lane of their own, so that none waits for a photo, or for an edit that the box puts off.
const sendAlerts = lane(nextUrgent);

function flush(): void {
  sendAlerts();
  sendEdits();
}

let lastOrder = 0;

function newEdit(mode: Mode, feature: FeatureRef, intent: Intent): Edit {
  // Not the time alone: someone may set the tablet's clock back while edits wait.
  lastOrder = Math.max(Date.now(), lastOrder + 1, Number.parseInt(outbox.peek().at(-1)?.key ?? "0", 10) + 1);
  const key = `${String(lastOrder).padStart(16, "0")}-${newUuid()}`;
  const edit: Edit = {
    ...intent,
    key,
    mode,
    layer: feature.layer,
    id: feature.id,
    time: new Date(boxNow()).toISOString(),
    author: myName.peek(),
    account: myUnit.peek(),
    box: status.peek()?.id,
  };
  madeHere.add(key);
  return edit;
}

/** Resolves once the edit is kept on the tablet. */
export async function enqueue(
  mode: Mode,
  feature: FeatureRef,
  intent: Intent,
  onVerdict?: (refusal?: Refusal) => void,
): Promise<Edit> {
  const edit = newEdit(mode, feature, intent);
  if (onVerdict) verdicts.set(edit.key, onVerdict);
  await keep(edit);
  await reload();
  flush();
  return edit;
}

/** As enqueue for each, but the screen is drawn once and not after every one. */
export async function enqueueAll(mode: Mode, edits: [FeatureRef, Intent][]): Promise<void> {
  await Promise.all(edits.map(([feature, intent]) => keep(newEdit(mode, feature, intent))));
  await reload();
  flush();
}

/** As enqueue, but if the box is there and refuses at once, throws that Refusal and keeps nothing. */
export async function submit(mode: Mode, feature: FeatureRef, intent: Intent): Promise<void> {
  let settle: (refusal?: Refusal) => void = () => {};
  const verdict = new Promise<Refusal | undefined>((resolve) => {
    settle = resolve;
  });
  const { key } = await enqueue(mode, feature, intent, settle);
  const timer = setTimeout(settle, reachable.peek() ? VERDICT_MS : 0);
  const refusal = await verdict;
  clearTimeout(timer);
  verdicts.delete(key);
  if (refusal) throw refusal;
}

/** An alert that one account may not raise goes under the next that may. */
async function retryForbiddenAlerts(): Promise<void> {
  await reload();
  for (const edit of unsentAlerts.peek()) if (edit.refusal?.status === 403) await retry(edit);
}

export function startOutbox(): void {
  effect(() => {
    if (session.value && signedIn.value && mayEdit.value) untracked(retryForbiddenAlerts);
  });
  effect(() => {
    if (reachable.value && signedIn.value) untracked(flush);
  });
  effect(() => {
    if (leading.value) untracked(flush);
  });
  effect(() => {
    if (onlyInPage.value.length === 0) return;
    const ask = (event: Event) => event.preventDefault();
    addEventListener("beforeunload", ask);
    return () => removeEventListener("beforeunload", ask);
  });
  retryRefusals(() => outbox.peek(), retry);
  setInterval(flush, RETRY_MS);
  flush();
}

export function editsOf(mode: Mode, layer: string): Edit[] {
  return unsent.value.filter((edit) => edit.mode === mode && edit.layer === layer);
}

function sentSince(mode: Mode, layer: string, time: number): Edit[] {
  return sent.filter(({ edit, at }) => at > time && edit.mode === mode && edit.layer === layer).map(({ edit }) => edit);
}

/**
 * One feature with this tablet's unsent edits on top. With `readAt`, also those sent since it was read: otherwise a card
 * would fall back to the old value until its next read, and an edit made then would be a rival of the one just sent.
 */
export function withUnsent(
  mode: Mode,
  { layer, id }: FeatureRef,
  feature: Feature | undefined,
  readAt = Infinity,
): Feature | undefined {
  const since = sentSince(mode, layer, readAt);
  return [...since, ...editsOf(mode, layer)].filter((edit) => edit.id === id).reduce(applyEdit, feature);
}

/** A layer's present features with the unsent edits on top; those made here come first. `readAt` is as for withUnsent. */
export function allWithUnsent(mode: Mode, layer: string, features: Feature[], readAt = Infinity): Feature[] {
  const edits = [...sentSince(mode, layer, readAt), ...editsOf(mode, layer)];
  if (edits.length === 0) return features;
  const known = new Set(features.map(({ id }) => id));
  const created = edits.filter((edit) => edit.kind === "create" && !known.has(edit.id)).reverse();
  return [
    ...[...new Set(created.map(({ id }) => id))].map((id) => withUnsent(mode, { layer, id }, undefined, readAt)),
    ...features.map((feature) => withUnsent(mode, { layer, id: feature.id }, feature, readAt)),
  ].filter((feature): feature is Feature => feature !== undefined && !feature.deleted);
}
