// A call for help: one held button, which sends at once with whatever position the tablet has.
import { useEffect, useRef, useState } from "preact/hooks";
import { ageMs, formatDuration } from "../core/format";
import { t } from "../core/i18n";
import { myName, myUnit } from "../core/session";
import { type Fix, findFix, locateUnasked, ownPosition } from "../map/position";
import { applyEdit } from "../offline/edits";
import { enqueue } from "../offline/outbox";
import { classes, Icon } from "../ui/controls";
import { placeOf, raise } from "./actions";
import { OLD_FIX_MS } from "./text";

// The bar in alerts.css fills in the same time.
const HOLD_MS = 1_500;

/** Whether a fix that came after the call is worth sending after it. */
function improves(found: Fix, sent: Fix | null): boolean {
  return !sent || (found.source === "tablet" && (sent.source === "box" || ageMs(sent.time) > OLD_FIX_MS / 4));
}

async function callForHelp(): Promise<void> {
  const sent = ownPosition.value;
  const place = sent && placeOf(sent);
  const message = t("distress.message", { name: myName.value, unit: myUnit.value });
  const call = await raise(
    { message, level: "emergency", distress: true, ...place?.properties },
    place?.geometry ?? null,
  );
  const found = await findFix().catch(() => null);
  if (!found || !improves(found, sent)) return;
  const base = applyEdit(undefined, call)?.versions ?? {};
  await enqueue(call.mode, call, { kind: "change", ...placeOf(found), base });
}

function positionNote(): string {
  const fix = ownPosition.value;
  if (!fix) return t("distress.withoutPosition");
  if (fix.source === "box") return t("distress.withBoxPosition");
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
    locateUnasked();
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
