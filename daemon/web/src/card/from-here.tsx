import type { Geometry } from "geojson";
import { getDistance } from "ol/sphere";
import { useEffect } from "preact/hooks";
import { ageMs, formatAge, formatLength, MINUTE } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { bearing, centreOf } from "../map/geo";
import { type Fix, findFix, locateUnasked, ownPosition } from "../map/position";
import { Button, Failure, Icon } from "../ui/controls";

const POINTS = ["n", "ne", "e", "se", "s", "sw", "w", "nw"] as const;

/** Distance and bearing to the place that the card names. A tap finds the tablet's position again. */
export function FromHere({ geometry }: { geometry: Geometry }) {
  const action = useAction();
  useEffect(() => void locateUnasked(), []);
  const own = ownPosition.value;
  const describe = ({ source, coordinates, accuracy, time }: Fix) => {
    const goal = centreOf(geometry);
    const degrees = Math.round(bearing(coordinates, goal)) % 360;
    const direction = t(`compass.${POINTS[Math.round(degrees / 45) % POINTS.length] ?? "n"}`);
    const doubts = [
      accuracy !== null && accuracy > 0 && `±${formatLength(accuracy)}`,
      ageMs(time) >= MINUTE && t("card.positionAge", { age: formatAge(time) }),
    ];
    return (
      <span>
        {t(source === "box" ? "card.fromBox" : "card.fromHere", {
          direction,
          degrees,
          distance: formatLength(getDistance(coordinates, goal)),
        })}
        <small>{doubts.filter(Boolean).join(" · ")}</small>
      </span>
    );
  };
  return (
    <>
      <Button class="entry from-here" disabled={action.busy} onClick={() => action.run(findFix)}>
        <Icon name="locate" />
        {own ? describe(own) : t("card.measureFromHere")}
      </Button>
      <Failure error={action.error} />
    </>
  );
}
