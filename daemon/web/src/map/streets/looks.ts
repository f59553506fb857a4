// How each kind of thing on a vector base map is drawn, whatever its schema. Zooms are the map's own, not the tiles'.
import { Fill, Stroke, Style, Text } from "ol/style";
import type { StyleFunction } from "ol/style/Style";
import { type Colour, colour, type Light } from "../palette";

interface Look {
  from?: number;
  until?: number;
  area?: Colour;
  line?: Colour;
  /** A line's casing, or an area's outline. */
  edge?: Colour;
  /** In pixels at zoom 16, and how much that grows with each level. */
  width?: [number, number];
  dash?: number[];
  label?: Colour;
  size?: number;
  bold?: boolean;
  along?: boolean;
}

// Bottom to top. Of two labels that collide, the later stays.
const LOOKS: Record<string, Look> = {
  land: { area: "land" },
  verge: { line: "land", width: [110, 2], from: 12 },
  built: { area: "built", from: 11 },
  farm: { area: "farm", from: 11 },
  wood: { area: "wood", from: 9 },
  green: { area: "green", from: 12 },
  sand: { area: "sand", from: 12 },
  grounds: { area: "grounds", from: 14 },
  contour: { line: "contour", width: [0.8, 1], from: 13 },
  stream: { line: "river", width: [1.6, 1.3], from: 12 },
  river: { line: "river", width: [4, 1.35], from: 10 },
  water: { area: "water" },
  runway: { area: "wall", line: "wall", width: [22, 1.9], from: 11 },
  building: { area: "building", edge: "wall", from: 15 },
  boundary: { line: "boundary", width: [1.6, 1.08], dash: [7, 3, 1, 3], from: 7 },
  path: { line: "path", width: [1, 1.2], dash: [3, 3], from: 16 },
  tunnel: { line: "path", width: [3, 1.3], dash: [5, 4], from: 9 },
  lane: { line: "road", edge: "roadEdge", width: [2, 1.6], from: 15 },
  street: { line: "road", edge: "roadEdge", width: [3.6, 1.7], from: 13 },
  avenue: { line: "avenue", edge: "avenueEdge", width: [6, 1.5], from: 11 },
  highway: { line: "highway", edge: "highwayEdge", width: [8, 1.38], from: 8 },
  rail: { line: "rail", width: [1.5, 1.15], from: 10 },
  motorway: { line: "motorway", edge: "motorwayEdge", width: [8, 1.27], from: 6 },
  landmark: { label: "note", size: 11, from: 17 },
  streetName: { label: "note", size: 11, along: true, from: 16 },
  peak: { label: "note", size: 11, from: 12 },
  waterName: { label: "waterName", size: 12, from: 12 },
  roadName: { label: "note", size: 12, along: true, from: 15 },
  block: { label: "note", size: 12, from: 16 },
  facility: { label: "facility", size: 12, from: 16 },
  district: { label: "place", size: 13, from: 14 },
  station: { label: "place", size: 12, bold: true, from: 13 },
  town: { label: "place", size: 14, from: 10, until: 15 },
  city: { label: "place", size: 15, bold: true, from: 6, until: 14 },
};
const HEIGHTS = Object.keys(LOOKS);
// Casings lie under all roads, so that roads join at crossings.
const CASING_HEIGHT = HEIGHTS.indexOf("lane") - 0.5;
const RESOLUTION_AT_ZOOM_0 = 156_543.034;

/** Whether that kind can be drawn with a geometry of this type. */
export function fits(kind: string, type: string): boolean {
  const look = LOOKS[kind];
  if (type.endsWith("Polygon")) return Boolean(look?.area);
  return type.endsWith("Point") ? Boolean(look?.label && !look.along) : Boolean(look?.line ?? look?.along);
}

function lineStyles(look: Look, line: Colour, zoom: number, light: Light, zIndex: number): Style[] {
  const [base, growth] = look.width ?? [1, 1];
  const width = base * growth ** (zoom - 16);
  const stroke = (name: Colour, pixels: number, height: number) =>
    new Style({
      stroke: new Stroke({
        color: colour(name, light),
        width: Math.max(0.6, pixels),
        lineDash: look.dash,
        lineCap: look.dash ? "butt" : "round",
      }),
      zIndex: height,
    });
  if (!look.edge) return [stroke(line, width, zIndex)];
  if (light === "night")
    return [stroke(line, width, zIndex), ...(width > 3 ? [stroke(look.edge, width + 1.5, CASING_HEIGHT)] : [])];
  // Too thin to have an inside.
  if (width < 1.6) return [stroke(look.edge, width, zIndex)];
  return [stroke(line, width, zIndex), stroke(look.edge, width + 1.5, CASING_HEIGHT)];
}

function stylesOf(kind: string, isArea: boolean, zoom: number, light: Light): Style[] {
  const look = LOOKS[kind];
  if (!look || zoom < (look.from ?? 0) || zoom > (look.until ?? Infinity)) return [];
  const zIndex = HEIGHTS.indexOf(kind);
  const fill = (name: Colour) => new Fill({ color: colour(name, light) });
  if (look.label) {
    const text = new Text({
      font: `${look.bold ? "bold " : ""}${look.size}px ${getComputedStyle(document.body).fontFamily}`,
      fill: fill(look.label),
      stroke: new Stroke({ color: colour("halo", light), width: 3 }),
      placement: look.along ? "line" : "point",
      maxAngle: Math.PI / 6,
      padding: [6, 8, 6, 8],
    });
    return [new Style({ text, zIndex })];
  }
  if (!isArea) return look.line ? lineStyles(look, look.line, zoom, light, zIndex) : [];
  const stroke = look.edge && zoom >= 17 ? new Stroke({ color: colour(look.edge, light), width: 0.7 }) : undefined;
  return look.area ? [new Style({ fill: fill(look.area), stroke, zIndex })] : [];
}

export function streetStyle(light: Light): StyleFunction {
  const made = new Map<string, Style[]>();
  return (feature, resolution) => {
    const zoom = Math.round(Math.log2(RESOLUTION_AT_ZOOM_0 / resolution));
    const isArea = feature.getGeometry()?.getType().endsWith("Polygon") ?? false;
    return (feature.get("kinds") as string[]).flatMap((kind) => {
      const key = `${kind} ${isArea} ${zoom}`;
      const styles = made.get(key) ?? stylesOf(kind, isArea, zoom, light);
      made.set(key, styles);
      styles[0]?.getText()?.setText(String(feature.get("text") ?? ""));
      return styles;
    });
  };
}
