// What closing an incident would leave unfinished.
import { CaseNumber } from "../card/case-numbers";
import { get } from "../core/api";
import { useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { featureTitle, fieldLabel, layerOf, statusOf } from "../core/layers";
import { go, mode, refText } from "../core/route";
import type { FeatureRef, Properties } from "../core/types";
import { MapSymbol, statusLabel } from "../map/symbol";
import { freshness } from "../offline/reads";
import { Button, Failure, Note } from "../ui/controls";

type Case = FeatureRef & { properties: Properties };

interface Cases {
  count: number;
  trapped: number | null;
  /** The cases that do not say how many are trapped. */
  unset: number;
  features: Case[];
}

export function readOpenCases(signal?: AbortSignal): Promise<Cases> {
  return get(`/api/${mode.value}/open-cases`, signal);
}

/** Empty when no case is open. */
export function openCasesText({ count, trapped, unset }: Cases): string {
  if (count === 0) return "";
  const key = trapped === null ? "open.unknown" : unset > 0 ? "open.partlyKnown" : "open.known";
  return t(key, { n: count, trapped: trapped ?? 0, unset });
}

function CaseRow({ open }: { open: Case }) {
  const layer = layerOf(open.layer);
  const feature = { ...open, geometry: null };
  const { victims, missing, victim_name: name, unit } = open.properties;
  const inWords = (field: string, value: unknown) =>
    typeof value === "string" && value && `${fieldLabel(layer, field)} ${value}`;
  const facts = [
    statusLabel(layer, statusOf(layer, feature)),
    typeof victims === "number" && victims >= 0
      ? t("open.trapped", { n: victims })
      : inWords("victims", victims) || t("open.trappedUnknown"),
    typeof missing === "number" && missing > 0 && t("open.missing", { n: missing }),
    inWords("missing", missing),
    name,
    unit,
  ];
  return (
    <Button kind="plain" class="entry" onClick={() => go({ page: "", section: "", open: refText(open) })}>
      <MapSymbol layer={layer} status={statusOf(layer, feature)} />
      <span>
        <b>{featureTitle(layer, feature)}</b>
        <small>
          <CaseNumber of={open} />
          {facts.filter(Boolean).join(" · ")}
        </small>
      </span>
    </Button>
  );
}

export function OpenCases() {
  const { data, error, stale } = useLoad(mode.value, freshness(mode.value, ["search_rescue"]), readOpenCases);
  if (error || !data || stale) return <Failure error={error} />;
  if (data.count === 0) return <Note icon="check">{t("open.none")}</Note>;
  return (
    <>
      <Note tone="danger" icon="warning">
        <b>{openCasesText(data)}</b>
      </Note>
      <div class="box open-cases">
        {data.features.map((open) => (
          <CaseRow key={open.id} open={open} />
        ))}
        {data.count > data.features.length && <p>{t("summary.more", { n: data.count - data.features.length })}</p>}
      </div>
    </>
  );
}
