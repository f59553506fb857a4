// A call for help: one held button, which sends at once with whatever position the tablet has.
import { useEffect, useRef, useState } from "preact/hooks";
import { ageMs, formatDuration } from "../core/format";
import { t } from "../core/i18n";
import { myName, myUnit } from "../core/session";
import type { Properties } from "../core/types";
import { canLocate, locate, ownPosition } from "../map/position";
import { applyEdit } from "../offline/edits";
import { enqueue } from "../offline/outbox";
import { classes, Icon } from "../ui/controls";
import { raise } from "./actions";
import { OLD_FIX_MS } from "./text";

// The bar in alerts.css fills in the same time.
const HOLD_MS = 1_500;

/** The tablet's last position as an alert holds it, however old. */
export function ownPlace() {
  const fix = ownPosition.value;
  if (!fix) return null;
  const properties: Properties = { located: fix.time, accuracy: fix.accuracy && Math.round(fix.accuracy) };
  return { geometry: { type: "Point" as const, coordinates: fix.coordinates }, properties };
}

/** False when there is no fix, which the call itself already says. */
function tryToLocate(): Promise<boolean> {
  return locate().then(
    () => true,
    () => false,
  );
}

async function callForHelp(): Promise<void> {
  const sent = ownPlace();
  const message = t("distress.message", { name: myName.value, unit: myUnit.value });
  const call = await raise(
    { message, level: "emergency", distress: true, ...sent?.properties },
    sent?.geometry ?? null,
  );
  const found = (await tryToLocate()) && ownPlace();
  if (!found || (sent && ageMs(String(sent.properties.located)) < OLD_FIX_MS / 4)) return;
  await enqueue(call.mode, call, { kind: "change", ...found, base: applyEdit(undefined, call)?.versions ?? {} });
}

function positionNote(): string {
  const fix = ownPosition.value;
  if (!fix) return t("distress.withoutPosition");
  const age = ageMs(fix.time);
  return age > OLD_FIX_MS ? t("distress.withOldPosition", { span: formatDuration(age) }) : t("distress.withPosition");
}

export function DistressButton({ onSent }: { onSent: () => void }) {
  const [state, setState] = useState<"idle" | "held" | "let-go">("idle");
  const timer = useRef(0);
  const press = () => {
    if (timer.current) return;
    setState("held");
    timer.current = setTimeout(() => {
      navigator.vibrate?.(300);
      callForHelp();
      onSent();
    }, HOLD_MS);
  };
  const release = () => {
    if (!timer.current) return;
    clearTimeout(timer.current);
    timer.current = 0;
    setState("let-go");
  };
  useEffect(() => {
    // Only where it is allowed already: the browser's question would come between the finger and the button.
    if (canLocate)
      navigator.permissions?.query({ name: "geolocation" }).then(({ state }) => state === "granted" && tryToLocate());
    return () => clearTimeout(timer.current);
  }, []);
  return (
    <button
      type="button"
      class={classes("button distress", state === "held" && "held")}
      onPointerDown={({ button }) => button === 0 && press()}
      onPointerUp={release}
      onPointerLeave={release}
      onPointerCancel={release}
      onKeyDown={({ key }) => (key === " " || key === "Enter") && press()}
      onKeyUp={release}
      onBlur={release}
      onContextMenu={(event) => event.preventDefault()}
    >
      <Icon name="person" />
      <span>
        {t(state === "idle" ? "distress.hold" : state === "held" ? "distress.holding" : "distress.letGo")}
        <small>{positionNote()}</small>
      </span>
    </button>
  );
}
