// The tasks that this tablet knows of, and the answers to them. The box makes each task's subject follow.
import { computed, signal } from "@preact/signals";
import { unanswered_minutes } from "../../../work/task_kinds.json";
import { setStage } from "../alerts/heard";
import { intentToSet } from "../card/cells";
import { ageMs, MINUTE } from "../core/format";
import { TASKS } from "../core/layers";
import { go, parseRef, mode as shownMode } from "../core/route";
import { myUnit, session } from "../core/session";
import type { Feature, FeatureRef, Mode } from "../core/types";
import { submit } from "../offline/outbox";
import { kindOf, type TaskKind } from "./kinds";

export const STATUS = {
  issued: "指示済",
  accepted: "受諾",
  underWay: "対応中",
  done: "完了",
  declined: "辞退",
  withdrawn: "取消",
};

export interface Task extends Feature {
  mode: Mode;
  kind: TaskKind;
  /** What its subject was called when it was issued. */
  name: string;
  text: string;
  unit: string;
  from: string;
  status: string;
  issued: string;
  about: FeatureRef | null;
  open: boolean;
  /** The units that its issuer knew to be on the same subject. */
  beside: string[];
}

export function taskOf(mode: Mode, feature: Feature): Task {
  const text = (name: string) => String(feature.properties[name] ?? "");
  const status = text("status") || STATUS.issued;
  const about = parseRef(text("about"));
  return {
    ...feature,
    mode,
    kind: kindOf(text("kind"), about?.layer),
    name: text("name"),
    text: text("text"),
    unit: text("unit"),
    from: text("account"),
    status,
    issued: text("issued") || (feature.updated ?? ""),
    about,
    open: ![STATUS.done, STATUS.declined, STATUS.withdrawn].includes(status),
    beside: text("beside").split("\n").filter(Boolean),
  };
}

/** A limited account is given only its own unit's tasks, members and answers. Of the others it knows nothing. */
export function knowsUnit(unit: string, ...layers: string[]): boolean {
  const { reads, personal } = session.value ?? {};
  return unit === myUnit.value || (personal !== false && layers.every((layer) => !reads || reads.includes(layer)));
}

/** Kept current by TaskBanners. `list` is undefined while it is not known; `error` may say that it is not whole. */
export const taskFeed = signal<{ list?: Task[]; error?: unknown }>({});
/** Oldest first. */
export const tasks = computed(() => taskFeed.value.list ?? []);
export const myTasks = computed(() => tasks.value.filter(({ unit, open }) => open && unit === myUnit.value));

/** In a drill, the unit's real tasks, ended ones too. Otherwise empty. Kept current by TaskBanners. */
export const realTasks = signal<Task[]>([]);

const bySubject = computed(() => {
  const found = new Map<string, Task[]>();
  for (const task of tasks.value) if (task.about) found.set(task.about.id, [...(found.get(task.about.id) ?? []), task]);
  return found;
});

export function tasksAbout({ layer, id }: FeatureRef): Task[] {
  return (bySubject.value.get(id) ?? []).filter(({ about }) => about?.layer === layer);
}

/** The open tasks that send other units to the same work. */
export function colleaguesOf(task: Task): Task[] {
  if (!task.open || !task.about || !task.kind.subjects) return [];
  return tasksAbout(task.about).filter(({ open, kind, unit }) => open && kind === task.kind && unit !== task.unit);
}

/** Of those, the ones that nobody meant: neither issuer knew of the other's. */
export function rivalsOf(task: Task): Task[] {
  return colleaguesOf(task).filter((other) => !task.beside.includes(other.unit) && !other.beside.includes(task.unit));
}

/** One that is dated in the future has a wrong clock behind it, and must not stay quiet until then. */
export function isOverdue({ status, issued }: Task): boolean {
  return status === STATUS.issued && Math.abs(ageMs(issued)) >= unanswered_minutes * MINUTE;
}

/** Declined, with no other task for the subject since. */
export function isLeftOver(task: Task): boolean {
  if (task.status !== STATUS.declined || task.kind.answers) return false;
  const takesOver = (other: Task) =>
    other.kind === task.kind && (other.open || (other.status === STATUS.done && other.issued >= task.issued));
  return !task.about || !tasksAbout(task.about).some(takesOver);
}

export function isDisputed({ conflicts }: Task): boolean {
  return conflicts?.includes("status") ?? false;
}

export function needsAttention(task: Task): boolean {
  return isOverdue(task) || isLeftOver(task) || isDisputed(task) || rivalsOf(task).length > 0;
}

/** A card and a past time belong to the mode that is left. */
export function showTasks(mode: Mode, section: string): void {
  go({ page: "tasks", section, thread: "", ...(mode !== shownMode.peek() && { mode, open: "", at: "" }) });
}

export async function setTaskStatus(task: Task, status: string): Promise<void> {
  await submit(task.mode, { layer: TASKS, id: task.id }, intentToSet(task, { status }));
  setStage(task, status === STATUS.withdrawn || status === STATUS.declined ? "over" : "acknowledged");
}
