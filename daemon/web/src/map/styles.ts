// Turns features and clusters into what OpenLayers draws.

import { asArray } from "ol/color";
import { getCenter } from "ol/extent";
import OlFeature from "ol/Feature";
import { type Geometry, LineString, MultiLineString, MultiPolygon, Point, Polygon } from "ol/geom";
import { fromLonLat } from "ol/proj";
import { Circle, Fill, Icon, Stroke, Style, Text } from "ol/style";
import { ageMs, formatAge, formatTime, MINUTE } from "../core/format";
import { DEVICES, featureName, layerOf, SKETCHES, statusOf } from "../core/layers";
import { isReference } from "../core/reference";
import type { Cluster, Feature, Layer, MapLayer } from "../core/types";
import { guessMark } from "../places/guess-mark";
import { ICONS, type IconName } from "../ui/icons";
import { toMap } from "./geo";
import { drawReference } from "./reference-styles";
import { glyphOf, mostUrgent, TONES, type Tone, toneOf, urgency } from "./symbols";

export const FONT = '"Noto Sans CJK JP", "Hiragino Sans", system-ui, sans-serif';
// After this long a device may be anywhere, and its symbol turns grey.
export const POSITION_STALE_MS = 30 * MINUTE;
const LABEL_CHARACTERS = 14;

/** What a tap on the drawn thing means. */
export type Target = { layer: string; feature: Feature } | { cluster: Cluster };

const images = new Map<string, Icon>();

function drawGlyph(
  context: CanvasRenderingContext2D,
  name: IconName,
  ink: string,
  x: number,
  y: number,
  scale: number,
): void {
  context.save();
  context.translate(x - 12 * scale, y - 12 * scale);
  context.scale(scale, scale);
  Object.assign(context, { strokeStyle: ink, lineWidth: 2.6 });
  context.stroke(new Path2D(ICONS[name]));
  context.restore();
}

/** `badge` marks a conflict or an unsent edit; `count` makes it a cluster. */
export function symbolImage(tone: Tone, glyph: IconName, badge?: IconName, count = ""): Icon {
  const key = [tone, glyph, badge, count].join();
  const cached = images.get(key);
  if (cached) return cached;
  const density = 2;
  const canvas = Object.assign(document.createElement("canvas"), {
    width: 64 * density,
    height: (count ? 64 : 57) * density,
  });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const paint = (path: Path2D, fillStyle: string) => {
    Object.assign(context, { lineJoin: "round", lineCap: "round", strokeStyle: "#fff", lineWidth: 5 });
    context.stroke(path);
    Object.assign(context, { fillStyle, strokeStyle: "#111", lineWidth: 1.5 });
    context.fill(path);
    context.stroke(path);
  };
  context.scale(density, density);
  context.translate(10, 10);
  paint(new Path2D(TONES[tone].outline), TONES[tone].fill);
  drawGlyph(context, glyph, TONES[tone].ink, 22, count ? 19 : 22, count ? 0.75 : 0.9);
  if (badge) {
    paint(new Path2D("M29 5a11 11 0 1 0 22 0a11 11 0 1 0-22 0"), "#111");
    drawGlyph(context, badge, "#fff", 40, 5, 0.62);
  }
  if (count) {
    Object.assign(context, { font: `bold 14px ${FONT}`, textAlign: "center" });
    const width = context.measureText(count).width + 8;
    paint(new Path2D(`M${22 - width / 2} 32h${width}v18h${-width}z`), "#fff");
    context.fillStyle = "#111";
    context.fillText(count, 22, 46);
  }
  // Counts make endless variety; nothing else does.
  if (images.size > 1_000) images.clear();
  // An obstacle is always drawn and keeps labels off it; the canvas ends short so that its own label fits below.
  const anchor = [0.5, (32 * density) / canvas.height];
  const image = new Icon({ img: canvas, anchor, scale: 0.92 / density, declutterMode: "obstacle" });
  images.set(key, image);
  return image;
}

// Lines and areas lie at height 0, labels over them, and symbols this much over their labels.
const SYMBOLS_ABOVE = 10_000;

/** More urgent statuses, and then earlier layers, are drawn on top. */
function heightOf(tone: Tone, rank: number): number {
  return SYMBOLS_ABOVE + 1_000 * urgency(tone) - rank;
}

/** Where the symbol of a line or an area stands. */
export function anchorOf(geometry: Geometry): Point {
  if (geometry instanceof Point) return geometry;
  if (geometry instanceof Polygon) return geometry.getInteriorPoint();
  if (geometry instanceof LineString) return new Point(geometry.getCoordinateAt(0.5));
  const [first] =
    geometry instanceof MultiPolygon
      ? geometry.getPolygons()
      : geometry instanceof MultiLineString
        ? geometry.getLineStrings()
        : [];
  return first ? anchorOf(first) : new Point(getCenter(geometry.getExtent()));
}

function label(text: string, always: boolean): Text {
  return new Text({
    declutterMode: always ? "obstacle" : "declutter",
    text,
    font: `bold 13px ${FONT}`,
    offsetY: 29,
    textBaseline: "top",
    fill: new Fill({ color: "#111" }),
    stroke: new Stroke({ color: "#fff", width: 4 }),
  });
}

function shapeStyles(tone: Tone, isLine: boolean): Style[] {
  const { fill, dash } = TONES[tone];
  const width = isLine ? 6 : 3;
  const [red = 0, green = 0, blue = 0] = asArray(fill);
  return [
    new Style({
      stroke: new Stroke({ color: isLine ? "#111" : "rgba(17,17,17,.55)", width: width + 2.5 }),
      fill: new Fill({ color: [red, green, blue, tone === "info" ? 0.07 : 0.2] }),
    }),
    new Style({ stroke: new Stroke({ color: "#fff", width }) }),
    new Style({ stroke: new Stroke({ color: fill, width, lineDash: dash }) }),
  ];
}

const INKS: Record<string, string> = { 赤: "#d3141e", 青: "#0b4fa8", 緑: "#0b6b36", 黒: "#111111" };

/** As with a pen on a paper map: no symbol, and the words in full. */
function drawSketch(feature: Feature, geometry: Geometry): OlFeature[] {
  const color = INKS[String(feature.properties.colour)] ?? INKS.赤;
  const halo = new Stroke({ color: "#fff", width: 5 });
  const target: Target = { layer: SKETCHES, feature };
  const shape = new OlFeature({ geometry, target });
  shape.setStyle([
    new Style({ stroke: new Stroke({ color: "#fff", width: 8 }) }),
    new Style({
      stroke: new Stroke({ color, width: 4 }),
      image: new Circle({ radius: 6, fill: new Fill({ color }), stroke: halo, declutterMode: "none" }),
    }),
    new Style({
      geometry: anchorOf(geometry),
      zIndex: SYMBOLS_ABOVE - 1,
      text: new Text({
        declutterMode: "obstacle",
        text: String(feature.properties.text ?? ""),
        font: `bold 17px ${FONT}`,
        offsetY: -10,
        textBaseline: "bottom",
        fill: new Fill({ color }),
        stroke: halo,
      }),
    }),
  ]);
  return [shape];
}

function drawFeature(layer: Layer, feature: Feature, rank: number, labelled: boolean, at: string): OlFeature[] {
  if (!feature.geometry) return [];
  const geometry = toMap(feature.geometry);
  if (layer.id === SKETCHES) return drawSketch(feature, geometry);
  let tone = toneOf(layer, statusOf(layer, feature));
  const name = [...featureName(layer, feature)];
  let text = labelled ? name.slice(0, LABEL_CHARACTERS).join("") + (name.length > LABEL_CHARACTERS ? "…" : "") : "";
  if (layer.id === DEVICES && feature.updated) {
    tone = ageMs(feature.updated) - (at ? ageMs(at) : 0) > POSITION_STALE_MS ? "unknown" : "info";
    text = `${name.join("")}\n${(at ? formatTime : formatAge)(feature.updated)}`.trim();
  }
  const badge = feature.conflicts?.length ? "conflict" : feature.waiting ? "clock" : undefined;
  const zIndex = heightOf(tone, rank);
  const target: Target = { layer: layer.id, feature };
  const symbol = new OlFeature({ geometry: anchorOf(geometry), target });
  symbol.setStyle([
    ...guessMark(feature, 40, 0),
    new Style({ image: symbolImage(tone, glyphOf(layer, feature.properties.agency), badge), zIndex }),
    ...(text ? [new Style({ text: label(text, layer.id === DEVICES), zIndex: zIndex - SYMBOLS_ABOVE })] : []),
  ]);
  if (geometry instanceof Point) return [symbol];
  const shape = new OlFeature({ geometry, target });
  const styles = shapeStyles(tone, feature.geometry.type.endsWith("LineString"));
  if (feature.geometry.type === "MultiPoint")
    styles.push(new Style({ image: symbolImage(tone, glyphOf(layer)), zIndex }));
  shape.setStyle(styles);
  return [shape, symbol];
}

function drawCluster(layer: Layer, cluster: Cluster, rank: number): OlFeature {
  // One trapped person among a hundred finished cases must still show red.
  const tone = mostUrgent(Object.keys(cluster.statuses).map((status) => toneOf(layer, status)));
  const drawn = new OlFeature({ geometry: new Point(fromLonLat(cluster.coordinates)), target: { cluster } });
  drawn.setStyle(
    new Style({
      image: symbolImage(tone, glyphOf(layer), undefined, cluster.count.toLocaleString("en")),
      zIndex: heightOf(tone, rank),
    }),
  );
  return drawn;
}

export function drawLayers(layers: MapLayer[], labelled: boolean, at = ""): OlFeature[] {
  return layers.flatMap(({ id, features, clusters }, rank) => {
    const layer = layerOf(id);
    if (isReference(layer)) return drawReference({ id, features, clusters });
    return [
      ...features.flatMap((feature) => drawFeature(layer, feature, rank, labelled, at)),
      ...clusters.map((cluster) => drawCluster(layer, cluster, rank)),
    ];
  });
}
