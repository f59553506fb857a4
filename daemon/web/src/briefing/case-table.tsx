import { CaseNumber } from "../card/case-numbers";
import { useConflicts } from "../card/conflicts";
import { useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { featureTitle, fieldLabel, layerOf, statusOf } from "../core/layers";
import { mode } from "../core/route";
import { readOpenCases } from "../incident/open-cases";
import { MapSymbol, statusLabel } from "../map/symbol";
import { freshness } from "../offline/reads";
import { Failure } from "../ui/controls";
import { CASES } from "./situation-map";

/** The open cases, those with most people first. Those beyond what the box lists are counted. */
export function CaseTable() {
  const { data, error, stale } = useLoad(mode.value, freshness(mode.value, [CASES]), readOpenCases);
  const disputes = useConflicts();
  if (!data || stale) return <Failure error={error} />;
  if (data.count === 0) return <p>{t("open.none")}</p>;
  const layer = layerOf(CASES);
  const isDisputed = (id: string) =>
    disputes.data?.conflicts.some((each) => each.layer === CASES && each.id === id && each.field === "status");
  const shown = data.features;
  return (
    <>
      <Failure error={disputes.error} />
      <table class="grid case-table">
        <thead>
          <tr>
            <th>{fieldLabel(layer, "address")}</th>
            <th>{t("cases.status")}</th>
            <th>{t("cases.people")}</th>
            <th>{fieldLabel(layer, "unit")}</th>
          </tr>
        </thead>
        <tbody>
          {shown.map((open) => {
            const feature = { ...open, geometry: null };
            const status = statusOf(layer, feature);
            const { victims = -1, unit } = open.properties;
            return (
              <tr key={open.id}>
                <td>
                  <CaseNumber of={open} /> {featureTitle(layer, feature)}
                </td>
                <td>
                  <MapSymbol layer={layer} status={status} /> {statusLabel(layer, status)}
                  {isDisputed(open.id) && <em class="tag danger">{t("conflict.short")}</em>}
                </td>
                <td class="numeric">{Number(victims) < 0 ? t("summary.unknown") : victims}</td>
                <td>{unit}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {data.count > shown.length && <p>{t("summary.more", { n: data.count - shown.length })}</p>}
    </>
  );
}
