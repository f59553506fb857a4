import { t } from "../core/i18n";
import type { Layer } from "../core/types";
import { picked } from "../list/selection";
import { AssignDialog } from "../tasks/assign";
import { Failure } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { noteAssigned, useMany } from "./batch";

export function AssignMany({ layer, onClose }: { layer: Layer; onClose: () => void }) {
  const { data: features, error } = useMany(layer.id, picked.value);
  if (!features && !error) return <progress aria-busy />;
  if (!features?.length)
    return (
      <Dialog title={t("task.assign")} onClose={onClose}>
        <Failure error={error ?? t("many.gone", { n: picked.value?.size ?? 0 })} />
      </Dialog>
    );
  return (
    <AssignDialog
      subjects={features.map((feature) => ({ layer: layer.id, feature }))}
      onAssigned={(made) => noteAssigned(layer.id, made)}
      onClose={onClose}
    />
  );
}
