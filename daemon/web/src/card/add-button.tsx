import { t } from "../core/i18n";
import { ALERTS, DEVICES, layerOf, layerTitle } from "../core/layers";
import { adjust, mode } from "../core/route";
import { editable, listedLayer, preset } from "../core/screens";
import { newUuid } from "../core/uuid";
import { emptySketch } from "../map/sketch";
import { tool } from "../map/state";
import { Button } from "../ui/controls";
import { draft } from "./draft";

export function AddButton() {
  const layer = layerOf(listedLayer.value);
  if (!editable.value || layer.fields.length === 0 || layer.id === DEVICES || layer.id === ALERTS) return null;
  const start = () => {
    const form = preset.value.forms?.[layer.id];
    const shape = form?.geometry ?? layer.geometry ?? "point";
    tool.value = null;
    draft.value = {
      mode: mode.value,
      layer: layer.id,
      id: newUuid(),
      seen: null,
      entered: { ...form?.defaults },
      sketch: shape === "none" ? null : emptySketch(shape),
    };
    adjust({ open: "" });
  };
  return (
    <Button kind="primary" class="add" icon="add" onClick={start}>
      {t("form.add", { layer: layerTitle(layer) })}
    </Button>
  );
}
