// All that is in force: alerts to any unit, evacuation orders and postures, and what is wrong with the box.
import { useEffect } from "preact/hooks";
import { inForce, silentUnits } from "../alerts/data";
import { beep } from "../alerts/sound";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { choiceLabel, featureTitle, fieldOf, isKnownLayer, layerOf, layerTitle } from "../core/layers";
import { status } from "../core/live";
import type { Feature } from "../core/types";
import { ORDERS, type Order } from "../many/orders";
import { useItems } from "../offline/reads";
import { noticeText } from "../shell/sync";
import { Failure } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";

const CHIME = [880, 660, 880];

function Orders({ id, order }: { id: string; order: Order }) {
  const layer = layerOf(id);
  const { data = [], error } = useItems(id, { detail: true });
  const nameOf = (feature: Feature) => String(feature.properties.district ?? featureTitle(layer, feature));
  // The value that lost may be an order in force, or a graver one.
  const disputed = data.filter(({ conflicts }) => conflicts?.includes(order.field)).map(nameOf);
  const groups = new Map<string, string[]>();
  for (const feature of data) {
    const value = String(feature.properties[order.field] ?? "");
    if (value && !order.notInForce.includes(value)) groups.set(value, [...(groups.get(value) ?? []), nameOf(feature)]);
  }
  return (
    <>
      <Failure error={error} />
      {disputed.length > 0 && (
        <p class="wall-warning">
          <b>{`⚠ ${layerTitle(layer)}: ${t("conflict.mark")}`}</b> {disputed.sort().join("、")}
        </p>
      )}
      {[...groups].sort().map(([value, names]) => (
        <p key={value} class="wall-warning">
          <b>{choiceLabel(fieldOf(layer, order.field), value)}</b> {names.sort().join("、")}
        </p>
      ))}
    </>
  );
}

export function WallWarnings() {
  const newest = inForce.value.map(({ issued }) => Date.parse(issued)).reduce((a, b) => Math.max(a, b), 0);
  useEffect(() => {
    if (newest > 0) beep(CHIME);
  }, [newest]);
  return (
    <>
      {inForce.value.map((alert) => {
        const silent = silentUnits(alert);
        return (
          <p key={alert.id} class={`wall-warning ${alert.level}`}>
            <DrillBadge of={alert.mode} /> <b>{alert.message}</b>
            <small>
              {[
                formatTime(alert.issued),
                alert.properties.account,
                silent.length > 0 && t("alert.silent", { units: silent.join(", ") }),
              ]
                .filter(Boolean)
                .join(" · ")}
            </small>
          </p>
        );
      })}
      {Object.entries(ORDERS).map(
        ([id, order]) => order && isKnownLayer(id) && <Orders key={id} id={id} order={order} />,
      )}
      {status.value?.notices.map((notice) => (
        <p key={notice.text} class="wall-warning">
          ⚠ {noticeText(notice)}
        </p>
      ))}
    </>
  );
}
