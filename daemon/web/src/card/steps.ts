// A small screen has no room for the map and the form together, so placing and describing take turns.
import { computed } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { useBack } from "../core/back";
import { matching } from "../core/media";
import { type Draft, draft, type Step, updateDraft } from "./draft";

// Long enough to see where the point landed.
const GLIMPSE_MS = 400;

const small = matching("(max-width: 699px), (max-height: 520px)");

function firstStep({ seen, sketch }: Draft): Step {
  return !seen && sketch ? "place" : "describe";
}

/** Null where there is no form, or room for both. */
export const step = computed(() => (draft.value && small.value ? (draft.value.step ?? firstStep(draft.value)) : null));

/** Back returns to the first step, and from there calls `leave`. */
export function useSteps(open: Draft, leave: () => void): void {
  const first = firstStep(open);
  useBack(leave);
  useBack(() => updateDraft({ step: first }), step.value !== null && step.value !== first);
  // One tap places a point, so it needs no second to go on. Someone who came back to move it may take several.
  const placed = step.value === "place" && !open.step && open.sketch?.kind === "point" && open.sketch.points.length > 0;
  useEffect(() => {
    if (!placed) return;
    const timer = setTimeout(() => updateDraft({ step: "describe" }), GLIMPSE_MS);
    return () => clearTimeout(timer);
  }, [placed, open.sketch]);
}
