import { t } from "../core/i18n";
import { choiceLabel, statusField } from "../core/layers";
import { isReference } from "../core/reference";
import type { Layer, Value } from "../core/types";
import { ICONS } from "../ui/icons";
import { REFERENCE_INK } from "./reference-styles";
import { glyphOf, TONES, toneOf } from "./symbols";

interface Props {
  layer: Layer;
  /** Left out for the layer as a whole. */
  status?: string;
  agency?: Value;
}

/** The map's symbol, for legends, lists and buttons. */
export function MapSymbol({ layer, status, agency = status }: Props) {
  if (isReference(layer))
    return (
      <svg class="symbol" viewBox="-2 -2 48 48" aria-hidden="true">
        <circle cx="22" cy="22" r="9" fill={REFERENCE_INK} stroke="#fff" stroke-width="2" />
      </svg>
    );
  const tone = TONES[status === undefined ? "info" : toneOf(layer, status)];
  return (
    <svg class="symbol" viewBox="-2 -2 48 48" aria-hidden="true">
      <path d={tone.outline} fill={status === undefined ? "#33475b" : tone.fill} stroke="#111" stroke-width="1.5" />
      <path
        d={ICONS[glyphOf(layer, agency)]}
        transform="translate(11.2 11.2) scale(.9)"
        stroke={tone.ink}
        stroke-width="2.6"
        fill="none"
      />
    </svg>
  );
}

export function statusLabel(layer: Layer, status: string): string {
  return status ? choiceLabel(statusField(layer), status) : t("common.unset");
}
