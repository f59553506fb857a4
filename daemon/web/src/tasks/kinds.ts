// The kinds of task. The box reads the same file, for how a subject's status follows.
import { kinds } from "../../../work/task_kinds.json";
import { inLanguage } from "../core/i18n";
import { choiceLabel, fieldOf, layerOf, TASKS } from "../core/layers";
import type { Words } from "../core/types";

export interface TaskKind {
  /** The Japanese is the value of a task's `kind`. */
  title: Words;
  /** How the text starts. `{a|b}` is the first of those fields that the subject has a value in. */
  text: Words;
  /** The layers that it is for. */
  subjects?: Record<string, object | undefined>;
  /** It is for any subject, or none. */
  anywhere?: boolean;
  letter?: boolean;
  /** The subject's field that names who must get a copy. */
  copy_to?: string;
  /** The only answers that it takes, by status, with their own words. */
  answers?: Record<string, Words>;
}

const KINDS: TaskKind[] = kinds;

/** Those that are made for the layer come first. */
export function kindsFor(layer = ""): TaskKind[] {
  return KINDS.filter(({ subjects, anywhere }) => anywhere || subjects?.[layer]);
}

/** A kind that this app does not know keeps its name. */
export function kindOf(title: string, layer = ""): TaskKind {
  const known = KINDS.find((kind) => (title ? kind.title.ja === title : kind.subjects?.[layer]));
  return known ?? { title: title ? { ja: title } : (layerOf(TASKS).title ?? {}), text: {} };
}

export function taskStatusLabel(kind: TaskKind, status: string): string {
  return inLanguage(kind.answers?.[status]) ?? choiceLabel(fieldOf(layerOf(TASKS), "status"), status);
}

export function taskTitle({ kind, name }: { kind: TaskKind; name: string }): string {
  return [inLanguage(kind.title), name].filter(Boolean).join(" · ");
}
