import { useState } from "preact/hooks";
import { CaseNumber } from "../card/case-numbers";
import { reachable } from "../core/api";
import { tick } from "../core/clock";
import { formatTime } from "../core/format";
import { inLanguage, t } from "../core/i18n";
import { impliedValue, peopleInDoubt } from "../core/implied-status";
import {
  fieldLabel,
  formatValue,
  isNumeric,
  layerOf,
  layerTitle,
  statusField,
  statusOf,
  titleFields,
} from "../core/layers";
import { status } from "../core/live";
import { part } from "../core/route";
import { listedLayer, menu, menuTitle, tab } from "../core/screens";
import { myName } from "../core/session";
import type { Feature } from "../core/types";
import { openIncidents } from "../incident/data";
import { tinting } from "../list/colours";
import { columnsOf } from "../list/columns";
import { filterParts } from "../list/filter";
import { picked } from "../list/selection";
import { Totals } from "../list/totals";
import { useMany } from "../many/batch";
import type { Viewport } from "../map/content";
import { followedViewport } from "../map/state";
import { MapSymbol } from "../map/symbol";
import { forThePublic } from "../offline/query/filter";
import { useListPage } from "../offline/reads";
import { Page } from "../shell/page";
import { Button, Check, classes, Failure, Note } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { PrintMap } from "./print-map";

// About sixty pages. A longer list is a job for an export.
const MAX_ROWS = 2_000;
const MAX_COLUMNS = 14;

/** Out of range the sheet knows nothing later than the box's last word. */
function asOf(): string {
  const known = (!reachable.value && status.value?.time) || tick.value;
  return t("print.asOf", { time: formatTime(part.at.value || known, true) });
}

function PrintList({ publicOnly, shown }: { publicOnly: boolean; shown: Viewport }) {
  const layer = layerOf(listedLayer.value);
  const bbox = part.everywhere.value ? undefined : shown?.bbox.join();
  const { data: page, error, stale } = useListPage(layer.id, { bbox, limit: MAX_ROWS, public: publicOnly });
  const ticked = picked.value?.size ? picked.value : null;
  const many = useMany(layer.id, ticked);
  if (!page || stale || !many.data) return <Failure error={error ?? many.error} />;
  const features = !ticked ? page.features : publicOnly ? forThePublic(layer, many.data) : many.data;
  const tintOf = tinting(layer);
  const shownValue = ({ properties }: Feature, name: string) => impliedValue(layer.id, name, properties[name]);
  const columns = [titleFields(layer)[0], statusField(layer), ...columnsOf(layer)]
    .filter((field) => field !== undefined)
    .filter(
      ({ name, auto }) => auto !== "lonlat" && features.some((feature) => (shownValue(feature, name) ?? "") !== ""),
    )
    .slice(0, MAX_COLUMNS);
  return (
    <section class="print-list">
      <h3>
        <DrillBadge />
        {layerTitle(layer)} · {asOf()}
      </h3>
      {ticked ? <p>{t("many.printed", { n: features.length })}</p> : <Totals layer={layer} page={page} />}
      {!ticked && page.outside > 0 && <p>{t("print.outside", { n: page.outside })}</p>}
      {!ticked && page.matched > page.features.length && <p>{t("print.cut", { n: page.features.length })}</p>}
      <table>
        <thead>
          <tr>
            <th>
              <DrillBadge />
            </th>
            {columns.map(({ name }) => (
              <th key={name}>{fieldLabel(layer, name)}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {features.map((feature) => (
            <tr key={feature.id}>
              <td>
                <MapSymbol layer={layer} status={statusOf(layer, feature)} />
                <CaseNumber of={{ layer: layer.id, id: feature.id }} />
                {Boolean(feature.conflicts?.length) && t("conflict.short")}
                {peopleInDoubt(layer.id, feature.properties) > 0 && t("queried.short")}
              </td>
              {columns.map((field) => (
                <td key={field.name} class={classes(isNumeric(field) && "numeric", tintOf(feature, field.name))}>
                  {formatValue(field, shownValue(feature, field.name))}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

export function PrintPage() {
  const [options, setOptions] = useState({ map: true, list: true, unpublished: true });
  // The paper has another shape than the screen, and the list goes with the map beside it.
  const [onPaper, setOnPaper] = useState<Viewport>(null);
  const publicOnly = !options.unpublished;
  const filters = filterParts().map(({ text }) => text);
  // A sheet of the past may be of another incident.
  const incidents = part.at.value ? [] : openIncidents.value.map(({ name }) => name);
  const bar = (
    <div class="print-options">
      {(["map", "list", "unpublished"] as const).map((option) => (
        <Check key={option} checked={options[option]} onChange={(on) => setOptions({ ...options, [option]: on })}>
          {t(`print.${option}`)}
        </Check>
      ))}
      <Button kind="primary" icon="print" onClick={() => print()}>
        {t("print.print")}
      </Button>
    </div>
  );
  return (
    <Page title={t("print.title")} bar={bar}>
      <article class="paper" key={`${publicOnly} ${part.c.value}`}>
        <header>
          <DrillBadge />
          <h2>{menu.value.layers === "all" ? inLanguage(tab.value?.title) : menuTitle(menu.value)}</h2>
          <b class="tag">{t(publicOnly ? "print.public" : "print.internal")}</b>
          <p>
            <b>{asOf()}</b>
            <small>{[...incidents, status.value?.name, !publicOnly && myName.value].filter(Boolean).join(" · ")}</small>
          </p>
        </header>
        {!reachable.value && <Note tone="caution">{t("print.outOfRange")}</Note>}
        {filters.length > 0 && (
          <p>{t("print.filter", { layer: layerTitle(layerOf(listedLayer.value)), filter: filters.join(" / ") })}</p>
        )}
        {options.map && <PrintMap publicOnly={publicOnly} viewport={onPaper} onViewport={setOnPaper} />}
        {options.list && <PrintList publicOnly={publicOnly} shown={options.map ? onPaper : followedViewport.value} />}
      </article>
    </Page>
  );
}
