import { formatNumber } from "../core/format";
import { t } from "../core/i18n";
import { choiceValue, fieldLabel, formatValue, isQuantity, statusField } from "../core/layers";
import type { Layer, ListPage } from "../core/types";
import { MapSymbol, statusLabel } from "../map/symbol";

/** The statuses that occur, in the layer's own order. */
export function statusesIn(layer: Layer, found: string[]): string[] {
  return [...new Set([...(statusField(layer)?.choices ?? []).map(choiceValue), ...found])].filter((status) =>
    found.includes(status),
  );
}

/** Counts by status and sums of the numbers, over everything that matches and not only the rows loaded. */
export function Totals({ layer, page }: { layer: Layer; page: ListPage }) {
  const summed = layer.fields.filter((field) => isQuantity(field) && field.name in page.totals);
  return (
    <section class="totals" aria-label={t("list.totals")}>
      <b>{t("list.count", { n: page.matched })}</b>
      {statusField(layer) &&
        statusesIn(layer, Object.keys(page.statuses)).map((status) => (
          <span key={status} title={statusLabel(layer, status)}>
            <MapSymbol layer={layer} status={status} />
            <span class="status-name">{statusLabel(layer, status)} </span>
            <b>{formatNumber(page.statuses[status] ?? 0)}</b>
          </span>
        ))}
      {summed.length > 0 && <hr />}
      {summed.map((field) => (
        <span key={field.name}>
          {fieldLabel(layer, field.name)} <b>{formatValue(field, page.totals[field.name])}</b>
        </span>
      ))}
    </section>
  );
}
