import { t } from "../core/i18n";
import { ALERTS, DEVICES, layerOf, layerTitle } from "../core/layers";
import { adjust, mode } from "../core/route";
import { editable, listedLayer, preset } from "../core/screens";
import type { Properties } from "../core/types";
import { newUuid } from "../core/uuid";
import { emptySketch, type ShapeKind } from "../map/sketch";
import { tool } from "../map/state";
import { Button } from "../ui/controls";
import { draft } from "./draft";

export function startFeature(layer: string, shape: ShapeKind | "none", defaults: Properties = {}): void {
  tool.value = null;
  draft.value = {
    mode: mode.value,
    layer,
    id: newUuid(),
    seen: null,
    entered: { ...defaults },
    sketch: shape === "none" ? null : emptySketch(shape),
  };
  adjust({ open: "" });
}

export function AddButton() {
  const layer = layerOf(listedLayer.value);
  if (!editable.value || layer.fields.length === 0 || layer.id === DEVICES || layer.id === ALERTS) return null;
  const start = () => {
    const form = preset.value.forms?.[layer.id];
    startFeature(layer.id, form?.geometry ?? layer.geometry ?? "point", form?.defaults);
  };
  return (
    <Button kind="primary" class="add" icon="add" onClick={start}>
      {t("form.add", { layer: layerTitle(layer) })}
    </Button>
  );
}
