// The MGRS squares that an area reaches into.
import type { Geometry, Polygon } from "geojson";
import { forward } from "mgrs";
import { boundingExtent } from "ol/extent";
import GeoJSON from "ol/format/GeoJSON";
import type OlGeometry from "ol/geom/Geometry";
import { transform } from "ol/proj";

export const SQUARE_SIZES = [100, 1_000] as const;
/** Each is an edit to send, and a task to answer. */
export const MOST_SQUARES = 400;
// An area that only grazes a square, as a square does its neighbours, does not reach into it.
const GRAZE_M = 1;
const MOST_TRIED = 50 * MOST_SQUARES;

export interface Square {
  /** Twelve hexadecimal digits that no other square has. */
  key: string;
  name: string;
  geometry: Polygon;
}

const hex = (value: number, digits: number) => (value & (16 ** digits - 1)).toString(16).padStart(digits, "0");

/** Null if there are more than MOST_SQUARES. A square at the edge of a UTM zone ends there. */
export function squaresOver(area: Geometry, size: number): Square[] | null {
  const shape = new GeoJSON().readGeometry(area) as OlGeometry;
  const [west = 0, south = 0, east = 0, north = 0] = shape.getExtent();
  const squares: Square[] = [];
  for (let zone = Math.floor(west / 6) + 31; zone <= Math.ceil(east / 6) + 30; zone += 1) {
    const code = `EPSG:${32600 + zone}`;
    const edge = (zone - 31) * 6;
    const projected = shape.clone().transform("EPSG:4326", code);
    const [from, to] = [Math.max(west, edge), Math.min(east, edge + 6)];
    const outline = [from, (from + to) / 2, to].flatMap((lon) =>
      [south, north].map((lat) => transform([lon, lat], "EPSG:4326", code)),
    );
    const [left = 0, bottom = 0, right = 0, top = 0] = boundingExtent(outline).map(
      (metres) => Math.floor(metres / size) * size,
    );
    if (((right - left) / size + 1) * ((top - bottom) / size + 1) > MOST_TRIED) return null;
    const inZone = (x: number, y: number) => {
      const [lon = 0, lat = 0] = transform([x, y], code, "EPSG:4326");
      return [Math.min(edge + 6, Math.max(edge, lon)), lat].map((degrees) => Number(degrees.toFixed(7))) as [
        number,
        number,
      ];
    };
    for (let y = top; y >= bottom; y -= size)
      for (let x = left; x <= right; x += size) {
        if (!projected.intersectsExtent([x + GRAZE_M, y + GRAZE_M, x + size - GRAZE_M, y + size - GRAZE_M])) continue;
        const ring = [inZone(x, y), inZone(x + size, y), inZone(x + size, y + size), inZone(x, y + size)];
        if (new Set(ring.map(([lon]) => lon)).size === 1) continue;
        const mean = (axis: 0 | 1) => ring.reduce((sum, corner) => sum + corner[axis], 0) / ring.length;
        const digits = size === 100 ? 3 : 2;
        squares.push({
          key: hex(zone, 2) + hex(digits, 1) + hex(x / 100, 4) + hex(y / 100, 5),
          name: forward([mean(0), mean(1)], digits).replace(
            new RegExp(`^(\\d+\\D)(\\D\\D)(\\d{${digits}})`),
            "$1 $2 $3 ",
          ),
          geometry: { type: "Polygon", coordinates: [[...ring, inZone(x, y)]] },
        });
      }
  }
  return squares.length > MOST_SQUARES ? null : squares;
}

/**
 * The same wherever this area is cut, so that two posts that cut it apart make one set of squares. `restored` is the stamp
 * of the area's last undeletion: the squares of an earlier cut may have been deleted, and their ids are spent.
 */
export function squareId(area: string, restored: number, { key }: Square): string {
  const head = ((Number.parseInt(area.slice(0, 8), 16) ^ restored) >>> 0).toString(16).padStart(8, "0");
  return head + area.slice(8, 24) + key;
}
