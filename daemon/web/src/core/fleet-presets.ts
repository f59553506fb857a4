// The screens that were edited in the app. They replicate, unlike the preset files.
import { get } from "./api";
import type { Preset } from "./settings";
import { stored } from "./stored";
import type { Mode } from "./types";

interface FleetPresets {
  presets: Record<string, Preset>;
  sets: { name: string; saved: string }[];
  disaster: Record<Mode, string>;
}

export const fleetPresets = stored<FleetPresets>("fleet-presets", {
  presets: {},
  sets: [],
  disaster: { live: "", drill: "" },
});

export async function loadFleetPresets(): Promise<void> {
  fleetPresets.value = await get("/api/presets");
}

/** The one given to this account for this kind of disaster, else to the account, else to the kind. Of equals, the first id. */
export function presetGiven(all: Record<string, Preset>, account: string, disaster: string): string | undefined {
  const fit = ({ accounts, disasters }: Preset) =>
    (accounts?.length ? (accounts.includes(account) ? 2 : -9) : 0) +
    (disasters?.length ? (disasters.includes(disaster) ? 1 : -9) : 0);
  return Object.entries(all)
    .filter(([, preset]) => fit(preset) > 0)
    .sort(([a, first], [b, second]) => fit(second) - fit(first) || (a < b ? -1 : 1))[0]?.[0];
}
