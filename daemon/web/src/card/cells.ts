// Cells as history and conflicts name them: the fields, and also the shape, the deletion and the publish flag.
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { fieldOf, formatValue, isGeometry } from "../core/layers";
import { parseJson } from "../core/route";
import { mayPublish } from "../core/session";
import type { Changes, Feature, Layer, Origin, Properties } from "../core/types";
import { describePlace } from "../map/geo";
import type { Intent } from "../offline/edits";

export const DELETION = "time_to";
export const PUBLISHED = "_pub";

export function describeCell(layer: Layer, cell: string, value: Changes[string] | undefined): string {
  if (cell === DELETION) return t(value ? "card.deleted" : "card.restored");
  if (cell === PUBLISHED) return t(value ? "card.published" : "card.unpublished");
  if (isGeometry(value)) return describePlace(value);
  if (cell.startsWith("_file:"))
    return (parseJson(String(value)) as { name?: string } | null)?.name ?? t("card.deleted");
  if (cell.startsWith("_ack:")) return cell.slice("_ack:".length);
  return formatValue(fieldOf(layer, cell), value) || t("common.unset");
}

export function describeOrigin({ author, node, time }: Origin, separator = " · "): string {
  return [formatTime(time), author, node && t("card.onBox", { name: node })].filter(Boolean).join(separator);
}

/** Whether this user's edit can set the cell. */
export function isWritable(layer: Layer, cell: string): boolean {
  if (cell === PUBLISHED) return mayPublish.value;
  const field = fieldOf(layer, cell);
  return cell === "geometry" || cell === DELETION || (field !== undefined && !field.auto);
}

/** The edit that gives the cells these values, replacing the versions in `feature`. */
export function intentToSet(feature: Feature, cells: Changes): Intent {
  const base = feature.versions ?? {};
  if (DELETION in cells) return cells[DELETION] ? { kind: "delete", base } : { kind: "undelete" };
  const { geometry, ...properties } = cells;
  return {
    kind: "change",
    base,
    properties: properties as Properties,
    geometry: isGeometry(geometry) || geometry === null ? geometry : undefined,
  };
}
