import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { FILE_TIMEOUT_MS, request } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { inBackground } from "../core/live";
import { nodeWords } from "../core/node-words";
import { go, part } from "../core/route";
import { settingsProblems } from "../core/settings";
import { type Basemap, basemaps, loadBasemaps } from "../map/basemap";
import { droppedMaps, MAP_ENDING } from "../map/dropped";
import { showBox } from "../map/state";
import { Button, Failure, FileButton, Icon, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { useReferences, Whereabouts } from "./references";
import { TabMaps } from "./tab-maps";

const basemapUrl = (id: string) => `/api/basemaps/${encodeURIComponent(id)}`;

function visit({ bounds }: Basemap): void {
  go({ page: "", section: "", view: part.view.value === "list" ? "" : part.view.value });
  showBox(bounds);
}

interface RowProps {
  name: string;
  /** Absent until it has arrived. */
  map?: Basemap;
  onRemove: () => void;
  children: ComponentChildren;
}

function MapRow({ name, map, onRemove, children }: RowProps) {
  return (
    <li class="reference">
      <Icon name={map ? "map" : "clock"} />
      <span>
        <b>{name}</b>
        {map && (
          <small>
            {[t("maps.zoom", { from: map.minzoom, to: map.maxzoom }), map.attribution].filter(Boolean).join(" · ")}
          </small>
        )}
        {children}
      </span>
      {map && <Button icon="fit" label={t("maps.visit", { name })} onClick={() => visit(map)} />}
      <Button icon="trash" label={t("maps.remove", { name })} onClick={onRemove} />
    </li>
  );
}

/** The fleet's base maps and this box's own, and why it left any file of its data folder out. */
export function Maps() {
  useEffect(() => inBackground(loadBasemaps()), []);
  const found = basemaps.value;
  const references = useReferences("basemap");
  const awaited = references.filter(({ state }) => state === "waiting" || state === "no_room");
  const action = useAction();
  const change = (work: () => Promise<unknown>) => action.run(() => work().finally(() => inBackground(loadBasemaps())));
  const add = async (files: File[]) => {
    await loadBasemaps();
    for (const file of files) {
      const id = file.name.replace(MAP_ENDING, "");
      const isTaken = basemaps.peek().basemaps.some((map) => map.id === id) || awaited.some(({ name }) => name === id);
      if (isTaken && !(await confirmed(t("maps.replaceQuestion", { name: id }), t("maps.replace")))) continue;
      await request("PUT", basemapUrl(id), { body: file, timeoutMs: FILE_TIMEOUT_MS });
    }
  };
  const remove = (url: string, name: string, isShared: boolean) =>
    change(async () => {
      const question = t(isShared ? "maps.removeEverywhere" : "maps.removeQuestion", { name });
      if (await confirmed(question, t("common.delete"))) await request("DELETE", url);
    });
  const share = (id: string) =>
    change(() => request("POST", `${basemapUrl(id)}/share`, { timeoutMs: FILE_TIMEOUT_MS }));
  const dropped = droppedMaps.value;
  useEffect(() => {
    if (dropped.length === 0 || action.busy) return;
    droppedMaps.value = [];
    change(() => add(dropped));
  }, [dropped, action.busy]);
  return (
    <>
      <p class="hint">{t("maps.explain")}</p>
      {[...found.problems, ...settingsProblems.value].map((problem) => (
        <Note key={problem} tone="caution" icon="warning">
          {t("maps.leftOut")} ({nodeWords(problem)})
        </Note>
      ))}
      <ul class="box rows">
        {found.basemaps.length + awaited.length === 0 && <li>{t("maps.none")}</li>}
        {found.basemaps.map((map) => {
          const { id, name } = map;
          const reference = references.find((each) => each.id === map.reference);
          return (
            <MapRow
              key={id}
              name={name}
              map={map}
              onRemove={() => remove(basemapUrl(id), name, Boolean(map.reference))}
            >
              {reference && <Whereabouts of={reference} />}
              {!map.reference && <small>{t("maps.onlyHere")}</small>}
              {!map.reference && (
                <Button icon="link" disabled={action.busy} onClick={() => share(id)}>
                  {t("maps.share")}
                </Button>
              )}
            </MapRow>
          );
        })}
        {awaited.map((each) => (
          <MapRow key={each.id} name={each.name} onRemove={() => remove(`/api/references/${each.id}`, each.name, true)}>
            <Whereabouts of={each} />
          </MapRow>
        ))}
      </ul>
      <Failure error={action.error} />
      {action.busy && <progress aria-label={t("maps.add")} />}
      <FileButton
        name="basemap"
        kind="primary"
        icon="upload"
        multiple
        disabled={action.busy}
        onFiles={(files) => change(() => add(files))}
      >
        {t("maps.add")}
      </FileButton>
      {part.section.value === "maps" && found.basemaps.length > 0 && <TabMaps />}
    </>
  );
}
