// A cell takes the colour of the first rule on its field that holds. A rule is a filter's condition.
import { fieldOf } from "../core/layers";
import type { Condition } from "../core/route";
import { stored } from "../core/stored";
import type { Feature, Layer } from "../core/types";
import { meeting } from "../offline/query/values";
import shipped from "./colours.json";

export const TINTS = ["danger", "caution", "safe", "info"] as const;
export type Tint = (typeof TINTS)[number];
export type ColourRule = [Condition, Tint];

/** By layer. A layer that is here no longer has the shipped rules. */
export const ownColours = stored<Record<string, ColourRule[]>>("cell-colours", {});

export function colourRules(layer: Layer): ColourRule[] {
  const rules = ownColours.value[layer.id] ?? (shipped as unknown as Record<string, ColourRule[]>)[layer.id] ?? [];
  return rules.filter(([[name]]) => fieldOf(layer, name));
}

/** Gives the class of a cell. */
export function tinting(layer: Layer): (feature: Feature, field: string | undefined) => string | undefined {
  const rules = colourRules(layer).flatMap(([condition, tint]) => {
    try {
      return [{ field: condition[0], holds: meeting(layer, condition), tint }];
    } catch {
      // The field has changed its type since, and the list must still show.
      return [];
    }
  });
  return (feature, name) => {
    const rule = rules.find(({ field, holds }) => field === name && holds(feature));
    return rule && `tinted ${rule.tint}`;
  };
}
