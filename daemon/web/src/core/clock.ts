// The box's clock as seen from the tablet. A tablet with no internet is often wrong by hours.
import { signal } from "@preact/signals";
import { stored } from "./stored";

const offsetMs = stored("clock-offset", 0);

export function boxNow(): number {
  return Date.now() + offsetMs.peek();
}

/** The box's time, renewed often enough for ages such as "3 min ago". */
export const tick = signal(boxNow());
setInterval(() => {
  tick.value = boxNow();
}, 15_000);

/** The answer is older than its arrival, so the estimate errs early: an edit's time is never in the box's future. */
export function noteBoxTime(time: string): void {
  const measured = Date.parse(time) - Date.now();
  const jumped = Math.abs(measured - offsetMs.peek()) > 5_000;
  offsetMs.value = measured;
  if (jumped) tick.value = boxNow();
}
