import { getPointResolution, transformExtent } from "ol/proj";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { formatNumber } from "../core/format";
import { t } from "../core/i18n";
import { layerOf, layerTitle, statusOf } from "../core/layers";
import { part } from "../core/route";
import { statusesIn } from "../list/totals";
import { credits } from "../map/basemap";
import { useContent, usePickedMarks, type Viewport } from "../map/content";
import { formatMgrs, positionAt } from "../map/geo";
import { Key } from "../map/legend";
import { Scene } from "../map/scene";
import { followedViewport } from "../map/state";
import { Failure } from "../ui/controls";

const METRES_PER_CSS_PIXEL = 0.0254 / 96;

interface Props {
  publicOnly: boolean;
  viewport: Viewport;
  onViewport: (viewport: Viewport) => void;
}

/** A map of fixed size in millimetres, so that its scale holds on paper. It covers what the screen's map showed. */
export function PrintMap({ publicOnly, viewport, onViewport }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const scene = useMemo(() => new Scene(part.c.value, { onPaper: true }), []);
  useEffect(() => {
    scene.map.getInteractions().clear();
    scene.map.setTarget(element.current ?? undefined);
    const shown = followedViewport.peek();
    if (shown) scene.view.fit(transformExtent(shown.bbox, "EPSG:4326", "EPSG:3857"));
    onViewport({ bbox: scene.bbox(), zoom: scene.zoom() });
    return () => scene.dispose();
  }, [scene]);
  const { layers, error, stale } = useContent(scene, viewport, { publicOnly });
  usePickedMarks(scene, layers);
  const centre = scene.view.getCenter() ?? [0, 0];
  const scale = getPointResolution("EPSG:3857", scene.view.getResolution() ?? 1, centre) / METRES_PER_CSS_PIXEL;
  return (
    <section class="print-map" aria-busy={stale || !viewport}>
      <Failure error={error} />
      <div class="print-frame">
        <div ref={element} class="map" />
        <aside>
          <h3>{t("map.legend")}</h3>
          {layers
            .filter(({ features, clusters }) => features.length + clusters.length > 0)
            .map(({ id, features, clusters }) => {
              const layer = layerOf(id);
              const found = [
                ...features.map((feature) => statusOf(layer, feature)),
                ...clusters.flatMap(({ statuses }) => Object.keys(statuses)),
              ];
              return (
                <div key={id}>
                  <b>{layerTitle(layer)}</b>
                  <Key layer={layer} statuses={statusesIn(layer, found)} />
                </div>
              );
            })}
        </aside>
      </div>
      <p class="hint">
        {t("print.scale", {
          scale: formatNumber(Number(scale.toPrecision(3))),
          centre: formatMgrs(positionAt(centre)),
        })}{" "}
        · {credits.value}
      </p>
    </section>
  );
}
