import { batch, effect } from "@preact/signals";
import { containsExtent, type Extent, getCenter, intersects } from "ol/extent";
import { Point } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import { transformExtent } from "ol/proj";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { useAlertPlaces } from "../alerts/places";
import { CaseNumber } from "../card/case-numbers";
import { draft } from "../card/draft";
import { get } from "../core/api";
import { t } from "../core/i18n";
import { laterScreens } from "../core/later";
import { featureTitle, layerOf, layerTitle, SEARCH_AREAS, statusOf } from "../core/layers";
import { counts, inBackground } from "../core/live";
import { adjust, go, mode, openFeature, part, refText } from "../core/route";
import { listedLayer, shownLayers, view } from "../core/screens";
import { stored } from "../core/stored";
import type { Feature, ListPage } from "../core/types";
import { picked, togglePicked } from "../list/selection";
import { listUrl, useFeature } from "../offline/reads";
import { Button, Failure } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { credits } from "./basemap";
import { featureCount, useContent, usePickedMarks, useSelection } from "./content";
import { startDrawing } from "./drawing";
import { formatMgrs, positionAt, toMap } from "./geo";
import { MapTools } from "./map-tools";
import { usePositionMarks } from "./position-marks";
import { parseCamera, Scene } from "./scene";
import { activeSketch, destination, showBox, viewport } from "./state";
import type { Target } from "./styles";
import { MapSymbol } from "./symbol";

const STREET_ZOOM = 16;
const TAP_TOLERANCE_PX = 8;

type Hit = { layer: string; feature: Feature };

const lastCamera = stored("camera", "");

function fitInto(scene: Scene, extent: Extent): void {
  scene.view.fit(extent, { maxZoom: Math.max(STREET_ZOOM, scene.zoom()), padding: [70, 70, 70, 70] });
}

function travel(scene: Scene): void {
  const goal = destination.value;
  // A hidden map has no size to fit anything into; the destination keeps until it has one.
  if (!goal || !viewport.value || !scene.map.getSize()?.[0]) return;
  destination.value = null;
  const geometry = toMap(goal.geometry);
  const extent = geometry.getExtent();
  if (goal.ifHidden && (geometry instanceof Point ? containsExtent : intersects)(scene.extent(), extent)) return;
  if (goal.ifHidden && geometry instanceof Point && scene.zoom() >= 12) scene.view.setCenter(getCenter(extent));
  else fitInto(scene, extent);
}

/** Ties the scene to the route and to the app's signals. Returns the function that unties it. */
function connect(scene: Scene): () => void {
  const rest = () => {
    if (!scene.map.getSize()?.[0]) return;
    viewport.value = { bbox: scene.bbox(), zoom: scene.zoom(), camera: scene.camera() };
    // Until someone or something moves the map, a first visit is still free to go where the features are.
    if (!part.c.value && scene.camera() === start) return;
    lastCamera.value = scene.camera();
    adjust({ c: scene.camera() });
  };
  const start = scene.camera();
  scene.map.on("moveend", () => batch(rest));
  const stops = [
    startDrawing(scene),
    effect(() => travel(scene)),
    effect(() => {
      if (parseCamera(part.c.value) && part.c.value !== scene.camera()) scene.setCamera(part.c.value);
    }),
  ];
  return () => {
    for (const stop of stops) stop();
  };
}

/** On a first visit, goes to the first layer that has anything to show. */
function useFirstView(): void {
  const layer = [listedLayer.value, ...shownLayers.value].find((id) => counts.value[mode.value][id]);
  useEffect(() => {
    if (!layer || part.c.value || lastCamera.value) return;
    const show = ({ extent }: ListPage) => extent && !part.c.value && showBox(extent);
    inBackground(get<ListPage>(listUrl(layer, { limit: 0 })).then(show));
  }, [layer]);
}

/** Symbols under the finger; failing those, lines and areas. Of each, reference layers only if there is nothing else. */
function targetsAt(scene: Scene, pixel: number[]): Target[] {
  const drawn = scene.map
    .getFeaturesAtPixel(pixel, { hitTolerance: TAP_TOLERANCE_PX, layerFilter: (layer) => layer instanceof VectorLayer })
    .filter((feature) => feature.get("target"));
  const symbols = drawn.filter((feature) => feature.getGeometry() instanceof Point);
  const found = symbols.length > 0 ? symbols : drawn;
  const operational = found.filter((feature) => !feature.get("reference"));
  return [...new Set((operational.length > 0 ? operational : found).map((feature): Target => feature.get("target")))];
}

function open({ layer, feature }: Hit): void {
  if (picked.value && layer === listedLayer.value && view.value !== "map") togglePicked(feature.id);
  else go({ open: refText({ layer, id: feature.id }) });
}

function Chooser({ hits, onClose }: { hits: Hit[]; onClose: () => void }) {
  const choose = (hit: Hit) => {
    onClose();
    open(hit);
  };
  return (
    <Dialog title={t("map.which")} onClose={onClose}>
      {hits.map((hit) => {
        const layer = layerOf(hit.layer);
        return (
          <Button key={hit.feature.id} class="entry" onClick={() => choose(hit)}>
            <MapSymbol layer={layer} status={statusOf(layer, hit.feature)} />
            <span>
              {featureTitle(layer, hit.feature)}
              <small>
                <CaseNumber of={{ layer: layer.id, id: hit.feature.id }} />
                {layerTitle(layer)}
              </small>
            </span>
          </Button>
        );
      })}
    </Dialog>
  );
}

export function MapPane() {
  const element = useRef<HTMLDivElement>(null);
  const scene = useMemo(() => new Scene(part.c.value || lastCamera.peek()), []);
  const [hits, setHits] = useState<Hit[]>([]);

  const tapped = (on: Scene, pixel: number[]) => {
    if (activeSketch.value || draft.value) return;
    const targets = targetsAt(on, pixel);
    const [top] = targets;
    if (top && "cluster" in top) return fitInto(on, transformExtent(top.cluster.bbox, "EPSG:4326", "EPSG:3857"));
    const features = targets.filter((target) => "feature" in target);
    if (features.length > 1) setHits(features);
    else if (features[0]) open(features[0]);
    else if (part.open.value) go({ open: "" });
  };
  useEffect(() => {
    scene.map.on("click", ({ pixel }) => tapped(scene, pixel));
    scene.map.setTarget(element.current ?? undefined);
    const disconnect = connect(scene);
    return () => {
      disconnect();
      scene.dispose();
    };
  }, [scene]);

  const { layers, error, stale } = useContent(scene, viewport.value);
  useSelection(scene, useFeature(openFeature.value, part.at.value).data?.geometry);
  usePickedMarks(scene, layers);
  usePositionMarks(scene);
  useAlertPlaces(scene);
  useFirstView();
  const centre = positionAt(scene.view.getCenter() ?? [0, 0]);
  const total = featureCount(layers);
  // A form needs the room, and is drawn on the first map.
  const Second = part.second.value && !draft.value && laterScreens.content.value?.SecondMap;
  const searching = listedLayer.value === SEARCH_AREAS && !draft.value && !activeSketch.value;
  const Coverage = searching && laterScreens.content.value?.CoverageBar;

  return (
    <>
      <section class="map-pane" aria-label={t("view.map")} aria-busy={stale}>
        <div ref={element} class="map" role="img" aria-label={error ? t("view.map") : t("map.summary", { n: total })} />
        <div class="crosshair" />
        <MapTools scene={scene} centre={centre}>
          <Failure error={error} />
          {Coverage && <Coverage />}
        </MapTools>
        <div class="map-footer">
          <b>{formatMgrs(centre)}</b>
          <span>{credits.value}</span>
        </div>
        {hits.length > 0 && <Chooser hits={hits} onClose={() => setHits([])} />}
      </section>
      {Second && <Second first={scene} onTap={tapped} />}
    </>
  );
}
