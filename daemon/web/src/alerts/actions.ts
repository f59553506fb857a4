// Raising, answering and ending an alert. Each goes through the outbox, and is "sent" only once the box has answered.
import { computed, effect } from "@preact/signals";
import type { Geometry } from "geojson";
import { t } from "../core/i18n";
import { ALERTS } from "../core/layers";
import { status } from "../core/live";
import { mode } from "../core/route";
import { myName, myUnit } from "../core/session";
import type { Feature, Mode, Properties } from "../core/types";
import { newUuid } from "../core/uuid";
import type { Fix } from "../map/position";
import type { Edit } from "../offline/edits";
import { editsOf, enqueue, onSent, unsentAlerts } from "../offline/outbox";
import { dismissToast, toast } from "../ui/toast";
import { setStage, stageOf } from "./heard";

type Ref = { mode: Mode; id: string };

export async function acknowledge(alert: Ref): Promise<void> {
  setStage(alert, "acknowledged");
  await enqueue(alert.mode, { layer: ALERTS, id: alert.id }, { kind: "acknowledge" });
}

const repeated = new Set<string>();

/** An acknowledgement that went to another box is given to this one too, since the two may stay apart. */
export function repeatLostAnswer(inMode: Mode, { id, acknowledged = [] }: Feature): void {
  const alert = { mode: inMode, id };
  const listed = acknowledged.some(({ account, name }) => account === myUnit.peek() && name === myName.peek());
  const waits = editsOf(inMode, ALERTS).some((edit) => edit.id === id);
  if (stageOf(alert) !== "acknowledged" || listed || waits || repeated.has(id)) return;
  repeated.add(id);
  acknowledge(alert);
}

/** A fix as an alert holds it. */
export function placeOf({ source, coordinates, accuracy, time }: Fix): { geometry: Geometry; properties: Properties } {
  return {
    geometry: { type: "Point", coordinates },
    properties: { located: time, accuracy: accuracy && Math.round(accuracy), box_position: source === "box" },
  };
}

export async function raise(properties: Properties, geometry: Geometry | null): Promise<Edit> {
  const alert = { mode: mode.value, id: newUuid() };
  // First, or the box's list could sound it on the device that sent it.
  setStage(alert, "raised");
  return enqueue(alert.mode, { layer: ALERTS, id: alert.id }, { kind: "create", properties, geometry });
}

export async function giveAllClear(alert: Ref & { message: string }): Promise<void> {
  setStage(alert, "over");
  await enqueue(alert.mode, { layer: ALERTS, id: alert.id }, { kind: "all-clear", message: alert.message });
}

/** "Sent" is never on the screen while any alert waits, since it would be read as said of that one. */
export function startSayingSent(): void {
  const waiting = computed(() => unsentAlerts.value.at(-1)?.key);
  effect(() => {
    if (waiting.value) dismissToast();
  });
  onSent(({ key, kind }) => {
    const [only, ...others] = unsentAlerts.peek();
    if (only?.key !== key || others.length > 0) return;
    const alone = !status.peek()?.peers.some(({ connected }) => connected);
    if (kind === "create") toast(t(alone ? "alert.sentAlone" : "alert.sent"));
    else toast(t(alone ? "alert.clearedAlone" : "alert.cleared"));
  });
}
