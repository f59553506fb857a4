// What the tablet holds for use out of range: how much, how large and how old.

import { useState } from "preact/hooks";
import { reachable } from "../core/api";
import { tick } from "../core/clock";
import { formatAge, formatBytes, formatLength } from "../core/format";
import { useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, layerTitle } from "../core/layers";
import { counts } from "../core/live";
import { mode } from "../core/route";
import { tilesPath } from "../map/basemap";
import { formatMgrs } from "../map/geo";
import { type Box, viewport } from "../map/state";
import { atlas, keptNames } from "../places/atlas";
import { Button, classes, Note } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { keptArea } from "./copy/area";
import { coverageOf } from "./copy/held";
import { evicted, refreshCopy } from "./copy/keeper";
import { heads, keyOf } from "./copy/layers";
import { type About, picturesChanged, readAbouts } from "./copy/pictures";
import { storageTrouble } from "./copy/shelf";
import { thumbnailPaths, wantedTiles } from "./copy/wanted-pictures";
import { metresPerDegree, middleOf } from "./query/shapes";

const bytesOf = (items: { bytes: number }[]) => items.reduce((sum, { bytes }) => sum + bytes, 0);

/** Empty when the browser keeps all that it is given. */
export function storageWarning(): string {
  if (storageTrouble.value) return t(`copy.storage.${storageTrouble.value}`);
  return evicted.value ? t("copy.storage.evicted") : "";
}

function Row({ name, facts, state }: { name: string; facts: unknown[]; state: "whole" | "part" | "none" }) {
  return (
    <li>
      <span>
        <b>{name}</b>
        <small>{facts.filter(Boolean).join(" · ")}</small>
      </span>
      <em class={classes("tag", state === "whole" ? "safe" : "caution")}>{t(`copy.state.${state}`)}</em>
    </li>
  );
}

const stateOf = (whole: boolean, held: number) => (whole ? "whole" : held > 0 ? "part" : "none");

function LayerRow({ layer }: { layer: string }) {
  const of = { mode: mode.value, layer };
  const head = heads.value.get(keyOf(of));
  const { whole, held, total } = coverageOf(of, head);
  const facts = [
    t("copy.heldOf", { held, total }),
    head && formatBytes(head.bytes),
    head && formatAge(head.time),
    head && head.scope !== "whole" && t(`copy.scope.${head.scope}`),
  ];
  return <Row name={layerTitle(layerOf(layer))} facts={facts} state={stateOf(whole, held)} />;
}

function PictureRows({ abouts }: { abouts: Map<string, About> }) {
  const paths = thumbnailPaths.value.split(" ").filter(Boolean);
  const thumbnails = paths.flatMap((path) => abouts.get(path) ?? []);
  const names = abouts.get(keptNames.value?.path ?? "");
  return (
    <>
      {paths.length > 0 && (
        <Row
          name={t("copy.thumbnails")}
          facts={[
            t("copy.picturesOf", { held: thumbnails.length, total: paths.length }),
            formatBytes(bytesOf(thumbnails)),
          ]}
          state={stateOf(thumbnails.length === paths.length, thumbnails.length)}
        />
      )}
      {atlas.value.places && (
        <Row
          name={t("search.kept")}
          facts={[names ? formatBytes(names.bytes) : t(keptArea.value ? "search.mayBeTooWide" : "search.chooseArea")]}
          state={stateOf(Boolean(names), 0)}
        />
      )}
      {wantedTiles.value.map(({ map, tiles, zoom }) => {
        const all = [...abouts].filter(([path]) => path.startsWith(tilesPath(map))).map(([, about]) => about);
        const held = tiles.filter(({ path }) => abouts.has(path)).length;
        const oldest = all.reduce((time, about) => Math.min(time, about.time), Infinity);
        const facts = [
          t("copy.picturesOf", { held, total: tiles.length }),
          formatBytes(bytesOf(all)),
          all.length > 0 && formatAge(new Date(oldest).toISOString()),
          zoom !== undefined && t("copy.zoom", { zoom, deepest: map.maxzoom }),
        ];
        const whole = held === tiles.length && zoom === map.maxzoom && !keptArea.value;
        return (
          <Row
            key={map.id}
            name={t("copy.basemap", { name: map.name })}
            facts={facts}
            state={stateOf(whole, all.length)}
          />
        );
      })}
    </>
  );
}

function sizeOf([west, south, east, north]: Box): string {
  const [across, up] = metresPerDegree((south + north) / 2);
  return [across * (east - west), up * (north - south)]
    .map((metres) => formatLength(Number(metres.toPrecision(2))))
    .join(" × ");
}

function AreaChoice() {
  const [area, shown] = [keptArea.value, viewport.value?.bbox];
  return (
    <section class="box stack tight">
      <h3>{t("copy.area")}</h3>
      <p>{area ? t("copy.areaIs", { size: sizeOf(area), centre: formatMgrs(middleOf(area)) }) : t("copy.noArea")}</p>
      <p class="hint">{t(shown ? "copy.areaExplained" : "copy.openMapFirst")}</p>
      <div class="row fill">
        <Button icon="fit" disabled={!shown || !reachable.value} onClick={() => (keptArea.value = shown ?? null)}>
          {t("copy.keepShown")}
        </Button>
        {area && (
          <Button disabled={!reachable.value} onClick={() => (keptArea.value = null)}>
            {t("copy.dropArea")}
          </Button>
        )}
      </div>
    </section>
  );
}

export function HeldDialog({ onClose }: { onClose: () => void }) {
  const all = [...heads.value.values()];
  const { data } = useLoad("", `${picturesChanged.value} ${storageTrouble.value} ${tick.value}`, async () => ({
    abouts: await readAbouts(),
    lasting: await navigator.storage?.persisted?.().catch(() => false),
  }));
  const held = all.filter((head) => head.mode === mode.value).map(({ layer }) => layer);
  const layers = [...new Set([...Object.keys(counts.value[mode.value]), ...held])];
  const warning = storageWarning();
  return (
    <Dialog title={t("copy.title")} class="held" onClose={onClose}>
      {warning && <Note tone="caution">{warning}</Note>}
      {data && <p>{t("copy.size", { size: formatBytes(bytesOf(all) + bytesOf([...data.abouts.values()])) })}</p>}
      <ul class="rows">
        {layers.map((layer) => (
          <LayerRow key={layer} layer={layer} />
        ))}
        {data && <PictureRows abouts={data.abouts} />}
      </ul>
      <AreaChoice />
      <Button icon="download" disabled={!reachable.value} onClick={refreshCopy}>
        {t("copy.refresh")}
      </Button>
      {data && !data.lasting && !warning && <p class="hint">{t("copy.mayBeRemoved")}</p>}
    </Dialog>
  );
}

export function HeldButton() {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button icon="tablet" onClick={() => setOpen(true)}>
        {t("copy.title")}
      </Button>
      {open && <HeldDialog onClose={() => setOpen(false)} />}
    </>
  );
}
