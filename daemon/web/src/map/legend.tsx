import { useState } from "preact/hooks";
import { formatNumber } from "../core/format";
import { t } from "../core/i18n";
import {
  choiceLabel,
  choiceValue,
  DEVICES,
  fieldOf,
  layerOf,
  layerTitle,
  SEARCH_AREAS,
  statusField,
} from "../core/layers";
import { counts } from "../core/live";
import { isReference } from "../core/reference";
import { adjust, mode } from "../core/route";
import { chosenLayers, hiddenLayers, listedLayer, menuLayers, shownLayers } from "../core/screens";
import type { Layer } from "../core/types";
import { Button, Check, Icon } from "../ui/controls";
import { basemaps, hiddenBasemaps } from "./basemap";
import { showTracks } from "./content";
import { MapSymbol, statusLabel } from "./symbol";

export function toggled(list: string[], item: string, present: boolean): string[] {
  const others = list.filter((other) => other !== item);
  return present ? [...others, item] : others;
}

/** What a layer's symbols mean. `statuses` defaults to all its choices. */
export function Key({ layer, statuses }: { layer: Layer; statuses?: string[] }) {
  const field = !isReference(layer) && statusField(layer);
  const agencies = layer.id === DEVICES || layer.id === SEARCH_AREAS ? fieldOf(layer, "agency") : undefined;
  const entries: [status: string, text: string][] =
    layer.id === DEVICES
      ? [
          ["recent", t("position.recent")],
          ["", t("position.stale")],
        ]
      : field
        ? (statuses ?? field.choices?.map(choiceValue) ?? []).map((status) => [status, statusLabel(layer, status)])
        : [["", layerTitle(layer)]];
  return (
    <ul class="key">
      {entries.map(([status, text]) => (
        <li key={status}>
          <MapSymbol layer={layer} status={status} />
          {text}
        </li>
      ))}
      {agencies?.choices?.map(choiceValue).map((agency) => (
        <li key={agency}>
          <MapSymbol layer={layer} agency={agency} />
          {choiceLabel(agencies, agency)}
        </li>
      ))}
    </ul>
  );
}

function showLayer(layer: Layer, on: boolean): void {
  adjust({
    hide: toggled(hiddenLayers.value, layer.id, !on).join(),
    show: toggled(chosenLayers.value, layer.id, on && isReference(layer)).join(),
  });
}

export function Legend() {
  const [unfolded, unfold] = useState(listedLayer.value);
  const layers = menuLayers.value.map(layerOf).sort((a, b) => Number(isReference(a)) - Number(isReference(b)));
  const firstReference = layers.find(isReference);
  return (
    <section class="legend" aria-label={t("map.legend")}>
      {layers.map((layer) => (
        <div key={layer.id}>
          {layer === firstReference && <p class="legend-group">{t("map.reference")}</p>}
          <div class="legend-layer">
            <Check checked={shownLayers.value.includes(layer.id)} onChange={(on) => showLayer(layer, on)}>
              <MapSymbol layer={layer} />
              <span>{layerTitle(layer)}</span>
              <small>{formatNumber(counts.value[mode.value][layer.id] ?? 0)}</small>
            </Check>
            <Button
              kind="plain"
              icon={unfolded === layer.id ? "up" : "down"}
              label={t("map.keyOf", { layer: layerTitle(layer) })}
              onClick={() => unfold(unfolded === layer.id ? "" : layer.id)}
            />
          </div>
          {unfolded === layer.id && <Key layer={layer} />}
        </div>
      ))}
      {menuLayers.value.includes(DEVICES) && (
        <Check checked={showTracks.value} onChange={(on) => (showTracks.value = on)}>
          {t("position.tracks")}
        </Check>
      )}
      {basemaps.value.basemaps.map(({ id, name }) => (
        <Check
          key={id}
          checked={!hiddenBasemaps.value.includes(id)}
          onChange={(on) => (hiddenBasemaps.value = toggled(hiddenBasemaps.value, id, !on))}
        >
          <Icon name="map" />
          {name}
        </Check>
      ))}
      <ul class="key">
        <li>
          <span class="mark">
            <Icon name="conflict" />
          </span>
          {t("conflict.mark")}
        </li>
        <li>
          <span class="mark">
            <Icon name="clock" />
          </span>
          {t("where.tablet")}
        </li>
      </ul>
    </section>
  );
}
