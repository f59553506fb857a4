// What a feature looks like. Colours follow ISO 22324; each also has its own outline and line pattern,
// so that the map reads in monochrome print, in glare and without colour vision.
import tones from "../../../formats/common/tones.json";
import { impliedValue } from "../core/implied-status";
import { statusField } from "../core/layers";
import type { Layer, Value } from "../core/types";
import type { IconName } from "../ui/icons";

/** Most urgent first. Outlines are on a 44 by 44 grid. */
export const TONES = {
  fatal: {
    fill: tones.colours.fatal,
    ink: "#fff",
    dash: [2, 9],
    outline: "M22 0l6 7.5 9.5-1-1 9.5 7.5 6-7.5 6 1 9.5-9.5-1-6 7.5-6-7.5-9.5 1 1-9.5L0 22l7.5-6-1-9.5 9.5 1z",
  },
  danger: { fill: tones.colours.danger, ink: "#fff", dash: [], outline: "M22 0l22 22-22 22L0 22z" },
  warning: { fill: tones.colours.warning, ink: "#111", dash: [18, 9], outline: "M22 1l20 15-7.5 24h-25L2 16z" },
  caution: { fill: tones.colours.caution, ink: "#111", dash: [8, 9], outline: "M12 5h20l10 17-10 17H12L2 22z" },
  info: { fill: tones.colours.info, ink: "#fff", dash: [22, 8, 2, 8], outline: "M9 6h26l3 3v26l-3 3H9l-3-3V9z" },
  safe: { fill: tones.colours.safe, ink: "#fff", dash: [1, 8], outline: "M5 22a17 17 0 1 0 34 0a17 17 0 1 0-34 0" },
  unknown: {
    fill: tones.colours.unknown,
    ink: "#30363d",
    dash: [10, 8, 1, 8, 1, 8],
    outline: "M6 6h32v19c0 9-9 13-16 16-7-3-16-7-16-16z",
  },
};
export type Tone = keyof typeof TONES;
const BY_URGENCY = Object.keys(TONES) as Tone[];

// The first pattern that fits a status decides. Statuses are the Japanese choices of the layer.
// The styles of SIP4D-ZIP exports are made from the same file.
const TONE_RULES = tones.rules.map(({ pattern, tone }): [RegExp, Tone] => [new RegExp(pattern), tone as Tone]);

const GLYPH_RULES: [RegExp, IconName][] = [
  [/search_rescue|climber|home_care/, "person"],
  [/^alert$|evacuation_order/, "siren"],
  [/^search_area$/, "search"],
  [/device_position/, "device"],
  [/^sketch$/, "scribble"],
  [/shelter|evacuation/, "shelter"],
  [/road|bridge|restriction/, "road"],
  [/hospital|aid_station|health|care_facility/, "cross"],
  [/fire/, "flame"],
  [/damage/, "damage"],
  [/base$|assembly/, "tent"],
  [/_area$|boundary/, "flag"],
  [/life_support|water_point/, "water"],
  [/gauge|sensor|radiation|dam$/, "gauge"],
  [/flood|tsunami|tide|_port$/, "wave"],
  [/volcano|lava|lahar|crater|ash|ejecta|pyro|landslide/, "mountain"],
  [/vehicle|contractor|fuel/, "truck"],
  [/camera|photo/, "camera"],
  [/evacuee|staff/, "people"],
  [/facility|office|police|shop|station/, "building"],
];

export function toneOf(layer: Layer, status: string): Tone {
  const field = statusField(layer);
  if (!field) return "info";
  const toneFor = (text: string) => TONE_RULES.find(([pattern]) => pattern.test(text))?.[1] ?? "info";
  const tone = toneFor(status);
  // A word from a file that means nothing to the rules says no more than an empty cell.
  const implied = impliedValue(layer.id, field.name, null);
  const saysNothing = (tone === "unknown" || tone === "info") && !field.choices?.some(({ ja }) => ja === status);
  return implied && saysNothing ? toneFor(String(implied)) : tone;
}

export function mostUrgent(tones: Tone[]): Tone {
  return BY_URGENCY.find((tone) => tones.includes(tone)) ?? "info";
}

export function urgency(tone: Tone): number {
  return BY_URGENCY.length - BY_URGENCY.indexOf(tone);
}

const AGENCY_GLYPHS = new Map<Value | undefined, IconName>([
  ["警察", "police"],
  ["消防", "flame"],
  ["自衛隊", "defence"],
]);

/** Whatever belongs to the police, a fire service or the defence forces has their symbol, and not its layer's. */
export function glyphOf(layer: Layer, agency?: Value): IconName {
  return AGENCY_GLYPHS.get(agency) ?? GLYPH_RULES.find(([pattern]) => pattern.test(layer.id))?.[1] ?? "dot";
}
