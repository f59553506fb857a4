import { useEffect } from "preact/hooks";
import { FILE_TIMEOUT_MS, request } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { inBackground } from "../core/live";
import { nodeWords } from "../core/node-words";
import { settingsProblems } from "../core/settings";
import { basemaps, loadBasemaps } from "../map/basemap";
import { Button, Failure, FileButton, Icon, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";

const basemapUrl = (id: string) => `/api/basemaps/${encodeURIComponent(id)}`;

/** The box's base maps, and why it left any file of its data folder out. */
export function Maps() {
  useEffect(() => inBackground(loadBasemaps()), []);
  const found = basemaps.value;
  const action = useAction();
  const add = async (file: File) => {
    const id = file.name.replace(/\.mbtiles$/i, "");
    const isTaken = found.basemaps.some((each) => each.id === id);
    if (isTaken && !(await confirmed(t("maps.replaceQuestion", { name: id }), t("maps.replace")))) return;
    await request("PUT", basemapUrl(id), { body: file, timeoutMs: FILE_TIMEOUT_MS });
    await loadBasemaps();
  };
  const remove = async (id: string, name: string) => {
    if (!(await confirmed(t("maps.removeQuestion", { name }), t("common.delete")))) return;
    await request("DELETE", basemapUrl(id));
    await loadBasemaps();
  };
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
            <Button
              icon="trash"
              label={t("maps.remove", { name })}
              onClick={() => action.run(() => remove(id, name))}
            />
          </li>
        ))}
      </ul>
      <Failure error={action.error} />
      {action.busy && <progress aria-label={t("maps.add")} />}
      <FileButton
        name="basemap"
        kind="primary"
        icon="upload"
        disabled={action.busy}
        onFiles={([file]) => file && action.run(() => add(file))}
      >
        {t("maps.add")}
      </FileButton>
    </>
  );
}
