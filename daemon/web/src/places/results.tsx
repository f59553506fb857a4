// What the search box finds for words: addresses from the atlas, and features, those of the open menu first.

import type { Position } from "geojson";
import { getDistance } from "ol/sphere";
import { useEffect, useState } from "preact/hooks";
import { collectionUrl, get, reachable } from "../core/api";
import { formatLength } from "../core/format";
import { useAction, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { featureTitle, GUESS_FIELD, isKnownLayer, isRecordLayer, layerOf, layerTitle, statusOf } from "../core/layers";
import { counts } from "../core/live";
import { mode, part } from "../core/route";
import { menuLayers } from "../core/screens";
import type { FeatureRef, ListPage } from "../core/types";
import { centreOf } from "../map/geo";
import { viewport } from "../map/state";
import { MapSymbol } from "../map/symbol";
import { shortfall } from "../offline/copy/held";
import { listFromCopy } from "../offline/query/views";
import { boxOrCopy, readFeature } from "../offline/reads";
import { Button, Failure, Note } from "../ui/controls";
import { askPlaces } from "./ask";
import { EXACTNESS } from "./atlas";
import type { Place } from "./kept-names";
import { PeopleButton } from "./people";

const TYPING_PAUSE_MS = 250;
const FEATURES_PER_LAYER = 5;
// The rest follow the features, so that namesakes in far prefectures do not hide a case.
const ADDRESSES_FIRST = 3;

type Found = ListPage & { layer: string };

function findFeatures(text: string, signal: AbortSignal): Promise<Found[]> {
  const [inMode, at] = [mode.peek(), part.at.peek()];
  const query = new URLSearchParams({ q: text, limit: String(FEATURES_PER_LAYER), ...(at && { at }) });
  const search = async (layer: string) => ({
    layer,
    ...(await boxOrCopy(
      () => get<ListPage>(`${collectionUrl(inMode, layer)}/list?${query}`, signal),
      () => listFromCopy(inMode, layer, query),
      at,
    )),
  });
  const held = counts.peek()[inMode];
  const layers = [...new Set([...menuLayers.peek(), ...Object.keys(held)])];
  return Promise.all(layers.filter((id) => held[id] && isKnownLayer(id) && !isRecordLayer(id)).map(search));
}

function mapCentre(): Position {
  const [lon = 0, lat = 0] = (viewport.peek()?.camera ?? "").split(",").map(Number);
  return [lon, lat];
}

export interface ResultsProps {
  text: string;
  onPlace: (position: Position, address?: Place, exactness?: string) => void;
  /** Without it, a feature stands for its position. */
  onFeature?: (of: FeatureRef) => void;
}

function Address({ place, onPlace, onFeature }: { place: Place } & Omit<ResultsProps, "text">) {
  const metres = getDistance(mapCentre(), place.coordinates);
  const facts = [t(`precision.${place.precision}`)];
  if (viewport.value) facts.push(t("search.away", { distance: formatLength(Number(metres.toPrecision(2))) }));
  return (
    <>
      <Button class="entry" icon="point" onClick={() => onPlace(place.coordinates, place, EXACTNESS[place.precision])}>
        <span>
          {place.name}
          <small>{facts.join(" · ")}</small>
        </span>
      </Button>
      {place.area && onFeature && (
        <PeopleButton label={t("people.of", { name: place.name })} query={{ area: place.area }} />
      )}
    </>
  );
}

function Features({
  found: { layer: id, features, matched },
  onPlace,
  onFeature,
}: { found: Found } & Omit<ResultsProps, "text">) {
  const layer = layerOf(id);
  const action = useAction();
  // A list has only the outline of a shape.
  const takePlace = async (of: FeatureRef) => {
    const feature = await readFeature(mode.value, of, part.at.value);
    if (!feature?.geometry) throw new Error(t("card.noPlace"));
    onPlace(centreOf(feature.geometry), undefined, feature.properties[GUESS_FIELD]?.toString());
  };
  const choose = (of: FeatureRef) => (onFeature ? onFeature(of) : action.run(() => takePlace(of)));
  return (
    <>
      {features.map((feature) => (
        <Button key={feature.id} class="entry" onClick={() => choose({ layer: id, id: feature.id })}>
          <MapSymbol layer={layer} status={statusOf(layer, feature)} />
          <span>
            {featureTitle(layer, feature)}
            <small>
              {[layerTitle(layer), feature.geometry ? feature.properties[GUESS_FIELD] : t("card.noPlace")]
                .filter(Boolean)
                .join(" · ")}
            </small>
          </span>
        </Button>
      ))}
      {matched > features.length && (
        <p class="hint">{t("search.more", { layer: layerTitle(layer), n: matched - features.length })}</p>
      )}
      <Failure error={action.error} />
    </>
  );
}

export function PlaceResults({ text, ...choosing }: ResultsProps) {
  const [asked, setAsked] = useState("");
  useEffect(() => {
    const timer = setTimeout(setAsked, TYPING_PAUSE_MS, text);
    return () => clearTimeout(timer);
  }, [text]);
  const addresses = useLoad(asked, reachable.value, async (signal) =>
    asked ? askPlaces(asked, mapCentre(), signal) : undefined,
  );
  const features = useLoad(asked, reachable.value, async (signal) => (asked ? findFeatures(asked, signal) : []));
  // The hits for earlier words must not be there to tap.
  if (asked !== text || addresses.stale || features.stale) return <progress aria-busy aria-label={t("search.title")} />;
  const { places = [], limit, credit } = addresses.data ?? {};
  const error = addresses.error ?? features.error;
  const isEmpty = places.length === 0 && !features.data?.some(({ matched }) => matched > 0);
  const unsearched = shortfall(features.data?.flatMap(({ copy = [] }) => copy) ?? []);
  const addressRows = places.map((place) => (
    <Address key={`${place.name} ${place.coordinates}`} place={place} {...choosing} />
  ));
  return (
    <div class="stack tight">
      {addressRows.slice(0, ADDRESSES_FIRST)}
      {features.data?.map((found) => (
        <Features key={found.layer} found={found} {...choosing} />
      ))}
      {addressRows.slice(ADDRESSES_FIRST)}
      <Failure error={error} />
      {unsearched && <Note tone="caution">{unsearched}</Note>}
      {isEmpty && !error && <Note>{t("search.nothing")}</Note>}
      {limit && <Note tone="caution">{t(`search.${limit}`)}</Note>}
      {places.length > 0 && <p class="hint">{credit}</p>}
    </div>
  );
}
