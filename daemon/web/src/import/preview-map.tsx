import type { Geometry } from "geojson";
import { transformExtent } from "ol/proj";
import { Circle, Fill, Stroke, Style } from "ol/style";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { t } from "../core/i18n";
import { credits } from "../map/basemap";
import { Scene, styled } from "../map/scene";
import type { Box } from "../map/state";
import { TONES } from "../map/symbols";
import type { Preview } from "./request";

const colour = TONES.info.fill;
const STYLE = new Style({
  stroke: new Stroke({ color: colour, width: 3 }),
  fill: new Fill({ color: `${colour}33` }),
  image: new Circle({ radius: 8, fill: new Fill({ color: colour }), stroke: new Stroke({ color: "#fff", width: 2 }) }),
});

function outlineOf([west, south, east, north]: Box): Geometry {
  const corners = [west, east, east, west, west].map((lon, index) => [lon, index === 2 || index === 3 ? north : south]);
  return { type: "Polygon", coordinates: [corners] };
}

/** Far enough out to show the coast, by which a wrong coordinate system is seen. */
export function PreviewMap({ preview: { bbox, shapes, placed } }: { preview: Preview }) {
  const element = useRef<HTMLDivElement>(null);
  const scene = useMemo(() => new Scene(""), []);
  useEffect(() => {
    scene.map.setTarget(element.current ?? undefined);
    return () => scene.dispose();
  }, [scene]);
  useEffect(() => {
    if (!bbox) return;
    // The box sends only the first shapes, and none for a picture.
    const shown = shapes.length > 0 && shapes.length === placed ? shapes : [outlineOf(bbox), ...shapes];
    scene.show(
      "area",
      shown.map((shape) => styled(shape, STYLE)),
    );
    scene.view.fit(transformExtent(bbox, "EPSG:4326", "EPSG:3857"), { padding: [50, 50, 50, 50], maxZoom: 11 });
  }, [scene, bbox, shapes, placed]);
  return (
    <div>
      <div class="import-map" role="img" aria-label={t("import.map")}>
        <div ref={element} class="map" />
      </div>
      <small class="hint">{credits.value}</small>
    </div>
  );
}
