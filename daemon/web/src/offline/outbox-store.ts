// Where waiting edits are kept. An alert must go even from a tablet whose storage is full or refused.
import { createStore, del, set, values } from "idb-keyval";
import { ALERTS } from "../core/layers";
import type { Edit } from "./edits";

const store = createStore("xics-outbox", "edits");
const inMemory = new Map<string, Edit>();
let lastRead: Edit[] = [];

/** Throws if it cannot be kept, unless it is about an alert. That then lasts as long as the page. */
export async function keep(edit: Edit): Promise<void> {
  try {
    if (inMemory.has(edit.key)) inMemory.set(edit.key, edit);
    else await set(edit.key, edit, store);
  } catch (error) {
    if (edit.layer !== ALERTS) throw error;
    inMemory.set(edit.key, edit);
  }
}

export async function remove({ key }: Edit): Promise<void> {
  const wasStored = !inMemory.delete(key) || lastRead.some((edit) => edit.key === key);
  lastRead = lastRead.filter((edit) => edit.key !== key);
  if (wasStored) await del(key, store);
}

/** In the order in which they were made. While the storage cannot be read, what it held last still counts. */
export async function kept(): Promise<Edit[]> {
  try {
    lastRead = await values<Edit>(store);
  } catch (error) {
    console.warn("cannot read the waiting edits", error);
  }
  const all = new Map([...lastRead.map((edit) => [edit.key, edit] as const), ...inMemory]);
  return [...all.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}
