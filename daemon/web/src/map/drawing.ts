// Shows the active sketch on the map, adds a point at each tap, and lets its corners be dragged.
import { effect } from "@preact/signals";
import type { FeatureLike } from "ol/Feature";
import { LineString, MultiPoint, SimpleGeometry } from "ol/geom";
import Modify from "ol/interaction/Modify";
import PointerInteraction from "ol/interaction/Pointer";
import { Circle, Fill, Stroke, Style } from "ol/style";
import { fromMap, positionAt } from "./geo";
import { type Scene, styled } from "./scene";
import { drawnSoFar, sketchOf, step, withPoint } from "./sketch";
import { activeSketch, freehand, setSketch } from "./state";

const GRIP_PX = 20;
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

/** Whether the place is within a fingertip of the line or outline drawn so far. */
function isOnOutline(scene: Scene, [x = 0, y = 0]: number[]): boolean {
  const [nearX = Infinity, nearY = Infinity] =
    scene.sources.sketch.getFeatures()[0]?.getGeometry()?.getClosestPoint([x, y]) ?? [];
  return Math.hypot(nearX - x, nearY - y) <= GRIP_PX * (scene.view.getResolution() ?? 0);
}

/** One stroke of a finger becomes the whole line or outline. */
function freehandDrawing(scene: Scene): PointerInteraction {
  let stroke: number[][] = [];
  return new PointerInteraction({
    handleDownEvent: ({ coordinate }) => {
      stroke = [coordinate];
      return freehand.value && activeSketch.value !== null;
    },
    handleDragEvent: ({ coordinate }) => {
      stroke.push(coordinate);
      scene.sources.sketch.clear();
      scene.sources.sketch.addFeature(styled(fromMap(new LineString(stroke)), STYLE.slice(0, 2)));
    },
    handleUpEvent: () => {
      const sketch = activeSketch.value;
      if (!sketch || stroke.length < 2) return false;
      const simple = new LineString(stroke).simplify(scene.view.getResolution() ?? 0) as LineString;
      const kind = sketch.kind === "polygon" ? "polygon" : "line";
      setSketch(step(sketch, { kind, points: simple.getCoordinates().map(positionAt) }));
      freehand.value = false;
      return false;
    },
  });
}

/** Returns the function that stops it. */
export function startDrawing(scene: Scene): () => void {
  const draw = () => {
    if (!activeSketch.value) freehand.value = false;
    const geometry = activeSketch.value && drawnSoFar(activeSketch.value);
    // Not the fast clear: Modify must hear of each feature that goes.
    scene.sources.sketch.clear();
    if (geometry) scene.sources.sketch.addFeature(styled(geometry, STYLE));
  };
  let dragged = false;
  scene.map.on("pointerdrag", () => {
    dragged = true;
  });
  const condition = () => {
    dragged = false;
    return true;
  };
  const modify = new Modify({
    source: scene.sources.sketch,
    pixelTolerance: GRIP_PX,
    style: new Style({ image: handle }),
    condition,
  });
  modify.on("modifyend", ({ features }) => {
    const geometry = features.item(0)?.getGeometry();
    const sketch = activeSketch.value;
    // Modify makes a corner as soon as an edge is touched; only a drag keeps it.
    if (dragged && geometry && sketch) setSketch(step(sketch, { ...sketchOf(fromMap(geometry)), kind: sketch.kind }));
    else draw();
  });
  scene.map.addInteraction(modify);
  scene.map.addInteraction(freehandDrawing(scene));
  scene.map.on("click", ({ coordinate }) => {
    const sketch = activeSketch.value;
    if (sketch && (sketch.kind === "point" || !isOnOutline(scene, coordinate)))
      setSketch(withPoint(sketch, positionAt(coordinate)));
  });
  return effect(draw);
}
