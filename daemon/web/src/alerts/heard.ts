// What this device has done about each alert. Only this silences it: an acknowledgement that the box lists may be a
// namesake's, or from the unit's other tablet. A browser that has forgotten sounds again.
import { myName, myUnit } from "../core/session";
import { shared } from "../core/stored";
import type { Mode } from "../core/types";

/** `raised` is on the device that sent it, which is no answer. `over` is once its all-clear has been seen. */
type Stage = "raised" | "sounded" | "acknowledged" | "over";
type Ref = { mode: Mode; id: string };

const MOST_REMEMBERED = 2_000;

// Shared, so that the device's other tabs fall silent too.
const stages = shared<Record<string, Stage>>("alerts-heard", {});

/** Whoever takes the tablet over has heard nothing yet. */
const keyOf = ({ mode, id }: Ref) => [mode, id, myUnit.value, myName.value].join("\n");

export function stageOf(alert: Ref): Stage | undefined {
  return stages.value[keyOf(alert)];
}

export function setStage(alert: Ref, stage: Stage): void {
  const all = Object.entries({ ...stages.peek(), [keyOf(alert)]: stage });
  stages.value = Object.fromEntries(all.slice(-MOST_REMEMBERED));
}
