// How the map shows that a position was worked out from an address.
import { Circle, Fill, Stroke, Style, Text } from "ol/style";
import { t } from "../core/i18n";
import { GUESS_FIELD } from "../core/layers";
import type { Feature } from "../core/types";

/** A dashed ring and a word, to lie beneath the feature's own symbol. Nothing for any other position. */
export function guessMark({ properties }: Feature, radius: number, zIndex: number): Style[] {
  if (!properties[GUESS_FIELD]) return [];
  const image = new Circle({
    declutterMode: "none",
    radius,
    fill: new Fill({ color: "rgba(255,255,255,.45)" }),
    stroke: new Stroke({ color: "#111", width: 2, lineDash: [5, 5] }),
  });
  const text = new Text({
    declutterMode: "none",
    text: t("precision.mark"),
    font: "bold 12px sans-serif",
    offsetY: -radius,
    fill: new Fill({ color: "#111" }),
    stroke: new Stroke({ color: "#fff", width: 5 }),
  });
  return [new Style({ image, text, zIndex })];
}
