// Reference layers on the map: small dots and thin lines, beneath everything else.

import OlFeature from "ol/Feature";
import { Point } from "ol/geom";
import { fromLonLat } from "ol/proj";
import { Circle, Fill, Stroke, Style, Text } from "ol/style";
import type { MapLayer } from "../core/types";
import { guessMark } from "../places/guess-mark";
import { toMap } from "./geo";

export const REFERENCE_INK = "#4a6785";
// Operational lines and areas lie at height 0.
const zIndex = -1;
const ink = new Fill({ color: REFERENCE_INK });
const white = new Stroke({ color: "#fff", width: 1.5 });

// Neither dots nor counts take part in decluttering, or they would push a case's name off the map.
const dot = (radius: number) => new Circle({ radius, fill: ink, stroke: white, declutterMode: "none" });
const single = new Style({
  zIndex,
  image: dot(5),
  stroke: new Stroke({ color: REFERENCE_INK, width: 1.5 }),
  fill: new Fill({ color: "rgba(74,103,133,.1)" }),
});
const many = dot(8);

function counted(count: number): Style {
  const text = new Text({
    declutterMode: "none",
    text: count.toLocaleString("en"),
    font: "11px sans-serif",
    offsetY: 16,
    fill: ink,
    stroke: new Stroke({ color: "#fff", width: 3 }),
  });
  return new Style({ zIndex, image: many, text });
}

export function drawReference({ id, features, clusters }: MapLayer): OlFeature[] {
  const draw = (properties: object, style: Style | Style[]) => {
    const drawn = new OlFeature({ ...properties, reference: true });
    drawn.setStyle(style);
    return drawn;
  };
  return [
    ...features.flatMap((feature) =>
      feature.geometry
        ? [
            draw({ geometry: toMap(feature.geometry), target: { layer: id, feature } }, [
              ...guessMark(feature, 16, zIndex),
              single,
            ]),
          ]
        : [],
    ),
    ...clusters.map((cluster) =>
      draw({ geometry: new Point(fromLonLat(cluster.coordinates)), target: { cluster } }, counted(cluster.count)),
    ),
  ];
}
