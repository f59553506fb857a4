// The UTM grid, at the spacing that suits the scale, numbered as in an MGRS reference.
import { boundingExtent, type Extent } from "ol/extent";
import OlFeature from "ol/Feature";
import { LineString, Point } from "ol/geom";
import { fromLonLat, transform, transformExtent } from "ol/proj";
import { Fill, Stroke, Style, Text } from "ol/style";
import { formatMgrs } from "./geo";
import { FONT } from "./styles";

const SPACINGS_M = [100, 1_000, 10_000, 100_000];
const MIN_CELL_PX = 45;
const STEPS_PER_LINE = 16;
const COLOUR = "#3b5f8a";

const lineStyle = new Style({ stroke: new Stroke({ color: "rgba(59,95,138,.38)", width: 1 }) });
const zoneStyle = new Style({ stroke: new Stroke({ color: COLOUR, width: 2 }) });

function line(points: number[][], style: Style): OlFeature {
  const feature = new OlFeature(new LineString(points.map((point) => fromLonLat(point))));
  feature.setStyle(style);
  return feature;
}

function label(point: number[], text: string, placement: { offsetX?: number; offsetY?: number }): OlFeature {
  const feature = new OlFeature(new Point(fromLonLat(point)));
  const ink = { fill: new Fill({ color: COLOUR }), stroke: new Stroke({ color: "#fff", width: 3 }) };
  feature.setStyle(new Style({ text: new Text({ text, font: `bold 12px ${FONT}`, ...ink, ...placement }) }));
  return feature;
}

/** The part of a line between two meridians. */
function clip(points: number[][], west: number, east: number): number[][] {
  return points.slice(1).flatMap(([x1 = 0, y1 = 0], index) => {
    const [x0 = 0, y0 = 0] = points[index] ?? [];
    if (Math.max(x0, x1) < west || Math.min(x0, x1) > east) return [];
    const inside = (x: number, y: number) => {
      const clamped = Math.min(east, Math.max(west, x));
      return clamped === x ? [x, y] : [clamped, y0 + ((y1 - y0) * (clamped - x0)) / (x1 - x0)];
    };
    return [inside(x0, y0), inside(x1, y1)];
  });
}

function zoneGrid(zone: number, [west = 0, south = 0, east = 0, north = 0]: Extent, spacing: number): OlFeature[] {
  // Northern coordinates carry on below the equator as negative numbers, on the same lines as the southern grid.
  const code = `EPSG:${32600 + zone}`;
  const toUtm = (point: number[]) => transform(point, "EPSG:4326", code);
  const toDegrees = (point: number[]) => transform(point, code, "EPSG:4326");
  const outline = [west, (west + east) / 2, east].flatMap((lon) => [toUtm([lon, south]), toUtm([lon, north])]);
  const [left = 0, bottom = 0, right = 0, top = 0] = boundingExtent(outline);
  const multiples = (from: number, to: number) =>
    Array.from(
      { length: Math.floor(to / spacing) - Math.floor(from / spacing) + 1 },
      (_, index) => (Math.floor(from / spacing) + index) * spacing,
    );
  const along = (from: number, to: number) =>
    Array.from({ length: STEPS_PER_LINE + 1 }, (_, index) => from + ((to - from) * index) / STEPS_PER_LINE);
  const digits = (metres: number) =>
    String((((metres % 100_000) + 100_000) % 100_000) / 100)
      .padStart(3, "0")
      .slice(0, spacing === 100 ? 3 : 2);
  const inZone = ([lon = 0]: number[]) => lon >= west && lon <= east;
  const drawn: OlFeature[] = [];
  const addLine = (points: number[][]) => {
    const clipped = clip(points.map(toDegrees), west, east);
    if (clipped.length > 0) drawn.push(line(clipped, lineStyle));
    return clipped;
  };
  const numbered = spacing < 100_000;
  for (const x of multiples(left, right)) {
    addLine(along(bottom, top).map((y) => [x, y]));
    const [lon = 0] = toDegrees([x, top]);
    if (numbered && inZone([lon])) drawn.push(label([lon, north], digits(x), { offsetY: 10 }));
  }
  for (const y of multiples(bottom, top)) {
    const [start] = addLine(along(left, right).map((x) => [x, y]));
    if (numbered && start) drawn.push(label(start, digits(y), { offsetX: 14 }));
    for (const x of numbered ? [] : multiples(left, right)) {
      const centre = toDegrees([x + spacing / 2, y + spacing / 2]);
      if (inZone(centre)) drawn.push(label(centre, formatMgrs(centre).slice(0, 6), {}));
    }
  }
  return drawn;
}

/** The grid over a map extent. When even 100 km squares are too small to see, only the zones. */
export function utmGrid(extent: Extent, resolution: number): OlFeature[] {
  const [minLon = 0, minLat = 0, maxLon = 0, maxLat = 0] = transformExtent(extent, "EPSG:3857", "EPSG:4326");
  const [south, north] = [Math.max(minLat, -80), Math.min(maxLat, 84)];
  const metresPerPixel = resolution * Math.cos(((south + north) / 360) * Math.PI);
  const spacing = SPACINGS_M.find((metres) => metres / metresPerPixel >= MIN_CELL_PX);
  const drawn: OlFeature[] = [];
  for (
    let zone = Math.max(1, Math.floor(minLon / 6) + 31);
    zone <= Math.min(60, Math.floor(maxLon / 6) + 31);
    zone += 1
  ) {
    const edge = (zone - 31) * 6;
    drawn.push(
      line(
        [
          [edge, south],
          [edge, north],
        ],
        zoneStyle,
      ),
    );
    if (spacing)
      drawn.push(...zoneGrid(zone, [Math.max(minLon, edge), south, Math.min(maxLon, edge + 6), north], spacing));
  }
  return drawn;
}
