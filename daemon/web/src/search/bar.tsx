// Over the map of search areas: the share that is covered, and the gaps.
import { containsCoordinate } from "ol/extent";
import { useMemo, useState } from "preact/hooks";
import { formatArea } from "../core/format";
import { t } from "../core/i18n";
import { SEARCH_AREAS } from "../core/layers";
import { part } from "../core/route";
import { mayChange } from "../core/screens";
import { centreOf } from "../map/geo";
import { viewport } from "../map/state";
import { useItems } from "../offline/reads";
import { AssignDialog } from "../tasks/assign";
import { tasksAbout } from "../tasks/data";
import type { Subject } from "../tasks/issue";
import { Button } from "../ui/controls";
import { SEARCH, searchStatus } from "./marks";
import { groundByStatus } from "./share";

export function CoverageBar() {
  const { data, error } = useItems(SEARCH_AREAS, { detail: true });
  const [subjects, assign] = useState<Subject[]>();
  const areas = data ?? [];
  const state = areas.map((area) => `${area.id} ${area.updated} ${searchStatus(area)}`).join();
  const ground = useMemo(() => groundByStatus(areas), [state]);
  const total = Object.values(ground).reduce((sum, size) => sum + size, 0);
  // A share of only some of the areas would mislead.
  if (total === 0 || error || part.at.value) return null;
  const searched = ground[SEARCH.done] ?? 0;
  // Never 100 while any ground is left.
  const percent = searched === total ? 100 : Math.min(99, Math.round((100 * searched) / total));
  const gaps = areas.filter((area) => [SEARCH.not, SEARCH.again].includes(searchStatus(area)));
  const inView = gaps.filter(
    ({ id, geometry }) =>
      geometry &&
      viewport.value &&
      containsCoordinate(viewport.value.bbox, centreOf(geometry)) &&
      !tasksAbout({ layer: SEARCH_AREAS, id }).some(({ open }) => open),
  );
  const gapSize = formatArea((ground[SEARCH.not] ?? 0) + (ground[SEARCH.again] ?? 0));
  return (
    <section class="coverage" aria-label={t("coverage.title")}>
      <span>
        <b>{t("coverage.share", { percent })}</b>
        <small>{t("coverage.gaps", { n: gaps.length, size: gapSize })}</small>
      </span>
      {mayChange(SEARCH_AREAS) && inView.length > 0 && (
        <Button icon="task" onClick={() => assign(inView.map((feature) => ({ layer: SEARCH_AREAS, feature })))}>
          {t("coverage.assign", { n: inView.length })}
        </Button>
      )}
      {subjects && <AssignDialog subjects={subjects} onClose={() => assign(undefined)} />}
    </section>
  );
}
