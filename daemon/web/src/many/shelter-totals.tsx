// Table 39 of the specification: for each area, its shelters by status and the people in them.
import { useMemo } from "preact/hooks";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { peopleInDoubt } from "../core/implied-status";
import { featureTitle, fieldLabel } from "../core/layers";
import { mode } from "../core/route";
import { mayChange } from "../core/screens";
import type { Feature, Layer, Properties } from "../core/types";
import { picked } from "../list/selection";
import { reaching, shapeOf } from "../offline/query/shapes";
import { useItems } from "../offline/reads";
import { Button, Failure, Note } from "../ui/controls";
import { Undo } from "./bar";
import { changeMany, differing, readMany } from "./batch";
import rules from "./shelter-totals.json";

const CELLS = [...Object.keys(rules.counts), ...Object.keys(rules.sums)];

const isOpen = ({ properties }: Feature) =>
  rules.open.includes(String(properties.status)) || peopleInDoubt(rules.of, properties) > 0;

function countsIn(shelters: Feature[], name: string): number[] {
  return shelters.flatMap(({ properties: { [name]: value } }) =>
    typeof value === "number" && value >= 0 ? value : [],
  );
}

/** A sum is unknown, and not 0, when no open shelter gives the number. */
function totalsOf(shelters: Feature[]): Properties {
  const open = shelters.filter(isOpen);
  const count = (status: string) => shelters.filter(({ properties }) => properties.status === status).length;
  const sum = (name: string) => {
    const known = countsIn(open, name);
    return open.length > 0 && known.length === 0 ? null : known.reduce((a, b) => a + b, 0);
  };
  return Object.fromEntries([
    ...Object.entries(rules.counts).map(([cell, status]) => [cell, count(status)]),
    ...Object.entries(rules.sums).map(([cell, name]) => [cell, sum(name)]),
  ]);
}

function compute(areas: Feature[], shelters: Feature[]) {
  const counted = new Set<Feature>();
  const rows = areas.flatMap((feature) => {
    const shape = feature.geometry && shapeOf(feature.geometry);
    if (!shape?.isArea) return [];
    const holds = reaching(shape, 0);
    const inside = shelters.filter(({ geometry }) => geometry && holds(shapeOf(geometry)));
    for (const shelter of inside) counted.add(shelter);
    return [{ feature, cells: totalsOf(inside) }];
  });
  const open = [...counted].filter(isOpen);
  return {
    rows,
    outside: shelters.length - counted.size,
    unknown: open.length - countsIn(open, rules.sums.evacuees).length,
  };
}

export function ShelterTotals({ layer }: { layer: Layer }) {
  const areas = useItems(layer.id);
  const shelters = useItems(rules.of);
  const action = useAction();
  const { rows, outside, unknown } = useMemo(
    () => compute(areas.data ?? [], shelters.data ?? []),
    [areas.data, shelters.data],
  );
  const error = areas.error ?? shelters.error;
  if (error || !areas.data || !shelters.data) return <Failure error={error} />;
  if (rows.length === 0) return <Note>{t("totals39.drawArea")}</Note>;
  const outdated = rows.filter((row) => Object.keys(differing(layer.id, row)).length > 0);
  const write = async () => {
    const cells = new Map(outdated.map((row) => [row.feature.id, row.cells]));
    const features = await readMany(mode.value, layer.id, [...cells.keys()]);
    const changes = features.map((feature) => ({ feature, cells: cells.get(feature.id) ?? {} }));
    await changeMany(layer.id, t("totals39.title"), changes);
  };
  return (
    <section class="stack tight shelter-totals" aria-label={t("totals39.title")}>
      <h3>{t("totals39.title")}</h3>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it */}
      <div class="scrolls" tabIndex={0}>
        <table class="grid">
          <thead>
            <tr>
              {["name", ...CELLS].map((cell) => (
                <th key={cell}>{fieldLabel(layer, cell)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(({ feature, cells }) => (
              <tr key={feature.id}>
                <td>{featureTitle(layer, feature)}</td>
                {CELLS.map((cell) => (
                  <td key={cell} class="numeric">
                    {cells[cell]?.toLocaleString("en") ?? t("summary.unknown")}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {unknown > 0 && <small>{t("summary.unset", { n: unknown })}</small>}
      {outside > 0 && <small>{t("totals39.outside", { n: outside })}</small>}
      {outdated.length > 0 && <Note tone="caution">{t("totals39.outdated", { n: outdated.length })}</Note>}
      {outdated.length > 0 && mayChange(layer.id) && (
        <Button kind="primary" disabled={action.busy} onClick={() => action.run(write)}>
          {t("totals39.write")}
        </Button>
      )}
      <Failure error={action.error} />
      {!picked.value && <Undo layer={layer} />}
    </section>
  );
}
