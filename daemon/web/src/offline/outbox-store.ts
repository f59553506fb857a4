// Where waiting edits are kept: in IndexedDB, or in this page when the storage is full or refused.
import { createStore, del, set, values } from "idb-keyval";
import { ALERTS } from "../core/layers";
import { beforeTheCopy } from "./copy/shelf";
import type { Edit } from "./edits";

const store = createStore("xics-outbox", "edits");
const inMemory = new Map<string, Edit>();
let lastRead: Edit[] = [];

/** Whether closing the page would lose it. */
export function isOnlyInPage({ key }: Edit): boolean {
  return inMemory.has(key);
}

/** Never fails. An alert does not wait for the copy to make room. */
export async function keep(edit: Edit): Promise<void> {
  const toDisk = () => set(edit.key, edit, store);
  try {
    if (inMemory.has(edit.key)) inMemory.set(edit.key, edit);
    else await (edit.layer === ALERTS ? toDisk() : beforeTheCopy(toDisk));
  } catch {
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
