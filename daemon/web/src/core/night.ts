// Night mode. The colours are in styles/night.css.
import { computed, effect } from "@preact/signals";
import { matching } from "./media";
import { stored } from "./stored";

export const NIGHT_CHOICES = ["off", "on", "device"] as const;
export const nightChoice = stored<(typeof NIGHT_CHOICES)[number]>("night", "device");

const deviceIsDark = matching("(prefers-color-scheme: dark)");

export const isNight = computed(() =>
  nightChoice.value === "device" ? deviceIsDark.value : nightChoice.value === "on",
);

export function startNightMode(): void {
  effect(() => {
    document.documentElement.classList.toggle("night", isNight.value);
  });
}
