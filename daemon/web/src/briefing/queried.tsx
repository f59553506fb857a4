import { withQuery } from "../core/api";
import { useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { peopleInDoubt } from "../core/implied-status";
import { featureTitle, layerOf, statusOf } from "../core/layers";
import { go, mode, refText } from "../core/route";
import type { FeatureRef, Properties } from "../core/types";
import { statusLabel } from "../map/symbol";
import { freshness } from "../offline/reads";
import { Failure } from "../ui/controls";

// These fit the summary's sheet. The rest are counted.
const MOST_NAMED = 6;

type Shelter = FeatureRef & { properties: Properties };
type Queried = { count: number; people: number; features: Shelter[] };

function describe(shelter: Shelter): string {
  const layer = layerOf(shelter.layer);
  const feature = { ...shelter, geometry: null };
  return t("queried.shelter", {
    name: featureTitle(layer, feature),
    status: statusLabel(layer, statusOf(layer, feature)),
    n: peopleInDoubt(layer.id, shelter.properties),
  });
}

/** The shelters that have people but are not marked open. Each leads to its card, where that is put right. */
export function QueriedShelters({ at = "" }: { at?: string }) {
  const url = withQuery(`/api/${mode.value}/queried-shelters`, { at });
  const { data, error, stale } = useGet<Queried>(url, freshness(mode.value));
  if (!data || stale || data.count === 0) return <Failure error={error} />;
  return (
    <p class="queried">
      <b>⚠ {t("queried.shelters", { n: data.count, people: data.people })}</b>
      {data.features.slice(0, MOST_NAMED).map((shelter) => (
        <button key={shelter.id} type="button" onClick={() => go({ page: "", section: "", open: refText(shelter) })}>
          {describe(shelter)}
        </button>
      ))}
      {data.count > MOST_NAMED && t("summary.more", { n: data.count - MOST_NAMED })}
    </p>
  );
}
