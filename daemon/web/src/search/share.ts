// How much ground has each status. Where areas overlap, the ground counts once.
import { intersects } from "ol/extent";
import { getArea } from "ol/sphere";
import { toMap } from "../map/geo";
import { SEARCH, type SearchArea, searchStatus } from "./marks";

// The order in which marks count, as on the box.
const PRECEDENCE = [SEARCH.again, SEARCH.done, SEARCH.underWay, SEARCH.not];
const SAMPLES_A_SIDE = 12;

/** Square metres by status. Overlaps are estimated from a lattice of points in each area. */
export function groundByStatus(areas: SearchArea[]): Record<string, number> {
  const pieces = areas
    .flatMap((area) => (area.geometry?.type.endsWith("Polygon") ? [{ area, shape: toMap(area.geometry) }] : []))
    .map(({ area, shape }) => ({
      shape,
      status: PRECEDENCE.find((status) => status === searchStatus(area)) ?? SEARCH.not,
      size: getArea(shape),
    }))
    .sort((a, b) => PRECEDENCE.indexOf(a.status) - PRECEDENCE.indexOf(b.status) || b.size - a.size);
  const ground = Object.fromEntries(PRECEDENCE.map((status) => [status, 0]));
  for (const [index, { shape, status, size }] of pieces.entries()) {
    const extent = shape.getExtent();
    const above = pieces.slice(0, index).filter((other) => intersects(extent, other.shape.getExtent()));
    const [west = 0, south = 0, east = 0, north = 0] = extent;
    const along = (from: number, to: number) =>
      Array.from({ length: SAMPLES_A_SIDE }, (_, step) => from + ((to - from) * (step + 0.5)) / SAMPLES_A_SIDE);
    const points = (above.length > 0 ? along(west, east) : [])
      .flatMap((x) => along(south, north).map((y) => [x, y]))
      .filter((point) => shape.intersectsCoordinate(point));
    const covered = points.filter((point) => above.some((other) => other.shape.intersectsCoordinate(point))).length;
    ground[status] = (ground[status] ?? 0) + size * (covered > 0 ? 1 - covered / points.length : 1);
  }
  return ground;
}
