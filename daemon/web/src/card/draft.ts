// The form that is open. It outlives a reload, since a phone may drop the page while its camera is in use.
import { signal } from "@preact/signals";
import { createStore, del, get, set } from "idb-keyval";
import { stored } from "../core/stored";
import type { Feature, FeatureRef, Mode, Properties } from "../core/types";
import type { Sketch } from "../map/sketch";

export interface Draft extends FeatureRef {
  mode: Mode;
  /** The feature as it was when the form opened; null for a new one. Its versions are what the edit replaces. */
  seen: Feature | null;
  /** What the user has entered, by field. Numbers are still text here. */
  entered: Properties;
  /** Null while the shape is left alone. */
  sketch: Sketch | null;
}

export const draft = stored<Draft | null>("draft", null, "sessionStorage");
/** Files chosen in the form, which are attached when it is saved. */
export const draftFiles = signal<File[]>([]);

const fileStore = createStore("xics-draft", "files");
if (draft.value) {
  get<File[]>(draft.value.id, fileStore).then((files = []) => {
    draftFiles.value = files;
  });
}

export function updateDraft(changes: Partial<Draft>): void {
  if (draft.value) draft.value = { ...draft.value, ...changes };
}

export function closeDraft(): void {
  if (draft.value) del(draft.value.id, fileStore);
  draft.value = null;
  draftFiles.value = [];
}

export async function addDraftFiles(files: File[]): Promise<void> {
  if (!draft.value) return;
  const all = [...draftFiles.value, ...files];
  await set(draft.value.id, all, fileStore);
  draftFiles.value = all;
}
