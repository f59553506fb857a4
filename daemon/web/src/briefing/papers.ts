// Minutes and filled reports. They share the briefings' layer, which every release keeps through a reset and from the gateway.
import type { Loaded } from "../core/hooks";
import { isKnownLayer, layerOf } from "../core/layers";
import { mode } from "../core/route";
import { mayEdit } from "../core/session";
import type { Feature, FeatureRef, Properties } from "../core/types";
import { newUuid } from "../core/uuid";
import { submit } from "../offline/outbox";
import { useItems } from "../offline/reads";

export const BRIEFINGS = "briefing";
export type Kind = "minutes" | "report";

/** Also while the map shows the past, of which a report may be made. */
export const mayKeepPapers = () => mayEdit.value && isKnownLayer(BRIEFINGS) && !layerOf(BRIEFINGS).read_only;

/** A briefing itself has no kind. */
export const timeOf = ({ properties }: Feature) => String(properties.as_of ?? properties.held_at ?? "");

/** The whole layer, newest first. */
export function usePapers(): Loaded<Feature[]> {
  const loaded = useItems(BRIEFINGS, { detail: true });
  return {
    ...loaded,
    data: loaded.data && [...loaded.data].sort((a, b) => Date.parse(timeOf(b)) - Date.parse(timeOf(a))),
  };
}

export async function keepPaper(kind: Kind, properties: Properties, id = newUuid()): Promise<FeatureRef> {
  const ref = { layer: BRIEFINGS, id };
  await submit(mode.value, ref, { kind: "create", properties: { kind, ...properties }, geometry: null });
  return ref;
}
