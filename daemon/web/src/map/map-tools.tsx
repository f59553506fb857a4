// The buttons and bars that float over the map.
import type { Position } from "geojson";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { AddButton, startFeature } from "../card/add-button";
import { draft } from "../card/draft";
import { useBack } from "../core/back";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { SKETCHES } from "../core/layers";
import { adjust, go, part, refText } from "../core/route";
import { mayChange, shownLayers, unchosenLayers, view } from "../core/screens";
import { FilterChips } from "../list/filter";
import { showTimeSlider } from "../shell/time-slider";
import { Button, Check, Failure, Note } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import type { IconName } from "../ui/icons";
import { toast } from "../ui/toast";
import { hiddenBasemaps } from "./basemap";
import { BoxPositionButton } from "./box-position";
import { showGrid } from "./content";
import { formatMgrs } from "./geo";
import { Legend } from "./legend";
import { type FoundAddress, PlaceDialog } from "./place-dialog";
import { canLocate, locate, reportPosition, sharePosition } from "./position";
import type { Scene } from "./scene";
import { emptySketch } from "./sketch";
import { SketchBar } from "./sketch-bar";
import { activeSketch, freehand, showBox, showOnMap, tool } from "./state";

function PositionDialog({ centre, onClose }: { centre: Position; onClose: () => void }) {
  const action = useAction();
  const report = async () => {
    await reportPosition(centre);
    toast(t("position.reported"));
    onClose();
  };
  return (
    <Dialog title={t("position.own")} onClose={onClose}>
      <Note>{t("position.needsHttps")}</Note>
      <BoxPositionButton onDone={onClose} />
      <Button kind="primary" icon="locate" onClick={() => action.run(report)}>
        {t("position.reportCentre", { place: formatMgrs(centre) })}
      </Button>
      <Button onClick={() => go({ page: "join" })}>{t("position.howToHttps")}</Button>
      <Failure error={action.error} />
    </Dialog>
  );
}

/** It starts as a copy of the first. */
function openSecondMap(): void {
  const [layers2, hide2] = [shownLayers.value.join(), JSON.stringify(hiddenBasemaps.value)];
  go({ view: "map", second: "locked", c2: "", layers2, hide2, at2: part.at.value });
}

/** A municipality is shown with its surroundings, since its point says nothing of a street. */
function goToPlace(coordinates: Position, address?: FoundAddress): void {
  const [lon = 0, lat = 0] = coordinates;
  const reach = address?.precision === "prefecture" ? 0.5 : address?.precision === "municipality" ? 0.05 : 0;
  showBox([lon - reach, lat - reach, lon + reach, lat + reach]);
}

function ToolsDialog({ onClose }: { onClose: () => void }) {
  const entry = (icon: IconName, text: string, run: () => void) => {
    const choose = () => {
      onClose();
      run();
    };
    return (
      <Button class="entry" icon={icon} onClick={choose}>
        {text}
      </Button>
    );
  };
  const measure =
    (kind: "line" | "polygon", purpose: "measure" | "people" = "measure") =>
    () => {
      tool.value = { purpose, sketch: emptySketch(kind) };
    };
  const sketch = (kind: "line" | "point") => () => {
    startFeature(SKETCHES, kind, { colour: "赤" });
    freehand.value = kind === "line";
  };
  return (
    <Dialog title={t("map.tools")} onClose={onClose}>
      {entry("line", t("map.measureDistance"), measure("line"))}
      {entry("polygon", t("map.measureArea"), measure("polygon"))}
      {entry("people", t("people.title"), measure("polygon", "people"))}
      {mayChange(SKETCHES) && entry("scribble", t("map.sketch"), sketch("line"))}
      {mayChange(SKETCHES) && entry("edit", t("map.write"), sketch("point"))}
      {entry("clock", t("past.title"), showTimeSlider)}
      {!part.second.value && entry("both", t("second.open"), openSecondMap)}
      {entry("print", t("print.title"), () => go({ page: "print" }))}
      <Check checked={showGrid.value} onChange={(on) => adjust({ grid: on ? "on" : "off" })}>
        {t("map.grid")}
      </Check>
      {canLocate && (
        <Check checked={sharePosition.value} onChange={(on) => (sharePosition.value = on)}>
          {t("position.share")}
        </Check>
      )}
    </Dialog>
  );
}

export function ZoomButtons({ scene }: { scene: Scene }) {
  const zoomBy = (levels: number) => scene.view.animate({ zoom: Math.round(scene.zoom()) + levels, duration: 150 });
  return (
    <>
      <Button icon="add" class="zoom" label={t("map.zoomIn")} onClick={() => zoomBy(1)} />
      <Button icon="minus" class="zoom" label={t("map.zoomOut")} onClick={() => zoomBy(-1)} />
    </>
  );
}

export function MapTools({ scene, centre, children }: { scene: Scene; centre: Position; children: ComponentChildren }) {
  const [shown, show] = useState<"legend" | "tools" | "place" | "position" | null>(null);
  const close = () => show(null);
  const locating = useAction();
  const goToMe = () =>
    canLocate ? locating.run(async () => showOnMap({ type: "Point", coordinates: await locate() })) : show("position");
  const drawing = activeSketch.value !== null;
  useBack(close, shown === "legend" && !drawing);
  useBack(() => (tool.value = null), tool.value !== null);
  return (
    <>
      <div class="map-top">
        {drawing ? (
          <SketchBar />
        ) : (
          <div class="row">
            <Button
              icon="layers"
              pressed={shown === "legend"}
              onClick={() => show(shown === "legend" ? null : "legend")}
            >
              {t("map.legend")}
            </Button>
            <Button icon="ruler" onClick={() => show("tools")}>
              {t("map.tools")}
            </Button>
            <Button icon="search" label={t("search.title")} onClick={() => show("place")} />
            {unchosenLayers.value.length > 0 && shown !== "legend" && (
              <Button class="unchosen" onClick={() => show("legend")}>
                {t("map.unchosen", { n: unchosenLayers.value.length })}
              </Button>
            )}
          </div>
        )}
        {!drawing && (view.value === "map" || part.open.value) && <FilterChips withSearch />}
        {children}
        <Failure error={locating.error} />
        {shown === "legend" && !drawing && <Legend />}
      </div>
      <div class="map-side">
        <ZoomButtons scene={scene} />
        {!drawing && <Button icon="locate" label={t("position.own")} disabled={locating.busy} onClick={goToMe} />}
      </div>
      {!drawing && !draft.value && <AddButton />}
      {shown === "tools" && <ToolsDialog onClose={close} />}
      {shown === "place" && (
        <PlaceDialog
          title={t("search.title")}
          onPlace={goToPlace}
          onFeature={(of) => go({ open: refText(of) })}
          onClose={close}
        />
      )}
      {shown === "position" && <PositionDialog centre={centre} onClose={close} />}
    </>
  );
}
