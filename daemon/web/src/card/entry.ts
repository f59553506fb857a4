// From what was typed into a form to the cells that are written.
import { parseNumber } from "../core/format";
import { t } from "../core/i18n";
import { fieldLabel, isNumeric, isQuantity } from "../core/layers";
import type { Field, Layer, Properties, Value } from "../core/types";
import type { Draft } from "./draft";

/** NaN for a number that cannot be read. */
export function readValue(field: Field, entered: Value): Value {
  if (typeof entered !== "string") return entered;
  if (entered.trim() === "") return null;
  if (!isNumeric(field)) return entered;
  const number = parseNumber(entered);
  return field.type === "integer" && !Number.isSafeInteger(number) ? Number.NaN : number;
}

/** What is wrong with a number that was typed. In a fleet's own layer a whole number may be a floor or a temperature. */
export function numberFault(layer: Layer, field: Field, value: Value): string | undefined {
  const label = { field: fieldLabel(layer, field.name) };
  if (Number.isNaN(value)) return t(field.type === "integer" ? "form.notInteger" : "form.notNumber", label);
  const isCount = layer.preset && field.type === "integer" && isQuantity(field);
  return isCount && typeof value === "number" && value < 0 ? t("form.negative", label) : undefined;
}

/** The fields that differ from what the user saw, and what is wrong, by field. */
export function readEntries(
  layer: Layer,
  { seen, entered }: Draft,
): { changed: Properties; faults: Record<string, string> } {
  const changed: Properties = {};
  const faults: Record<string, string> = {};
  for (const field of layer.fields.filter(({ auto }) => !auto)) {
    const before = seen?.properties[field.name] ?? null;
    const typed = entered[field.name];
    const value = typed === undefined ? before : readValue(field, typed);
    const label = { field: fieldLabel(layer, field.name) };
    const fault = value !== before && numberFault(layer, field, value);
    if (fault) faults[field.name] = fault;
    // An imported feature may lack a required value, and can still be edited.
    else if (value === null && field.required && (!seen || before !== null))
      faults[field.name] = t("form.missing", label);
    else if (value !== before) changed[field.name] = value;
  }
  return { changed, faults };
}
