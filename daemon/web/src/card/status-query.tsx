import { t } from "../core/i18n";
import { peopleInDoubt } from "../core/implied-status";
import { statusOf } from "../core/layers";
import type { Feature, Layer } from "../core/types";
import { statusLabel } from "../map/symbol";
import { Note } from "../ui/controls";

/** Says so when the status that was entered is not the one that the feature is shown or counted by. */
export function StatusQuery({ layer, feature }: { layer: Layer; feature: Feature }) {
  const people = peopleInDoubt(layer.id, feature.properties);
  const status = statusLabel(layer, statusOf(layer, feature));
  const isImplied = layer.preset && !feature.properties.status && statusOf(layer, feature) !== "";
  if (people === 0 && !(isImplied && layer.fields.some(({ name }) => name === "status"))) return null;
  return (
    <Note tone="caution" icon="warning">
      {people > 0 ? t("queried.card", { n: people, status }) : t("queried.unset", { status })}
    </Note>
  );
}
