import { CaseNumber } from "../card/case-numbers";
import { t } from "../core/i18n";
import { featureTitle, fieldLabel, fieldOf, formatValue, layerOf } from "../core/layers";
import type { Value } from "../core/types";
import type { Reversion } from "./data";

/** The feature's name, and in words what a reset does to it. */
export function ReversionText({ reversion }: { reversion: Reversion }) {
  const layer = layerOf(reversion.layer);
  const describe = ([name, { from, to }]: [string, Reversion["changes"][string]]) => {
    if (name.startsWith("_file:")) return t(to === null ? "reset.fileGoes" : "reset.fileReturns");
    if (name === "geometry") return fieldLabel(layer, name);
    const shown = (value: Value) => formatValue(fieldOf(layer, name), value) || t("common.unset");
    return `${fieldLabel(layer, name)}: ${shown(from)} → ${shown(to)}`;
  };
  return (
    <span>
      <b>{featureTitle(layer, { ...reversion, geometry: null })}</b>
      <small>
        <CaseNumber of={reversion} />
        <em class={reversion.action === "remove" ? "tag danger" : "tag"}>{t(`reset.${reversion.action}`)}</em>
        {Object.entries(reversion.changes).map(describe).join(" / ")}
      </small>
    </span>
  );
}
