// Reading the copy, together with how much of the layer it is.
import { boxNow } from "../../core/clock";
import { Explained, t } from "../../core/i18n";
import { layerOf, layerTitle } from "../../core/layers";
import { counts, status } from "../../core/live";
import type { Coverage, Feature } from "../../core/types";
import { type Head, keyOf, type LayerRef, readAllParts, readHead } from "./layers";

/** The box is out of reach, and the copy cannot answer, or only in part. */
export class NotHeld extends Explained {}

export function coverageOf(of: LayerRef, head: Head | undefined, held = head?.held ?? 0): Coverage {
  const total = Math.max(counts.peek()[of.mode][of.layer] ?? 0, head?.total ?? 0, held);
  // A layer that the box last called empty needs no copy.
  const whole = (head ? head.scope === "whole" : status.peek() !== null && total === 0) && held === total;
  return { layer: of.layer, whole, held, total, time: head?.time ?? (whole ? status.peek()?.time : undefined) };
}

/** What is missing, in words. Empty when nothing is. */
export function shortfall(coverages: Coverage[]): string {
  return coverages
    .filter(({ whole }) => !whole)
    .map(({ layer, held, total }) =>
      t(held > 0 ? "copy.inPart" : "copy.notHeld", { layer: layerTitle(layerOf(layer)), held, total }),
    )
    .join(" ");
}

const parsed = new Map<string, { head: Head; features: Promise<Feature[]> }>();

const MOST_CARDS = 50;
/** The cards read last. The copy follows the box a moment later, and the Wi-Fi may end in that moment. */
let cards: { key: string; feature: Feature; time: number }[] = [];

export function noteCard(of: LayerRef, feature: Feature, time: number): void {
  // Where its edits have got to would soon be old news.
  const card = { key: keyOf(of), feature: { ...feature, replication: undefined }, time };
  const others = cards.filter((each) => each.key !== card.key || each.feature.id !== feature.id);
  cards = [...others.slice(-MOST_CARDS), card];
}

export function forgetHeld(): void {
  parsed.clear();
  cards = [];
}

async function parse(of: LayerRef): Promise<Feature[]> {
  const parts = [...(await readAllParts(of)).values()];
  return parts.flatMap((part) => Object.values(part).map(({ json }): Feature => JSON.parse(json)));
}

export interface Held {
  /** The present ones. They are shared, and must not be changed. */
  features: Feature[];
  coverage: Coverage;
  /** Also finds a card that was read after its deletion. `readAt` is on the scale of performance.now(). */
  find(id: string): { feature?: Feature; readAt: number };
}

export async function heldOf(of: LayerRef): Promise<Held> {
  const key = keyOf(of);
  // What this page has read already still serves if the browser removes the rest.
  const head = (await readHead(of)) ?? (counts.peek()[of.mode][of.layer] ? parsed.get(key)?.head : undefined);
  const known = parsed.get(key);
  const loading = head && (known?.head.edition === head.edition ? known.features : parse(of));
  if (head && loading) parsed.set(key, { head, features: loading });
  const stored = (await loading) ?? [];
  const copiedAt = head ? Date.parse(head.time) : 0;
  const mine = cards.filter((card) => card.key === key);
  const lacks = (id: string) => head?.scope !== "whole" && !stored.some((feature) => feature.id === id);
  const newer = new Map(
    mine.filter(({ feature, time }) => time > copiedAt || lacks(feature.id)).map((card) => [card.feature.id, card]),
  );
  const features = [
    ...stored.filter(({ id }) => !newer.has(id)),
    ...[...newer.values()].map(({ feature }) => feature).filter(({ deleted }) => !deleted),
  ];
  const find = (id: string) => {
    const card = newer.get(id) ?? mine.find(({ feature }) => feature.id === id && feature.deleted);
    const feature = features.find((each) => each.id === id) ?? card?.feature;
    return { feature, readAt: performance.now() - (boxNow() - (newer.get(id)?.time ?? copiedAt)) };
  };
  return { features, coverage: coverageOf(of, head, Math.max(stored.length, features.length)), find };
}
