import type { Position } from "geojson";
import { useState } from "preact/hooks";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { adjust } from "../core/route";
import { DEFAULT_BUFFER_M } from "../list/against";
import { enterAddress } from "../places/field-help";
import { areaQuery, People } from "../places/people";
import { Button, Failure } from "../ui/controls";
import { toast } from "../ui/toast";
import { describePlace, formatSize } from "./geo";
import { type FoundAddress, PlaceDialog } from "./place-dialog";
import { locate } from "./position";
import { finished, type ShapeKind, withKind, withPoint } from "./sketch";
import { activeSketch, freehand, setSketch, showOnMap, tool } from "./state";

const KINDS: ShapeKind[] = ["point", "line", "polygon"];

function place(coordinates: Position, address?: FoundAddress, exactness?: string): void {
  if (address && !tool.value) enterAddress(address.text);
  if (address) toast(t(`precision.${address.precision}`));
  if (activeSketch.value) setSketch(withPoint(activeSketch.value, coordinates, exactness));
  showOnMap({ type: "Point", coordinates }, true);
}

/** The controls for whatever is being drawn: a feature's shape, a measurement or a filter's area. */
export function SketchBar() {
  const [typing, setTyping] = useState(false);
  const locating = useAction();
  const sketch = activeSketch.value;
  if (!sketch) return null;
  const purpose = tool.value?.purpose;
  const geometry = finished(sketch);
  const kinds = KINDS.slice(purpose === "people" ? 2 : purpose === "measure" ? 1 : 0);
  const end = () => {
    tool.value = null;
  };
  const filter = () => {
    adjust({ within: JSON.stringify(geometry), near: "", buffer: sketch.kind === "polygon" ? "" : DEFAULT_BUFFER_M });
    end();
  };
  return (
    <div class="sketch-bar">
      <div class="row">
        <div class="segments">
          {kinds.map((kind) => (
            <Button key={kind} pressed={kind === sketch.kind} onClick={() => setSketch(withKind(sketch, kind))}>
              {t(`shape.${kind}`)}
            </Button>
          ))}
        </div>
        {sketch.kind !== "point" && (
          <Button
            icon="scribble"
            label={t("shape.freehand")}
            pressed={freehand.value}
            onClick={() => (freehand.value = !freehand.value)}
          />
        )}
        <Button
          icon="locate"
          label={t("place.here")}
          disabled={locating.busy}
          onClick={() => locating.run(async () => place(await locate()))}
        >
          <span class="roomy">{t("position.own")}</span>
        </Button>
        <Button icon="keyboard" label={t("place.type")} onClick={() => setTyping(true)}>
          <span class="roomy">{t("place.short")}</span>
        </Button>
        <Button
          icon="undo"
          label={t("shape.undo")}
          disabled={!sketch.before}
          onClick={() => setSketch(sketch.before ?? sketch)}
        />
      </div>
      <div class="row">
        <output>
          {geometry
            ? purpose === "measure" || purpose === "people"
              ? formatSize(geometry)
              : describePlace(geometry)
            : t(freehand.value ? "shape.freehand.hint" : `shape.${sketch.kind}.hint`)}
        </output>
        {purpose === "area" && (
          <Button kind="primary" disabled={!geometry} onClick={filter}>
            {t("filter.apply")}
          </Button>
        )}
        {purpose && <Button onClick={end}>{t("common.close")}</Button>}
      </div>
      {purpose === "people" && geometry && <People query={areaQuery(geometry)} />}
      <Failure error={locating.error} />
      {typing && <PlaceDialog title={t("place.type")} onPlace={place} onClose={() => setTyping(false)} />}
    </div>
  );
}
