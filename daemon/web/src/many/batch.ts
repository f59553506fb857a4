// Changing many features at once. Each is an ordinary edit in the outbox, so it works out of range and merges as any does.
import { intentToSet, PUBLISHED } from "../card/cells";
import { type Loaded, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { fieldOf, layerOf, TASKS } from "../core/layers";
import { mode } from "../core/route";
import { myName, myUnit } from "../core/session";
import { stored } from "../core/stored";
import type { Feature, FeatureRef, Mode, Properties, Value } from "../core/types";
import type { Intent } from "../offline/edits";
import { editsOf, enqueueAll, submit, withUnsent } from "../offline/outbox";
import { readFeature } from "../offline/reads";
import { STATUS, taskOf } from "../tasks/data";

/** Each is a request and an edit of its own. */
export const MOST_AT_ONCE = 500;
const PARALLEL_READS = 4;

export interface Change {
  feature: Feature;
  cells: Properties;
}

interface Batch {
  mode: Mode;
  layer: string;
  by: string;
  /** What was done, in words. */
  what: string;
  changes: { id: string; before: Properties; after: Properties }[];
  /** Those that it gave out. */
  tasks?: string[];
}

const lastBatch = stored<Batch | null>("last-batch", null);
const me = () => `${myUnit.value} ${myName.value}`;

/** This person's last batch, if it was on this layer. */
export function undoable(layer: string): Batch | undefined {
  const batch = lastBatch.value;
  return batch?.mode === mode.value && batch.layer === layer && batch.by === me() ? batch : undefined;
}

/** With their versions and this tablet's unsent edits, and without those that have been deleted. */
export async function readMany(inMode: Mode, layer: string, ids: string[], signal?: AbortSignal): Promise<Feature[]> {
  if (ids.length > MOST_AT_ONCE) throw new Error(t("many.tooMany", { n: MOST_AT_ONCE }));
  const read = async (id: string) => {
    const readAt = performance.now();
    const madeHere = editsOf(inMode, layer).some((edit) => edit.id === id && edit.kind === "create");
    const known = madeHere ? undefined : await readFeature(inMode, { layer, id }, "", signal);
    return withUnsent(inMode, { layer, id }, known, readAt);
  };
  const features: (Feature | undefined)[] = [];
  for (let start = 0; start < ids.length; start += PARALLEL_READS)
    features.push(...(await Promise.all(ids.slice(start, start + PARALLEL_READS).map(read))));
  return features.filter((feature): feature is Feature => feature !== undefined && !feature.deleted);
}

/** Read once, so that what someone else changes while the form is open becomes a conflict and is not overwritten unseen. */
export function useMany(layer: string, ids: ReadonlySet<string> | null): Loaded<Feature[]> {
  const inMode = mode.value;
  const wanted = [...(ids ?? [])];
  const loaded = useLoad(`${inMode} ${layer} ${wanted}`, 0, (signal) => readMany(inMode, layer, wanted, signal));
  return loaded.stale ? { stale: true } : loaded;
}

function isSame(layer: string, cell: string, a: Value = null, b: Value = null): boolean {
  if (cell === PUBLISHED) return Boolean(a) === Boolean(b);
  // The box writes a time in its own way.
  const isTime = fieldOf(layerOf(layer), cell)?.type === "datetime";
  return (a ?? "") === (b ?? "") || (isTime && Date.parse(String(a)) === Date.parse(String(b)));
}

/** The cells that would differ. */
export function differing(layer: string, { feature, cells }: Change): Properties {
  return Object.fromEntries(
    Object.entries(cells).filter(([cell, value]) => !isSame(layer, cell, feature.properties[cell], value)),
  );
}

/** The first waits for the box's verdict, so that a refusal is heard once and not five hundred times. */
async function write(inMode: Mode, layer: string, changes: Change[], onAccepted = () => {}): Promise<void> {
  const [first, ...rest] = changes.map(({ feature, cells }): [FeatureRef, Intent] => [
    { layer, id: feature.id },
    intentToSet(feature, cells),
  ]);
  if (!first) return;
  await submit(inMode, ...first);
  onAccepted();
  await enqueueAll(inMode, rest);
}

/** Returns how many features it changed. One that already has the values is left alone. */
export async function changeMany(layer: string, what: string, wanted: Change[]): Promise<number> {
  const inMode = mode.value;
  const changes = wanted
    .map((change) => ({ feature: change.feature, cells: differing(layer, change) }))
    .filter(({ cells }) => Object.keys(cells).length > 0);
  const remembered = changes.map(({ feature: { id, properties }, cells }) => ({
    id,
    before: Object.fromEntries(
      Object.keys(cells).map((cell) => [cell, properties[cell] ?? (cell === PUBLISHED ? false : null)]),
    ),
    after: cells,
  }));
  await write(inMode, layer, changes, () => {
    lastBatch.value = { mode: inMode, layer, by: me(), what, changes: remembered };
  });
  return changes.length;
}

export function noteAssigned(layer: string, made: FeatureRef[]): void {
  lastBatch.value = { mode: mode.value, layer, by: me(), what: "", changes: [], tasks: made.map(({ id }) => id) };
}

type Outcome = { undone: number; left: number };

/** A unit that has begun is not called off by a slip of the finger. The subjects follow their tasks, on the box. */
async function withdraw(inMode: Mode, ids: string[]): Promise<Outcome> {
  const waiting: Change[] = [];
  for (let start = 0; start < ids.length; start += MOST_AT_ONCE)
    for (const feature of await readMany(inMode, TASKS, ids.slice(start, start + MOST_AT_ONCE)))
      if ([STATUS.issued, STATUS.accepted].includes(taskOf(inMode, feature).status))
        waiting.push({ feature, cells: { status: STATUS.withdrawn } });
  await write(inMode, TASKS, waiting);
  return { undone: waiting.length, left: ids.length - waiting.length };
}

/** A feature whose cells someone has changed again since is left as they made it. */
async function changeBack({ mode: inMode, layer, changes }: Batch): Promise<Outcome> {
  const ids = changes.map(({ id }) => id);
  const now = new Map((await readMany(inMode, layer, ids)).map((feature) => [feature.id, feature]));
  const back = changes.flatMap(({ id, before, after }) => {
    const feature = now.get(id);
    const untouched = feature && Object.keys(differing(layer, { feature, cells: after })).length === 0;
    return untouched ? [{ feature, cells: before }] : [];
  });
  await write(inMode, layer, back);
  return { undone: back.length, left: changes.length - back.length };
}

export async function undoMany(batch: Batch): Promise<Outcome> {
  const outcome = await (batch.tasks ? withdraw(batch.mode, batch.tasks) : changeBack(batch));
  lastBatch.value = null;
  return outcome;
}
