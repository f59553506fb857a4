// How many live in an area, by the census.
import type { Geometry } from "geojson";
import { useState } from "preact/hooks";
import { type QueryParameters, reachable, withQuery } from "../core/api";
import { useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { refText } from "../core/route";
import type { FeatureRef, Mode } from "../core/types";
import { Button, Failure, Note } from "../ui/controls";
import { atlas } from "./atlas";

interface Population {
  people: number | null;
  households: number | null;
  covered: boolean;
  years: (number | null)[];
  held: boolean;
  credit: string;
}

export interface PeopleProps {
  /** `within`, `feature` or `area`. */
  query: QueryParameters;
  /** Changes when the feature's shape does. */
  version?: unknown;
  /** Offered only for counts that are of the whole area. `source` says that they are an estimate, and from when. */
  onUse?: (people: number, households: number, source: string) => void;
}

// The box takes an address of 32 KiB, and escaping adds a third or more.
const LONGEST_OUTLINE = 16_000;

/** The shape that the user sees. Only one that is too long to send is named by its record. */
export function areaQuery(shape: Geometry, saved?: FeatureRef & { mode: Mode }): QueryParameters {
  const within = JSON.stringify(shape);
  return saved && within.length > LONGEST_OUTLINE ? { feature: `${saved.mode}/${refText(saved)}` } : { within };
}

export function People({ query, version, onUse }: PeopleProps) {
  const url = withQuery("/api/population", query);
  const { data, error, stale } = useGet<Population>(url, [version, atlas.value.stamp, reachable.value].join());
  if (!reachable.value) return <Note tone="caution">{t("people.outOfRange")}</Note>;
  if (error) return <Failure error={error} />;
  if (stale || !data) return <progress aria-busy aria-label={t("people.title")} />;
  const { people, households, covered, held, credit } = data;
  if (people === null || households === null)
    return <Note tone="caution">{t(held ? "people.noData" : "people.noAtlas")}</Note>;
  const years = data.years.map((year) => (year ? t("people.year", { year: String(year) }) : t("people.unknownYear")));
  const source = t("people.source", { years: years.join(", ") });
  return (
    <Note tone={covered ? "info" : "caution"} icon="people">
      <div class="stack tight">
        <b>{t(covered ? "people.counts" : "people.countsOfPart", { people, households })}</b>
        {!covered && t("people.partly")}
        <small>
          {source} · {credit}
        </small>
        {covered && onUse && <Button onClick={() => onUse(people, households, source)}>{t("people.use")}</Button>}
      </div>
    </Note>
  );
}

/** Counts only when asked, since most areas are opened for another reason. */
export function PeopleButton({ label, ...props }: PeopleProps & { label: string }) {
  const [counting, setCounting] = useState(false);
  if (counting) return <People {...props} />;
  return (
    <Button icon="people" onClick={() => setCounting(true)}>
      {label}
    </Button>
  );
}
