import { useEffect } from "preact/hooks";
import { t } from "../core/i18n";
import { inBackground } from "../core/live";
import { nodeWords } from "../core/node-words";
import { settingsProblems } from "../core/settings";
import { basemaps, loadBasemaps } from "../map/basemap";
import { Icon, Note } from "../ui/controls";

/** What the box found in its data folder, and why it left anything out. */
export function Maps() {
  useEffect(() => inBackground(loadBasemaps()), []);
  const found = basemaps.value;
  return (
    <>
      <p class="hint">{t("maps.explain")}</p>
      {[...found.problems, ...settingsProblems.value].map((problem) => (
        <Note key={problem} tone="caution" icon="warning">
          {t("maps.leftOut")} ({nodeWords(problem)})
        </Note>
      ))}
      <ul class="box rows">
        {found.basemaps.length === 0 && <li>{t("maps.none")}</li>}
        {found.basemaps.map(({ id, name, minzoom, maxzoom, attribution }) => (
          <li key={id}>
            <Icon name="map" />
            <span>
              <b>{name}</b>
              <small>
                {t("maps.zoom", { from: minzoom, to: maxzoom })} · {attribution}
              </small>
            </span>
          </li>
        ))}
      </ul>
    </>
  );
}
