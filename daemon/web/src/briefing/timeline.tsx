// Features down, time across, and in the cells what changed.
import { useState } from "preact/hooks";
import { LayerSelect } from "../admin/layer-select";
import { collectionUrl, withQuery } from "../core/api";
import { DAY, formatDuration, formatNumber, formatTime, HOUR, MINUTE } from "../core/format";
import { useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { impliedValue } from "../core/implied-status";
import {
  featureTitle,
  fieldLabel,
  fieldOf,
  formatValue,
  isQuantity,
  layerOf,
  layerTitle,
  statusField,
} from "../core/layers";
import { adjust, mode, NO_FILTER, part } from "../core/route";
import { listedLayer } from "../core/screens";
import type { Layer, Properties, Value } from "../core/types";
import { freshness } from "../offline/reads";
import { Button, classes, Failure, Select } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";

const STEPS_MS = [10 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, DAY];
const COLUMNS = 8;
// More would make rows too tall to compare. Any field can be chosen alone.
const NUMBERS_AT_FIRST = 3;

type State = Value[] | null;

interface Table {
  times: string[];
  fields: string[];
  matched: number;
  rows: { id: string; properties: Properties; states: State[] }[];
  totals: { count: number; sums: Record<string, number>; left_out: Record<string, number> }[];
}

/** `before` is undefined in the first column, which shows how things stood. */
function Cell({ layer, fields, state, before }: { layer: Layer; fields: string[]; state: State; before?: State }) {
  const changed = before !== undefined && JSON.stringify(state) !== JSON.stringify(before);
  const line = (name: string, index: number) => {
    const valueIn = (some?: State) => (some && impliedValue(layer.id, name, some[index])) ?? null;
    const value = valueIn(state);
    if (value === valueIn(before)) return null;
    const text = formatValue(fieldOf(layer, name), value) || t("common.unset");
    return (
      <div key={name}>
        {fields.length > 1 && name !== statusField(layer)?.name ? `${fieldLabel(layer, name)} ${text}` : text}
      </div>
    );
  };
  return (
    <td class={classes(changed && "changed")}>
      {changed && !(state && before) && <em class="tag">{t(state ? "summary.added" : "summary.deleted")}</em>}
      {state && (before && !changed ? "→" : fields.map(line))}
    </td>
  );
}

function showLatest(element: HTMLElement | null): void {
  requestAnimationFrame(() => element?.scrollTo(element.scrollWidth, 0));
}

export function Timeline() {
  const layer = layerOf(listedLayer.value);
  const [step, setStep] = useState(HOUR);
  const [chosen, choose] = useState("");
  const usual = [statusField(layer), ...layer.fields.filter(isQuantity).slice(0, NUMBERS_AT_FIRST)].flatMap(
    (field) => field?.name ?? [],
  );
  const { data, error, stale } = useGet<Table>(
    withQuery(`${collectionUrl(mode.value, layer.id)}/timeline`, {
      step: step / MINUTE,
      columns: COLUMNS,
      to: part.at.value,
      fields: JSON.stringify(fieldOf(layer, chosen) ? [chosen] : usual),
    }),
    freshness(mode.value, [layer.id]),
  );
  const summed = data?.fields.filter((name) => layer.fields.some((field) => field.name === name && isQuantity(field)));
  const totalRow = (label: string, field?: string) => (
    <tr key={label}>
      <th>{label}</th>
      {data?.totals.map((total, column) => {
        const value = field ? total.sums[field] : total.count;
        const leftOut = field && total.left_out[field];
        return (
          <td key={data.times[column]} class="numeric">
            {value === undefined ? "—" : formatNumber(value)}
            {leftOut && <div>{t("list.leftOut", { n: leftOut })}</div>}
          </td>
        );
      })}
    </tr>
  );
  return (
    <>
      <div class="row timeline-options screen-only">
        <LayerSelect value={layer.id} onChange={(id) => adjust({ ...NO_FILTER, menu: "", layer: id, sort: "" })} />
        <Select
          label={t("filter.field")}
          options={[
            ["", t("timeline.usual")],
            ...layer.fields.map(({ name }) => [name, fieldLabel(layer, name)] as const),
          ]}
          value={fieldOf(layer, chosen) ? chosen : ""}
          onChange={choose}
        />
        <Select
          label={t("timeline.step")}
          options={STEPS_MS.map((each) => [String(each), formatDuration(each)])}
          value={String(step)}
          onChange={(each) => setStep(Number(each))}
        />
        <Button icon="print" onClick={() => print()}>
          {t("print.print")}
        </Button>
      </div>
      <Failure error={error} />
      {data && !stale && (
        <article class="paper timeline">
          <header>
            <DrillBadge />
            <h2>{`${layerTitle(layer)} ${t("timeline.title")}`}</h2>
          </header>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it */}
          <div class="scrolls" tabIndex={0} ref={showLatest}>
            <table class="grid">
              <thead>
                <tr>
                  <th>
                    <DrillBadge />
                  </th>
                  {data.times.map((time) => (
                    <th key={time}>{formatTime(time)}</th>
                  ))}
                </tr>
              </thead>
              <tbody class="sums">
                {totalRow(t("timeline.count"))}
                {summed?.map((name) => totalRow(t("timeline.total", { field: fieldLabel(layer, name) }), name))}
              </tbody>
              <tbody>
                {data.rows.map(({ states, ...row }) => (
                  <tr key={row.id}>
                    <th>{featureTitle(layer, { ...row, geometry: null })}</th>
                    {states.map((state, column) => (
                      <Cell
                        key={data.times[column]}
                        layer={layer}
                        fields={data.fields}
                        state={state}
                        before={states[column - 1]}
                      />
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
          {data.matched > data.rows.length && <p>{t("timeline.cut", { n: data.matched - data.rows.length })}</p>}
        </article>
      )}
    </>
  );
}
