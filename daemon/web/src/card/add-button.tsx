import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { ALERTS, DEVICES, layerOf, layerTitle } from "../core/layers";
import { adjust, mode } from "../core/route";
import { listedLayer, mayChange, preset } from "../core/screens";
import type { Properties } from "../core/types";
import { emptySketch, type ShapeKind } from "../map/sketch";
import { tool } from "../map/state";
import { Button, FileButton } from "../ui/controls";
import { newFeatureId } from "./case-numbers";
import { addDraftFiles, openDraft } from "./draft";
import { shrink } from "./photo";

export function startFeature(layer: string, shape: ShapeKind | "none", defaults: Properties = {}): void {
  tool.value = null;
  adjust({ open: "" });
  openDraft({
    mode: mode.value,
    layer,
    id: newFeatureId(layer),
    seen: null,
    entered: { ...defaults },
    sketch: shape === "none" ? null : emptySketch(shape),
  });
}

export function AddButton() {
  const layer = layerOf(listedLayer.value);
  const shrinking = useAction();
  if (!mayChange(layer.id) || layer.fields.length === 0 || layer.id === DEVICES || layer.id === ALERTS) return null;
  const start = () => {
    const form = preset.value.forms?.[layer.id];
    startFeature(layer.id, form?.geometry ?? layer.geometry ?? "point", form?.defaults);
  };
  const startWith = (photos: File[]) =>
    shrinking.run(async () => {
      const small = await Promise.all(photos.map(shrink));
      start();
      await addDraftFiles(small);
    });
  return (
    <>
      <Button kind="primary" class="add" icon="add" disabled={shrinking.busy} onClick={start}>
        {t("form.add", { layer: layerTitle(layer) })}
      </Button>
      <FileButton
        name="first-photo"
        kind="primary"
        class="from-camera"
        icon="camera"
        label={t("form.fromCamera")}
        accept="image/*"
        capture="environment"
        disabled={shrinking.busy}
        onFiles={startWith}
      />
    </>
  );
}
