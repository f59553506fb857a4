// The geometry of storage/view/area.cpp, so that a filter finds the same features in the copy as on the box.
import type { Geometry } from "geojson";
import type { Box } from "../../map/state";

type Point = [x: number, y: number];
type Ring = Point[];

export interface Shape {
  isArea: boolean;
  /** A point is a ring of one position, and a line is a part of one ring. */
  parts: Ring[][];
  bounds: Box;
}

function partsOf(geometry: Geometry): number[][][][] {
  switch (geometry.type) {
    case "Point":
      return [[[geometry.coordinates]]];
    case "MultiPoint":
      return geometry.coordinates.map((point) => [[point]]);
    case "LineString":
      return [[geometry.coordinates]];
    case "MultiLineString":
      return geometry.coordinates.map((line) => [line]);
    case "Polygon":
      return [geometry.coordinates];
    case "MultiPolygon":
      return geometry.coordinates;
    case "GeometryCollection":
      return geometry.geometries.flatMap(partsOf);
  }
}

export function around(a: Box | null, b: Box): Box {
  return a ? [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])] : b;
}

const shapes = new WeakMap<Geometry, Shape>();

export function shapeOf(geometry: Geometry): Shape {
  let shape = shapes.get(geometry);
  if (!shape) {
    const parts = partsOf(geometry) as Ring[][];
    let bounds: Box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const part of parts) for (const ring of part) for (const [x, y] of ring) bounds = around(bounds, [x, y, x, y]);
    shape = { isArea: geometry.type.endsWith("Polygon"), parts, bounds };
    shapes.set(geometry, shape);
  }
  return shape;
}

export const middleOf = (box: Box): Point => [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
const overlap = (a: Box, b: Box) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** From 0 to 1, eastwards and southwards, as tiles are counted. */
export function worldPoint(lon: number, lat: number): Point {
  const sine = Math.sin((Math.max(-85.051128, Math.min(85.051128, lat)) * Math.PI) / 180);
  return [Math.max(0, Math.min(1, lon / 360 + 0.5)), 0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI)];
}

/** A point counts as a segment of no length. */
function anySegment(parts: Ring[][], test: (a: Point, b: Point) => boolean): boolean {
  return parts.some((part) => part.some((ring) => ring.some((point, index) => test(ring[index - 1] ?? point, point))));
}

function encloses({ isArea, parts }: Shape, [x, y]: Point): boolean {
  const crosses = ([ax, ay]: Point, [bx, by]: Point) =>
    ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay);
  const crossings = (ring: Ring) => ring.filter((point, index) => crosses(ring[index - 1] ?? point, point)).length;
  return isArea && parts.some((part) => part.reduce((sum, ring) => sum + crossings(ring), 0) % 2 === 1);
}

function segmentTouches(a: Point, b: Point, box: Box): boolean {
  let [enter, leave] = [0, 1];
  const clip = (from: number, to: number, low: number, high: number) => {
    if (from === to) return from >= low && from <= high;
    const ends = [(low - from) / (to - from), (high - from) / (to - from)];
    enter = Math.max(enter, Math.min(...ends));
    leave = Math.min(leave, Math.max(...ends));
    return enter <= leave;
  };
  return clip(a[0], b[0], box[0], box[2]) && clip(a[1], b[1], box[1], box[3]);
}

export function touches(shape: Shape, box: Box): boolean {
  return (
    overlap(shape.bounds, box) &&
    (anySegment(shape.parts, (a, b) => segmentTouches(a, b, box)) || encloses(shape, middleOf(box)))
  );
}

const turn = (a: Point, b: Point, c: Point) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

function distanceToSegment([x, y]: Point, [ax, ay]: Point, [bx, by]: Point): number {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(ax + along * dx - x, ay + along * dy - y);
}

function segmentsWithin(a: Point, b: Point, c: Point, d: Point, metres: number): boolean {
  const apart = (axis: 0 | 1) =>
    Math.min(a[axis], b[axis]) - metres > Math.max(c[axis], d[axis]) ||
    Math.max(a[axis], b[axis]) + metres < Math.min(c[axis], d[axis]);
  if (apart(0) || apart(1)) return false;
  if (turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0) return true;
  const distances = [
    distanceToSegment(a, c, d),
    distanceToSegment(b, c, d),
    distanceToSegment(c, a, b),
    distanceToSegment(d, a, b),
  ];
  return Math.min(...distances) <= metres;
}

/** East and north, from the radii of the WGS 84 ellipsoid at that latitude. */
export function metresPerDegree(lat: number): Point {
  const [radius, eccentricitySquared, degree] = [6_378_137, 0.00669437999014, Math.PI / 180];
  const angle = Math.max(-89, Math.min(89, lat)) * degree;
  const w = Math.sqrt(1 - eccentricitySquared * Math.sin(angle) ** 2);
  return [(degree * radius * Math.cos(angle)) / w, (degree * radius * (1 - eccentricitySquared)) / w ** 3];
}

/** Enough when no edges cross: a part is then wholly inside or wholly outside. */
function holdsAPart(outer: Shape, inner: Shape): boolean {
  return inner.parts.some((part) => part[0]?.[0] && encloses(outer, part[0][0]));
}

/** Tests whether any part of another shape is within so many metres of this one. */
export function reaching(shape: Shape, metres: number): (other: Shape) => boolean {
  const [east, north] = metresPerDegree(middleOf(shape.bounds)[1]);
  const flatten = ({ parts }: Shape) =>
    parts.map((part) => part.map((ring) => ring.map(([x, y]): Point => [x * east, y * north])));
  const flat = flatten(shape);
  const [dx, dy] = [metres / east, metres / north];
  const reach: Box = [shape.bounds[0] - dx, shape.bounds[1] - dy, shape.bounds[2] + dx, shape.bounds[3] + dy];
  return (other) => {
    if (!overlap(reach, other.bounds)) return false;
    if (holdsAPart(shape, other) || holdsAPart(other, shape)) return true;
    const theirs = flatten(other);
    return anySegment(flat, (a, b) => anySegment(theirs, (c, d) => segmentsWithin(a, b, c, d, metres)));
  };
}
