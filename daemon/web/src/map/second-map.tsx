// A map beside the first, with its own layers, ground and time. It moves with the first unless it is set free.
import { computed } from "@preact/signals";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatTime, fromLocalInput, toLocalInput } from "../core/format";
import { t } from "../core/i18n";
import { ALERTS, isKnownLayer, isRecordLayer, layerOf, layerTitle } from "../core/layers";
import { counts } from "../core/live";
import { adjust, go, mode, parseJson, part } from "../core/route";
import { menuLayers } from "../core/screens";
import { Button, Check, Failure, Icon, Input } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { basemaps, creditsOf } from "./basemap";
import { featureCount, useContent, type Viewport } from "./content";
import { formatMgrs, positionAt } from "./geo";
import { toggled } from "./legend";
import { ZoomButtons } from "./map-tools";
import { newView, Scene } from "./scene";
import { MapSymbol } from "./symbol";

const ownLayers = computed(() => part.layers2.value.split(",").filter(isKnownLayer));
const hiddenGround = computed(() => {
  const ids = parseJson(part.hide2.value);
  return Array.isArray(ids) ? ids.map(String) : [];
});
const ownGround = computed(() => basemaps.value.basemaps.filter(({ id }) => !hiddenGround.value.includes(id)));

function Contents({ onClose }: { onClose: () => void }) {
  const at = part.at2.value;
  const offered = new Set([...menuLayers.value, ...Object.keys(counts.value[mode.value]), ...ownLayers.value]);
  return (
    <Dialog title={t("second.contents")} onClose={onClose}>
      <Input
        type="datetime-local"
        label={t("second.time")}
        value={at && toLocalInput(at)}
        onInput={(text) => adjust({ at2: fromLocalInput(text) ?? "" })}
      />
      {at && <Button onClick={() => adjust({ at2: "" })}>{t("past.leave")}</Button>}
      <div>
        {[...offered]
          .filter((id) => isKnownLayer(id) && !isRecordLayer(id) && id !== ALERTS)
          .map((id) => (
            <Check
              key={id}
              checked={ownLayers.value.includes(id)}
              onChange={(on) => adjust({ layers2: toggled(ownLayers.value, id, on).join() })}
            >
              <MapSymbol layer={layerOf(id)} />
              {layerTitle(layerOf(id))}
            </Check>
          ))}
        {basemaps.value.basemaps.map(({ id, name }) => (
          <Check
            key={`map ${id}`}
            checked={!hiddenGround.value.includes(id)}
            onChange={(on) => adjust({ hide2: JSON.stringify(toggled(hiddenGround.value, id, !on)) })}
          >
            <Icon name="map" />
            {name}
          </Check>
        ))}
      </div>
    </Dialog>
  );
}

export function SecondMap({ first, onTap }: { first: Scene; onTap: (scene: Scene, pixel: number[]) => void }) {
  const element = useRef<HTMLDivElement>(null);
  const scene = useMemo(() => new Scene(first.camera(), { maps: ownGround }), []);
  const [viewport, setViewport] = useState<Viewport>(null);
  const [choosing, choose] = useState(false);
  const isFree = part.second.value === "free";

  useEffect(() => {
    scene.map.on("click", ({ pixel }) => onTap(scene, pixel));
    scene.map.on("moveend", () => {
      if (!scene.map.getSize()?.[0]) return;
      setViewport({ bbox: scene.bbox(), zoom: scene.zoom() });
      if (part.second.peek() === "free") adjust({ c2: scene.camera() });
    });
    scene.map.setTarget(element.current ?? undefined);
    return () => scene.dispose();
  }, [scene]);
  useEffect(() => {
    scene.map.setView(isFree ? newView() : first.view);
    if (isFree) scene.setCamera(part.c2.peek() || first.camera());
  }, [scene, isFree]);

  const at = part.at2.value;
  const { layers, error, stale } = useContent(scene, viewport, { own: { layers: ownLayers.value, at } });
  return (
    <section class="map-pane second" aria-label={t("second.title")} aria-busy={stale}>
      <div
        ref={element}
        class="map"
        role="img"
        aria-label={error ? t("second.title") : t("second.summary", { n: featureCount(layers) })}
      />
      <div class="crosshair" />
      <div class="map-top">
        <div class="row">
          <Button icon="layers" onClick={() => choose(true)}>
            {t("second.contents")}
          </Button>
          <Button
            icon="link"
            pressed={!isFree}
            onClick={() => adjust({ second: isFree ? "locked" : "free", c2: isFree ? "" : scene.camera() })}
          >
            {t("second.locked")}
          </Button>
          <Button
            icon="close"
            label={t("second.close")}
            onClick={() => go({ second: "", c2: "", layers2: "", hide2: "", at2: "" })}
          />
        </div>
        <b class={at ? "second-time past" : "second-time"}>
          {at ? t("second.past", { time: formatTime(at, true) }) : t("second.now")}
        </b>
        <Failure error={error} />
      </div>
      {isFree && (
        <div class="map-side">
          <ZoomButtons scene={scene} />
        </div>
      )}
      <div class="map-footer">
        <b>{formatMgrs(positionAt(scene.view.getCenter() ?? [0, 0]))}</b>
        <span>{creditsOf(ownGround.value)}</span>
      </div>
      {choosing && <Contents onClose={() => choose(false)} />}
    </section>
  );
}
