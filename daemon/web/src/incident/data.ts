import { computed } from "@preact/signals";
import { useGet } from "../core/hooks";
import { INCIDENTS } from "../core/layers";
import { counts, status } from "../core/live";
import { mode } from "../core/route";
import type { FeatureRef, Properties, Value } from "../core/types";
import { freshness } from "../offline/reads";

export interface Incident {
  id: string;
  name: string;
  opened_at: string;
  closed_at: string | null;
  reset_to: string | null;
}

export const ACTIONS = ["remove", "restore", "revert"] as const;

/** What a reset does to one feature. */
export interface Reversion extends FeatureRef {
  action: (typeof ACTIONS)[number];
  updated: string;
  properties: Properties;
  changes: Record<string, { from: Value; to: Value }>;
}

export const openIncidents = computed(() => status.value?.incidents?.filter((each) => each.mode === mode.value) ?? []);

export function incidentUrl(incident?: Incident, step = ""): string {
  return [`/api/${mode.value}/incidents`, incident?.id, step].filter(Boolean).join("/");
}

export function useLateEdits(): { count: number; features: Reversion[] } {
  const url = counts.value[mode.value][INCIDENTS] ? `/api/${mode.value}/late-edits` : null;
  const { data, stale } = useGet<{ count: number; features: Reversion[] }>(url, freshness(mode.value));
  return (!stale && data) || { count: 0, features: [] };
}
