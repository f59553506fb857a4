import type { Geometry, Position } from "geojson";
import { forward, toPoint } from "mgrs";
import { getCenter } from "ol/extent";
import GeoJSON from "ol/format/GeoJSON";
import type OlGeometry from "ol/geom/Geometry";
import { toDegrees, toRadians } from "ol/math";
import { toLonLat } from "ol/proj";
import { getArea, getLength } from "ol/sphere";
import { formatArea, formatLength } from "../core/format";

const format = new GeoJSON({ featureProjection: "EPSG:3857" });
// About a centimetre.
const DECIMALS = 7;

export function toMap(geometry: Geometry): OlGeometry {
  return format.readGeometry(geometry) as OlGeometry;
}

export function fromMap(geometry: OlGeometry): Geometry {
  return format.writeGeometryObject(geometry, { decimals: DECIMALS }) as Geometry;
}

export function positionAt(coordinate: number[]): Position {
  return toLonLat(coordinate).map((degrees) => Number(degrees.toFixed(DECIMALS)));
}

export function centreOf(geometry: Geometry): Position {
  return positionAt(getCenter(toMap(geometry).getExtent()));
}

/** Degrees clockwise from true north, on setting out along the great circle. */
export function bearing(from: Position, to: Position): number {
  const [lon1 = 0, lat1 = 0, lon2 = 0, lat2 = 0] = [from[0], from[1], to[0], to[1]].map((degrees = 0) =>
    toRadians(degrees),
  );
  const east = Math.sin(lon2 - lon1) * Math.cos(lat2);
  const north = Math.cos(lat1) * Math.sin(lat2) - Math.sin(lat1) * Math.cos(lat2) * Math.cos(lon2 - lon1);
  return (toDegrees(Math.atan2(east, north)) + 360) % 360;
}

/** To 10 m, in the groups that are read out over the radio: `54S VH 9321 3497`. */
export function formatMgrs([lon = 0, lat = 0]: Position): string {
  if (lat < -80 || lat > 84) return "";
  return forward([lon, lat], 4).replace(/^(\d+\D)(\D\D)(\d{4})/, "$1 $2 $3 ");
}

export function formatLatLon([lon = 0, lat = 0]: Position): string {
  return `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
}

/** A line's length, or a polygon's area. */
export function formatSize(geometry: Geometry): string {
  if (geometry.type.endsWith("Polygon")) return formatArea(getArea(toMap(geometry)));
  return geometry.type.endsWith("LineString") ? formatLength(getLength(toMap(geometry))) : "";
}

export function describePlace(geometry: Geometry): string {
  const size = formatSize(geometry);
  return formatMgrs(centreOf(geometry)) + (size && ` (${size})`);
}

function parseMgrs(text: string): Position | null {
  const match = /^(\d\d?)[C-HJ-NP-X][A-HJ-NP-Z][A-HJ-NP-V](\d\d){1,5}$/.exec(text);
  if (!match || Number(match[1]) < 1 || Number(match[1]) > 60) return null;
  try {
    const [lon, lat] = toPoint(text);
    // A misheard letter can name a square that the zone does not have, which would land hundreds of km away.
    const square = (reference: string) => reference.replace(/^0|\d+$/g, "");
    return square(forward([lon, lat], 1)) === square(text) ? [lon, lat] : null;
  } catch {
    return null;
  }
}

function parseDegrees(text: string): Position | null {
  if (/[^-\d\s.,、°度'′分"″秒NE北緯東経()]/.test(text)) return null;
  const numbers = (text.match(/-?[\d.]+/g) ?? []).map(Number);
  if (![2, 4, 6].includes(numbers.length) || numbers.some(Number.isNaN)) return null;
  const halves = [numbers.slice(0, numbers.length / 2), numbers.slice(numbers.length / 2)];
  if (halves.some((half) => half.slice(1).some((part) => part < 0 || part >= 60))) return null;
  const [first = 0, second = 0] = halves.map(
    ([degrees = 0, minutes = 0, seconds = 0]) =>
      (degrees < 0 ? -1 : 1) * (Math.abs(degrees) + minutes / 60 + seconds / 3600),
  );
  // In Japan a longitude is never a valid latitude, so either order is understood.
  const [lat, lon] = Math.abs(first) > 90 ? [second, first] : [first, second];
  return Math.abs(lat) <= 85 && Math.abs(lon) <= 180 ? [lon, lat] : null;
}

/** MGRS, or latitude and longitude in degrees or degrees, minutes and seconds; full-width too. */
export function parsePlace(typed: string): Position | null {
  const text = typed.normalize("NFKC").toUpperCase().trim();
  const position = parseMgrs(text.replace(/\s/g, "")) ?? parseDegrees(text);
  return position?.map((degrees) => Number(degrees.toFixed(DECIMALS))) ?? null;
}
