// A shape being drawn. Each tap adds a point and there is no "finish" gesture: double taps fail in gloves.
import type { Geometry, Position } from "geojson";

export type ShapeKind = "point" | "line" | "polygon";

export interface Sketch {
  kind: ShapeKind;
  points: Position[];
  /** A shape with holes or several parts. Its corners can be dragged, but taps add none. */
  complex?: Geometry;
  /** Set while it is a point that was taken from an address. The next step drops it. */
  exactness?: string;
  /** The state before the last step. */
  before?: Sketch;
}

const UNDO_STEPS = 30;

export function emptySketch(kind: ShapeKind): Sketch {
  return { kind, points: [] };
}

export function sketchOf(geometry: Geometry): Sketch {
  if (geometry.type === "Point") return { kind: "point", points: [geometry.coordinates] };
  if (geometry.type === "LineString") return { kind: "line", points: geometry.coordinates };
  if (geometry.type === "Polygon" && geometry.coordinates.length === 1)
    return { kind: "polygon", points: geometry.coordinates.flat().slice(0, -1) };
  return {
    kind: geometry.type.endsWith("Polygon") ? "polygon" : geometry.type === "MultiPoint" ? "point" : "line",
    points: [],
    complex: geometry,
  };
}

function recent(sketch: Sketch | undefined, steps: number): Sketch | undefined {
  return sketch && steps > 0 ? { ...sketch, before: recent(sketch.before, steps - 1) } : undefined;
}

/** `next`, with `previous` as the step to undo to. */
export function step(previous: Sketch, next: Sketch): Sketch {
  return { ...next, before: recent(previous, UNDO_STEPS) };
}

export function withPoint(sketch: Sketch, point: Position, exactness?: string): Sketch {
  if (sketch.complex) return sketch;
  const { kind, points } = sketch;
  return step(sketch, kind === "point" ? { kind, points: [point], exactness } : { kind, points: [...points, point] });
}

export function withKind(sketch: Sketch, kind: ShapeKind): Sketch {
  const points = kind === "point" ? sketch.points.slice(0, 1) : sketch.points;
  return step(sketch, { kind, points, exactness: sketch.exactness });
}

/** The shape so far: a polygon with two corners is still a line. */
export function drawnSoFar({ kind, points, complex }: Sketch): Geometry | null {
  const [first] = points;
  if (complex || !first) return complex ?? null;
  if (points.length === 1) return { type: "Point", coordinates: first };
  if (kind === "polygon" && points.length > 2) return { type: "Polygon", coordinates: [[...points, first]] };
  return { type: "LineString", coordinates: points };
}

/** Null until there are points enough for its kind. */
export function finished(sketch: Sketch): Geometry | null {
  const needed = { point: 1, line: 2, polygon: 3 }[sketch.kind];
  return sketch.complex || sketch.points.length >= needed ? drawnSoFar(sketch) : null;
}
