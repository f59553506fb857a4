// Shows the active sketch on the map and lets its corners be dragged.
import { effect } from "@preact/signals";
import type { FeatureLike } from "ol/Feature";
import { MultiPoint, SimpleGeometry } from "ol/geom";
import Modify from "ol/interaction/Modify";
import { Circle, Fill, Stroke, Style } from "ol/style";
import { fromMap } from "./geo";
import { type Scene, styled } from "./scene";
import { drawnSoFar, sketchOf, step } from "./sketch";
import { activeSketch, setSketch } from "./state";

const INK = "#c2007a";
const handle = new Circle({
  radius: 11,
  fill: new Fill({ color: "#fff" }),
  stroke: new Stroke({ color: INK, width: 5 }),
});

function corners(feature: FeatureLike): MultiPoint | undefined {
  const geometry = feature.getGeometry();
  return geometry instanceof SimpleGeometry
    ? new MultiPoint(geometry.getFlatCoordinates(), geometry.getLayout())
    : undefined;
}

const STYLE = [
  new Style({ stroke: new Stroke({ color: "#fff", width: 8 }), fill: new Fill({ color: "rgba(194,0,122,.12)" }) }),
  new Style({ stroke: new Stroke({ color: INK, width: 4 }) }),
  new Style({ image: handle, geometry: corners }),
];

/** Returns the function that stops it. */
export function startDrawing(scene: Scene): () => void {
  const modify = new Modify({ source: scene.sources.sketch, pixelTolerance: 22, style: new Style({ image: handle }) });
  modify.on("modifyend", ({ features }) => {
    const geometry = features.item(0)?.getGeometry();
    const sketch = activeSketch.value;
    if (geometry && sketch) setSketch(step(sketch, { ...sketchOf(fromMap(geometry)), kind: sketch.kind }));
  });
  scene.map.addInteraction(modify);
  return effect(() => {
    const geometry = activeSketch.value && drawnSoFar(activeSketch.value);
    // Not the fast clear: Modify must hear of each feature that goes.
    scene.sources.sketch.clear();
    if (geometry) scene.sources.sketch.addFeature(styled(geometry, STYLE));
  });
}
