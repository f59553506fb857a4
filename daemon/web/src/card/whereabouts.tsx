import { t } from "../core/i18n";
import type { Feature, Whereabouts } from "../core/types";
import { Icon } from "../ui/controls";

export function whereaboutsText({ state, nodes }: Whereabouts): string {
  return t(`where.${state}`, { n: nodes });
}

/** How far this feature's edits have travelled. */
export function WhereaboutsChip({ feature }: { feature: Feature }) {
  if (feature.waiting) {
    return (
      <span class="tag caution">
        <Icon name="tablet" />
        {t("where.tablet")}
      </span>
    );
  }
  if (!feature.replication) return null;
  const { state } = feature.replication;
  return (
    <span class={state === "local" ? "tag caution" : "tag safe"}>
      <Icon name={({ local: "box", nodes: "link", hub: "cloud" } as const)[state]} />
      {whereaboutsText(feature.replication)}
    </span>
  );
}
