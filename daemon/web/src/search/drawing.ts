// Search areas lie under the tracks and the cases. They have no symbol but their unit's, for there may be hundreds.
import { asArray } from "ol/color";
import OlFeature from "ol/Feature";
import { Fill, Stroke, Style, Text } from "ol/style";
import { layerOf, SEARCH_AREAS } from "../core/layers";
import { toMap } from "../map/geo";
import { anchorOf, FONT, symbolImage, type Target } from "../map/styles";
import { glyphOf, TONES, toneOf } from "../map/symbols";
import { SEARCH, type SearchArea, searchStatus } from "./marks";

// A smaller area than this has room for no symbol or name.
const ROOMY_PX = 60;

/** The gaps are hatched, so that they show without colour too. */
function hatching(color: string): CanvasPattern | null {
  const canvas = Object.assign(document.createElement("canvas"), { width: 16, height: 16 });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  Object.assign(context, { strokeStyle: color, lineWidth: 1.5, globalAlpha: 0.6 });
  context.stroke(new Path2D("M-1 9L9-1M7 17L17 7"));
  return context.createPattern(canvas, "repeat");
}

const fills = new Map<string, Fill>();

function fillOf(status: string, colour: string): Fill {
  const isGap = status === SEARCH.not || status === SEARCH.again;
  const fill =
    fills.get(status) ?? new Fill({ color: isGap ? hatching(colour) : [...asArray(colour).slice(0, 3), 0.3] });
  fills.set(status, fill);
  return fill;
}

/** `held` are the areas of the tablet's copy, which alone say how marks in conflict count. */
export function drawSearchAreas(areas: SearchArea[], held: SearchArea[] = []): OlFeature[] {
  const layer = layerOf(SEARCH_AREAS);
  return areas.flatMap((feature) => {
    if (!feature.geometry) return [];
    const contested = feature.conflicts?.includes("status");
    const status = searchStatus((contested && held.find(({ id }) => id === feature.id)) || feature);
    const tone = toneOf(layer, status);
    const geometry = toMap(feature.geometry);
    const [west = 0, , east = 0] = geometry.getExtent();
    const { unit, agency } = feature.properties;
    const badge = feature.conflicts?.length ? "conflict" : feature.waiting ? "clock" : undefined;
    const isArea = feature.geometry.type.endsWith("Polygon");
    const shape = new Style({
      fill: fillOf(status, TONES[tone].fill),
      stroke: new Stroke({ color: "#30363d", width: 1.5 }),
    });
    const symbol = new Style({
      geometry: anchorOf(geometry),
      zIndex: 1,
      image: agency || badge || !isArea ? symbolImage(tone, glyphOf(layer, agency), badge) : undefined,
      text: new Text({
        text: String(unit ?? ""),
        font: `bold 12px ${FONT}`,
        offsetY: agency || badge ? 28 : 0,
        fill: new Fill({ color: "#111" }),
        stroke: new Stroke({ color: "#fff", width: 4 }),
      }),
    });
    const target: Target = { layer: SEARCH_AREAS, feature };
    const drawn = new OlFeature({ geometry, target });
    drawn.setStyle((_, resolution) => (!isArea || (east - west) / resolution >= ROOMY_PX ? [shape, symbol] : shape));
    return [drawn];
  });
}
