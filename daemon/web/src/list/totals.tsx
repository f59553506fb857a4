import { formatNumber, formatTime } from "../core/format";
import { t } from "../core/i18n";
import { choiceValue, fieldLabel, formatValue, isQuantity, statusField } from "../core/layers";
import type { Coverage, Layer, ListPage } from "../core/types";
import { MapSymbol, statusLabel } from "../map/symbol";
import { shortfall } from "../offline/copy/held";
import { Note } from "../ui/controls";

/** The statuses that occur, in the layer's own order. */
export function statusesIn(layer: Layer, found: string[]): string[] {
  return [...new Set([...(statusField(layer)?.choices ?? []).map(choiceValue), ...found])].filter((status) =>
    found.includes(status),
  );
}

/** With a clock time, since it is also printed. */
function CopyNote({ copy }: { copy: Coverage[] }) {
  const [oldest] = copy.flatMap(({ time }) => time ?? []).sort();
  const age = oldest && t("copy.asOf", { time: formatTime(oldest) });
  const missing = shortfall(copy);
  return (
    <div class="coverage">
      {missing ? <Note tone="caution">{[missing, age].join(" ")}</Note> : <small class="hint">{age}</small>}
    </div>
  );
}

/** Counts by status and sums of the numbers, over everything that matches and not only the rows loaded. */
export function Totals({ layer, page }: { layer: Layer; page: ListPage }) {
  const summed = layer.fields.filter(
    (field) => isQuantity(field) && (field.name in page.totals || field.name in page.left_out),
  );
  const inPart = page.copy?.some(({ whole }) => !whole);
  const figure = (text: string) => (inPart ? t("copy.atLeast", { figure: text }) : text);
  return (
    <>
      {page.copy && <CopyNote copy={page.copy} />}
      <section class="totals" aria-label={t("list.totals")}>
        <b>
          {inPart && page.matched === 0
            ? t("copy.countUnknown")
            : t(inPart ? "copy.countAtLeast" : "list.count", { n: page.matched })}
        </b>
        {statusField(layer) &&
          statusesIn(layer, Object.keys(page.statuses)).map((status) => (
            <span key={status} title={statusLabel(layer, status)}>
              <MapSymbol layer={layer} status={status} />
              <span class="status-name">{statusLabel(layer, status)} </span>
              <b>{figure(formatNumber(page.statuses[status] ?? 0))}</b>
            </span>
          ))}
        {summed.length > 0 && <hr />}
        {summed.map((field) => (
          <span key={field.name}>
            {fieldLabel(layer, field.name)}{" "}
            <b>{field.name in page.totals ? figure(formatValue(field, page.totals[field.name])) : "—"}</b>
            {field.name in page.left_out && <small>{t("list.leftOut", { n: page.left_out[field.name] ?? 0 })}</small>}
          </span>
        ))}
      </section>
    </>
  );
}
