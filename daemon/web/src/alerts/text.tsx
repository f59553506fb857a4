import { formatAge, formatDuration, formatTime, MINUTE } from "../core/format";
import { t } from "../core/i18n";
import { ALERTS, layerOf } from "../core/layers";
import { mode } from "../core/route";
import { centreOf, formatMgrs } from "../map/geo";
import { MapSymbol } from "../map/symbol";
import { Button } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { LinkedText, showPlace } from "../ui/linked-text";
import type { Alert } from "./data";

/** A person on foot may be out of sight and earshot of a position older than this. */
export const OLD_FIX_MS = 2 * MINUTE;

function Fix({ alert: { properties, issued } }: { alert: Alert }) {
  if (!properties.located) return null;
  const time = String(properties.located);
  const age = Date.parse(issued) - Date.parse(time);
  const accuracy = typeof properties.accuracy === "number" ? ` ±${properties.accuracy}\u00a0m` : "";
  const ofBox = properties.box_position === true;
  return (
    <small class={age > OLD_FIX_MS || ofBox ? "doubt" : undefined}>
      {ofBox && `${t("distress.boxPosition")} `}
      {age > OLD_FIX_MS && `${t("distress.oldPosition", { span: formatDuration(age) })} `}
      {t("distress.located", { time: formatTime(time) }) + accuracy}
    </small>
  );
}

/** `onLeave` is called when a tap leads away to the map. */
export function AlertText({ alert, onLeave }: { alert: Alert; onLeave: () => void }) {
  const { author, account } = alert.properties;
  const place = alert.geometry && centreOf(alert.geometry);
  const show = () => {
    onLeave();
    if (place) showPlace(place);
  };
  return (
    <div class="entry alert-text">
      <MapSymbol layer={layerOf(ALERTS)} status={alert.level} />
      <span>
        <b>
          <LinkedText text={alert.message} onPlace={onLeave} />
        </b>
        <small class="issued">
          <DrillBadge of={alert.mode} />
          {alert.mode === "live" && mode.value === "drill" && <em class="tag danger">{t("alert.notADrill")}</em>}
          {t("alert.issued", { time: formatTime(alert.issued), age: formatAge(alert.issued) })}
        </small>
        <small>{[t(`choice.${alert.level}`), account, author].filter(Boolean).join(" · ")}</small>
        {alert.to.length > 0 && <small>{`${t("message.to")}: ${alert.to.join(", ")}`}</small>}
        {alert.distress && !place && <small class="doubt">{t("distress.noPosition")}</small>}
        {place && <Fix alert={alert} />}
        {place && (
          <Button icon="map" onClick={show}>
            <span>
              {t("message.showOnMap")} <span class="grid-reference">{formatMgrs(place)}</span>
            </span>
          </Button>
        )}
      </span>
    </div>
  );
}
