// The box's summary, as docs/command-post/briefings.md gives it.
import { tick } from "../core/clock";
import { type Loaded, useGet } from "../core/hooks";
import { mode } from "../core/route";
import { freshness } from "../offline/reads";

export type Figure = { value: number | null; before: number | null; unset: number; twins?: number };
export type Source = { name: string; here: boolean; last_edit: string | null; last_contact: string | null };

export interface Situation {
  time: string;
  incident: string | null;
  figures: Record<string, Figure>;
  conflicts: number;
  since: { kind: "briefing" | "opening"; time: string } | null;
  changes: { layer: string; added: number; changed: number; deleted: number }[];
  sources: Source[];
}

/** Renewed at each tick, and at once when one of `layers` changes, or with no list any layer. */
export function useSituation(layers?: string[]): Loaded<Situation | undefined> {
  return useGet<Situation>(`/api/${mode.value}/summary`, `${freshness(mode.value, layers)} ${tick.value}`);
}
