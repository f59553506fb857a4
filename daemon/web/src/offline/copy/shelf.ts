// Where the copy lies: in IndexedDB, or in this page's memory when the browser will not take it.
import { signal } from "@preact/signals";
import { clear, createStore, get, promisifyRequest } from "idb-keyval";
import { signedIn } from "../../core/session";

/** `tight`: there is room for the records, but not for all pictures. With the other two, nothing outlasts the page. */
export const storageTrouble = signal<"tight" | "full" | "refused" | null>(null);

/** Keys that begin so are the first to go when room is short. */
export const PICTURES = "picture/";

/** A value of undefined removes the key. */
export type Writes = [key: string, value: unknown][];

const disk = createStore("xics-copy", "shelf");
/** What could not be written. It lies over the disk, which stays as it last was: older, but consistent. */
const memory = new Map<string, unknown>();

const under = (prefix: string) => IDBKeyRange.bound(prefix, `${prefix}\uffff`);
const isFull = (error: unknown) => error instanceof DOMException && error.name === "QuotaExceededError";

/** Reaching for IndexedDB can throw at once, fail later, or find the database gone. */
async function fromDisk<T>(work: () => Promise<T>, otherwise: T): Promise<T> {
  try {
    return await work();
  } catch {
    return otherwise;
  }
}

export async function read<T>(key: string): Promise<T | undefined> {
  return memory.has(key) ? (memory.get(key) as T | undefined) : fromDisk(() => get<T>(key, disk), undefined);
}

/** By the rest of their keys. */
export async function readAll<T>(prefix: string): Promise<Map<string, T>> {
  const both = (store: IDBObjectStore) =>
    Promise.all([promisifyRequest(store.getAllKeys(under(prefix))), promisifyRequest(store.getAll(under(prefix)))]);
  const [keys, values] = await fromDisk(() => disk("readonly", both), [[], []]);
  const found = new Map<string, T>();
  for (const [key, value] of [...keys.map((key, index) => [String(key), values[index]] as const), ...memory]) {
    if (!key.startsWith(prefix)) continue;
    if (value === undefined) found.delete(key.slice(prefix.length));
    else found.set(key.slice(prefix.length), value);
  }
  return found;
}

async function toDisk(writes: Writes): Promise<void> {
  await disk("readwrite", (store) => {
    for (const [key, value] of writes) value === undefined ? store.delete(key) : store.put(value, key);
    return promisifyRequest(store.transaction);
  });
}

/** Tries `work` again after each way of making room, for as long as the storage is full. */
async function makingRoom<T>(work: () => Promise<T>, ...ways: (() => Promise<void>)[]): Promise<T> {
  for (const way of ways) {
    try {
      return await work();
    } catch (error) {
      if (!isFull(error)) throw error;
      await way();
    }
  }
  return work();
}

async function dropPictures(): Promise<void> {
  storageTrouble.value ??= "tight";
  await disk("readwrite", (store) => {
    store.delete(under(PICTURES));
    return promisifyRequest(store.transaction);
  });
}

async function moveToMemory(): Promise<void> {
  storageTrouble.value = "full";
  for (const [key, value] of await readAll("")) if (!memory.has(key) && signedIn.peek()) memory.set(key, value);
  await clear(disk);
}

/** For a write that matters more than the copy does: an edit exists nowhere else. */
export function beforeTheCopy<T>(work: () => Promise<T>): Promise<T> {
  return makingRoom(work, dropPictures, moveToMemory);
}

/** All or nothing, and never fails. Nothing is kept for a tablet that has been signed out meanwhile. */
export async function write(writes: Writes): Promise<void> {
  const keep = async () => signedIn.peek() && toDisk(writes);
  try {
    if (memory.size === 0) return void (await makingRoom(keep, dropPictures));
  } catch (error) {
    storageTrouble.value = isFull(error) ? "full" : "refused";
  }
  if (signedIn.peek()) for (const [key, value] of writes) memory.set(key, value);
}

/** Pictures are too large for memory, so they are kept on the disk or not at all. */
export async function writePictures(writes: Writes): Promise<void> {
  try {
    if (signedIn.peek() && !storageTrouble.peek()) await toDisk(writes);
  } catch (error) {
    storageTrouble.value ??= isFull(error) ? "tight" : "refused";
  }
}

/** Someone may have made room. */
export async function tryDiskAgain(): Promise<void> {
  const waiting = [...memory];
  if (waiting.length > 0) await fromDisk(() => toDisk(waiting).then(() => forgetWritten(waiting)), undefined);
  if (memory.size === 0) storageTrouble.value = null;
}

function forgetWritten(written: Writes): void {
  const same = new Map(written);
  if ([...memory].every(([key, value]) => same.has(key) && same.get(key) === value)) memory.clear();
}

export async function emptyShelf(): Promise<void> {
  memory.clear();
  storageTrouble.value = null;
  await fromDisk(() => clear(disk), undefined);
}
