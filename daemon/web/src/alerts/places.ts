import VectorLayer from "ol/layer/Vector";
import type MapBrowserEvent from "ol/MapBrowserEvent";
import VectorSource from "ol/source/Vector";
import { useEffect, useMemo } from "preact/hooks";
import { draft } from "../card/draft";
import { ALERTS } from "../core/layers";
import { part } from "../core/route";
import type { Scene } from "../map/scene";
import { activeSketch } from "../map/state";
import { drawLayers } from "../map/styles";
import { boardOpen } from "./board";
import { inForce } from "./data";

/** Draws the places of the alerts in force above all else, whatever the menu. A tap on one opens the alerts. */
export function useAlertPlaces(scene: Scene): void {
  const source = useMemo(() => new VectorSource({ wrapX: false }), []);
  useEffect(() => {
    const layer = new VectorLayer({ source, zIndex: 1, className: "over-ground" });
    const tapped = ({ pixel }: MapBrowserEvent) => {
      if (activeSketch.value || draft.value) return;
      if (scene.map.hasFeatureAtPixel(pixel, { layerFilter: (each) => each === layer })) boardOpen.value = true;
    };
    scene.map.addLayer(layer);
    scene.map.on("click", tapped);
  }, [scene]);
  const past = part.at.value !== "";
  useEffect(() => {
    const drawn = past ? [] : drawLayers([{ id: ALERTS, features: inForce.value, clusters: [] }], true);
    // Without a target, the map opens no card for it.
    for (const feature of drawn) feature.unset("target");
    source.clear();
    source.addFeatures(drawn);
  }, [inForce.value, past]);
}
