// Which fields get a column, and how wide.
import { featureTitle, fieldLabel, formatValue, isNumeric, isQuantity, statusField, titleFields } from "../core/layers";
import { menuFields } from "../core/menu-fields";
import type { Feature, Field, Layer } from "../core/types";

export interface Column {
  field: Field;
  /** In rem. */
  width: number;
}

const NUMBER_REM = 6.75;
const TEXT_REM = 9.375;
// The symbol and the padding, beside a title.
const BESIDE_TITLE_REM = 4.5;
// The line under a title has the case number, the status and the age.
const NARROWEST_TITLE_REM = 18;
const WIDEST_TITLE_REM = 22;
const WIDEST_TEXT_REM = 18;

const isWhereOrWho = ({ name }: Field) => /^unit$|住所|所在地/.test(name);

/** The fields that are worth a column, best first. */
export function columnsOf(layer: Layer): Field[] {
  const inFirstCell = [titleFields(layer)[0], statusField(layer)];
  const chosen = menuFields(layer);
  if (chosen) return chosen.filter((field) => !inFirstCell.includes(field));
  const tests: ((field: Field) => unknown)[] = [
    isQuantity,
    isWhereOrWho,
    ({ required }) => required,
    (field) => !field.auto && !isNumeric(field),
    ({ auto }) => auto !== "lonlat",
    () => true,
  ];
  const rank = (field: Field) => tests.findIndex((test) => test(field));
  return layer.fields.filter((field) => !inFirstCell.includes(field)).sort((a, b) => rank(a) - rank(b));
}

/** On a tablet the columns stay where they are, whatever the rows hold. `room` is in rem. */
export function fixedColumns(layer: Layer, room: number): Column[] {
  let left = room - Math.max(15.625, room / 4);
  return columnsOf(layer)
    .map((field) => ({ field, width: isNumeric(field) ? NUMBER_REM : TEXT_REM }))
    .filter(({ width }) => {
      left -= width;
      return left >= 0;
    });
}

function widthOf(text: string): number {
  return [...text].reduce((sum, letter) => sum + (letter > "\u00ff" ? 1 : 0.62), 0);
}

const widest = (texts: string[]) => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

/**
 * At a desk the titles get their room first, an empty column gets none, and the rest get what their text needs.
 * The best column, the address and the unit are served first, and then those that are `wanted`.
 */
export function fittedColumns(layer: Layer, features: Feature[], room: number, wanted: string[]): Column[] {
  const titles = widest(features.map((feature) => featureTitle(layer, feature))) + BESIDE_TITLE_REM;
  let left = room - Math.min(WIDEST_TITLE_REM, room / 2, Math.max(NARROWEST_TITLE_REM, titles));
  const all = columnsOf(layer);
  const leads = (field: Field) =>
    field === all[0] || field.name === "address" || isWhereOrWho(field) ? 2 : Number(wanted.includes(field.name));
  const kept = [...all]
    .sort((a, b) => leads(b) - leads(a))
    .flatMap((field) => {
      const text = widest(features.map(({ properties }) => formatValue(field, properties[field.name])));
      // A heading may take three lines.
      const heading = Math.ceil(widthOf(fieldLabel(layer, field.name)) / 3) * 0.82;
      const width = Math.min(WIDEST_TEXT_REM, Math.max(3.5, heading, text * (isNumeric(field) ? 1.15 : 1)) + 1.3);
      if (text === 0 || width > left) return [];
      left -= width;
      return [{ field, width }];
    });
  return kept.sort((a, b) => all.indexOf(a.field) - all.indexOf(b.field));
}
