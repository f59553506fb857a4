// A map that nobody steers: it shows the layers in use, and frames the open cases.
import { transformExtent } from "ol/proj";
import { useEffect, useMemo, useState } from "preact/hooks";
import { collectionUrl, withQuery } from "../core/api";
import { useGet, useWidth } from "../core/hooks";
import { t } from "../core/i18n";
import { ALERTS, isKnownLayer, isRecordLayer, layerOf } from "../core/layers";
import { counts } from "../core/live";
import { isReference } from "../core/reference";
import { mode, part } from "../core/route";
import type { ListPage } from "../core/types";
import { credits } from "../map/basemap";
import { featureCount, useContent, type Viewport } from "../map/content";
import { Scene } from "../map/scene";
import { freshness } from "../offline/reads";
import { Failure } from "../ui/controls";

export const CASES = "search_rescue";
const OPEN = JSON.stringify(["活動完了", "活動対象外・不要"].map((status) => ["status", "ne", status]));
const CLOSEST_ZOOM = 16;
// More below, where the scale bar is.
const MARGINS_PX = [50, 50, 90, 50];

function useExtent(layer: string | undefined, where = ""): ListPage["extent"] | undefined {
  const url = layer ? withQuery(`${collectionUrl(mode.value, layer)}/list`, { limit: 0, where }) : null;
  return useGet<ListPage>(url, freshness(mode.value, [layer ?? ""])).data?.extent;
}

export function SituationMap({ onPaper = false }: { onPaper?: boolean }) {
  const [element, width] = useWidth<HTMLDivElement>();
  const scene = useMemo(() => new Scene(part.c.value, { onPaper }), []);
  const [viewport, setViewport] = useState<Viewport>(null);
  const inUse = Object.keys(counts.value[mode.value])
    .filter((id) => isKnownLayer(id) && !isRecordLayer(id) && id !== ALERTS && !isReference(layerOf(id)))
    .sort((a, b) => Number(b === CASES) - Number(a === CASES));
  const ofCases = useExtent(CASES, OPEN);
  const ofAnything = useExtent(ofCases === null && !part.c.value ? inUse[0] : undefined);
  const extent = ofCases ?? ofAnything;
  useEffect(() => {
    scene.map.getInteractions().clear();
    scene.map.on("moveend", () => setViewport({ bbox: scene.bbox(), zoom: scene.zoom() }));
    scene.map.setTarget(element.current ?? undefined);
    return () => scene.dispose();
  }, [scene]);
  useEffect(() => {
    if (!extent || width === 0) return;
    scene.map.updateSize();
    scene.view.fit(transformExtent(extent, "EPSG:4326", "EPSG:3857"), {
      maxZoom: CLOSEST_ZOOM,
      padding: MARGINS_PX,
    });
  }, [scene, extent?.join(), width]);
  const { layers, error, stale } = useContent(scene, viewport, { own: { layers: inUse, at: "" } });
  return (
    <section class="situation-map" aria-busy={stale || !viewport}>
      <div ref={element} class="map" role="img" aria-label={t("map.summary", { n: featureCount(layers) })} />
      <Failure error={error} />
      <small>{credits.value}</small>
    </section>
  );
}
