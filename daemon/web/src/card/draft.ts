// The form that is open, and those that Back has put aside. They outlive a reload, since a phone may drop the page while
// its camera is in use.
import { signal } from "@preact/signals";
import { createStore, del, get, set } from "idb-keyval";
import { stored } from "../core/stored";
import type { Feature, FeatureRef, Mode, Properties } from "../core/types";
import type { Sketch } from "../map/sketch";

export type Step = "place" | "describe";

export interface Draft extends FeatureRef {
  mode: Mode;
  /** The feature as it was when the form opened; null for a new one. Its versions are what the edit replaces. */
  seen: Feature | null;
  /** What the user has entered, by field. Numbers are still text here. */
  entered: Properties;
  /** Null while the shape is left alone. */
  sketch: Sketch | null;
  /** What a small screen shows. Unset until the first step has been left. */
  step?: Step;
}

export const draft = stored<Draft | null>("draft", null, "sessionStorage");
export const draftsAside = stored<Draft[]>("drafts-aside", [], "sessionStorage");
/** Files chosen in the form, which are attached when it is saved. */
export const draftFiles = signal<File[]>([]);

const fileStore = createStore("xics-draft", "files");
// In memory too, so that a browser which refuses storage loses them only with the page.
const filesAside = new Map<string, File[]>();
const notKept = (error: unknown) => console.warn("cannot keep the form's files", error);

function recallFiles({ id }: Draft): void {
  draftFiles.value = filesAside.get(id) ?? [];
  if (filesAside.delete(id)) return;
  get<File[]>(id, fileStore).then((files) => {
    if (files && draft.peek()?.id === id) draftFiles.value = files;
  }, notKept);
}

if (draft.value) recallFiles(draft.value);

export function putDraftAside(): void {
  if (!draft.value) return;
  draftsAside.value = [...draftsAside.value, draft.value];
  filesAside.set(draft.value.id, draftFiles.value);
  draft.value = null;
  draftFiles.value = [];
}

/** If a form for the same feature was put aside, that one opens. */
export function openDraft(fresh: Draft): void {
  putDraftAside();
  const earlier = draftsAside.value.find(({ id, mode }) => id === fresh.id && mode === fresh.mode);
  draftsAside.value = draftsAside.value.filter((other) => other !== earlier);
  draft.value = earlier ?? fresh;
  if (earlier) recallFiles(earlier);
}

export function updateDraft(changes: Partial<Draft>): void {
  if (draft.value) draft.value = { ...draft.value, ...changes };
}

export function closeDraft(): void {
  if (draft.value) del(draft.value.id, fileStore).catch(notKept);
  draft.value = null;
  draftFiles.value = [];
}

export function discardAllDrafts(): void {
  closeDraft();
  for (const { id } of draftsAside.value) del(id, fileStore).catch(notKept);
  draftsAside.value = [];
  filesAside.clear();
}

export async function addDraftFiles(files: File[]): Promise<void> {
  if (!draft.value) return;
  const { id } = draft.value;
  const all = [...draftFiles.value, ...files];
  await set(id, all, fileStore).catch(notKept);
  if (draft.value?.id === id) draftFiles.value = all;
  else filesAside.set(id, all);
}
