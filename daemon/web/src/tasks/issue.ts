// Giving out tasks: one for each subject and unit, through the outbox.
import { setStage } from "../alerts/heard";
import { CASES, formatCaseNumber } from "../card/case-number";
import { boxNow } from "../core/clock";
import { inLanguage, t } from "../core/i18n";
import { featureTitle, layerOf, MESSAGES, TASKS } from "../core/layers";
import { mode, refText } from "../core/route";
import { myName, myUnit } from "../core/session";
import type { Feature, FeatureRef } from "../core/types";
import { newUuid } from "../core/uuid";
import { centreOf } from "../map/geo";
import { knownUnits } from "../messages/data";
import { enqueue, submit } from "../offline/outbox";
import { type Task, tasksAbout } from "./data";
import { type TaskKind, taskTitle } from "./kinds";

export interface Subject {
  layer: string;
  feature: Feature;
}

export interface Order {
  kind: TaskKind;
  units: string[];
  /** Its blanks are filled from each subject. */
  text: string;
  /** Whom the letter is to, where that is not the unit itself. */
  addressee?: string;
}

export function subjectName({ layer, feature }: Subject): string {
  const title = featureTitle(layerOf(layer), feature);
  return layer === CASES ? `${formatCaseNumber(feature.id)} ${title}` : title;
}

/** A value that is not known is said to be so, and never left to read as none. */
export function fillBlanks(text: string, subject?: Subject): string {
  return text.replace(/\{([\w|]+)\}/g, (_, names: string) => {
    const values = names.split("|").map((name) => subject?.feature.properties[name]);
    return String(values.find((value) => value !== null && value !== undefined) ?? t("task.unknownValue"));
  });
}

export function openTasksOn({ layer, feature }: Subject, kind: TaskKind): Task[] {
  return tasksAbout({ layer, id: feature.id }).filter((task) => task.open && task.kind === kind);
}

/** Whoever is responsible for the subject, unless the request goes to them anyway. */
export function copyFor({ kind, units, addressee }: Order, subject?: Subject): string {
  const name = String((kind.copy_to && subject?.feature.properties[kind.copy_to]) ?? "").trim();
  return name === addressee || units.includes(name) ? "" : name;
}

export function isUnit(name: string): boolean {
  return knownUnits.value.some((unit) => unit.name === name);
}

async function issue(order: Order, unit: string, subject?: Subject): Promise<FeatureRef> {
  const inMode = mode.value;
  const task = { layer: TASKS, id: newUuid() };
  const { kind, addressee } = order;
  const name = subject ? subjectName(subject) : "";
  const text = fillBlanks(order.text, subject);
  const copy = unit === order.units[0] ? copyFor(order, subject) : "";
  const present = subject ? openTasksOn(subject, kind).map((other) => other.unit) : [];
  const signature = { account: myUnit.value, author: myName.value };
  const now = new Date(boxNow()).toISOString();
  const place = subject?.feature.geometry;
  if (unit === myUnit.value) setStage({ mode: inMode, id: task.id }, "acknowledged");
  await submit(inMode, task, {
    kind: "create",
    // Its own copy of the place and the name, since it may reach the unit before its subject does.
    geometry: place ? { type: "Point", coordinates: centreOf(place) } : null,
    properties: {
      ...signature,
      issued: now,
      kind: kind.title.ja ?? null,
      unit,
      text: text || null,
      name: name || null,
      about: subject ? refText({ layer: subject.layer, id: subject.feature.id }) : null,
      addressee: addressee || null,
      copy: copyFor(order, subject) || null,
      beside: [...new Set([...present, ...order.units])].filter((other) => other !== unit).join("\n") || null,
    },
  });
  if (isUnit(copy)) {
    const said = t("task.copyMessage", { to: addressee || order.units.join(", "), kind: inLanguage(kind.title) ?? "" });
    const subjectLine = taskTitle({ kind, name });
    const properties = {
      ...signature,
      thread: task.id,
      subject: subjectLine,
      to: copy,
      text: `${said}\n${text}`,
      sent: now,
    };
    await enqueue(inMode, { layer: MESSAGES, id: newUuid() }, { kind: "create", geometry: null, properties });
  }
  return task;
}

/**
 * Gives each unit a task on each subject, or with no subjects one task that is about nothing. A unit is not sent again to
 * work that it has already. Returns the tasks that were made.
 */
export async function assignTasks(subjects: Subject[], order: Order): Promise<FeatureRef[]> {
  const made: FeatureRef[] = [];
  for (const subject of subjects.length > 0 ? subjects : [undefined]) {
    const busy = subject && order.kind.subjects ? openTasksOn(subject, order.kind).map(({ unit }) => unit) : [];
    for (const unit of order.units) if (!busy.includes(unit)) made.push(await issue(order, unit, subject));
  }
  return made;
}
