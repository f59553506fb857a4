// Where a feature's status, as it is stored, would mislead. The box counts by the same file.
import rules from "../../../../storage/catalogue/implied_status.json";
import type { Properties, Value } from "./types";

type Rule = { unset?: string; people?: string; open?: string[]; closed?: string };
const RULES = new Map<string, Rule>(Object.entries(rules));

/** The value, or what an empty one stands for: a rescue case with no status is unassigned. */
export function impliedValue(layer: string, field: string, value: Value | undefined): Value | undefined {
  return field === "status" && !value ? (RULES.get(layer)?.unset ?? value) : value;
}

/** The people in a shelter that is marked neither open nor closed, which someone must ask about. Otherwise 0. */
export function peopleInDoubt(layer: string, properties: Properties): number {
  const { people, open = [], closed } = RULES.get(layer) ?? {};
  const count = people && properties[people];
  return typeof count === "number" && count > 0 && ![...open, closed].includes(String(properties.status)) ? count : 0;
}
