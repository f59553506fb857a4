import { formatNumber } from "../core/format";
import { t } from "../core/i18n";
import { distinctLayerTitle, isRecordLayer, layers } from "../core/layers";
import { counts } from "../core/live";
import { mode } from "../core/route";
import { presetId } from "../core/screens";
import type { Layer } from "../core/types";
import { type Option, Select } from "../ui/controls";

/** Every layer, those in use first. `blank` names the choice of none. */
export function LayerSelect({
  value,
  onChange,
  blank,
  label = t("list.layer"),
}: {
  value: string;
  onChange: (id: string) => void;
  blank?: string;
  label?: string;
}) {
  const count = (layer: Layer) => counts.value[mode.value][layer.id] ?? 0;
  const rank = (layer: Layer) => (count(layer) > 0 ? 0 : !layer.preset || layer.preset === presetId.value ? 1 : 2);
  const options = layers.value
    .filter(({ id }) => !isRecordLayer(id))
    .sort((a, b) => rank(a) - rank(b))
    .map(
      (layer): Option<string> => [
        layer.id,
        `${distinctLayerTitle(layer)}${count(layer) > 0 ? ` (${formatNumber(count(layer))})` : ""}`,
      ],
    );
  return (
    <Select label={label} options={blank ? [["", blank], ...options] : options} value={value} onChange={onChange} />
  );
}
