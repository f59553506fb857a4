import { signal } from "@preact/signals";
import { useMemo, useRef, useState } from "preact/hooks";
import { boxNow } from "../core/clock";
import { DAY, formatDuration, fromLocalInput, HOUR, MINUTE, toLocalInput } from "../core/format";
import { t } from "../core/i18n";
import { adjust, part } from "../core/route";
import { Button, classes, Select } from "../ui/controls";

const SPANS_MS = [HOUR, 6 * HOUR, DAY, 3 * DAY, 14 * DAY];
// The map follows the finger at this pace. Safari refuses more than about three changes of the URL a second.
const DRAG_STEP_MS = 400;

const opened = signal(false);

export function showTimeSlider(): void {
  opened.value = true;
}

function Slider() {
  const at = part.at.value;
  // Fixed while the slider is open, or the track would move under the finger.
  const end = useMemo(() => Math.ceil(boxNow() / MINUTE) * MINUTE, []);
  const [chosenSpan, setSpan] = useState(6 * HOUR);
  const [dragged, setDragged] = useState<number | null>(null);
  const time = dragged ?? (at ? Date.parse(at) : end);
  const span = SPANS_MS.find((each) => each >= chosenSpan && end - each <= time) ?? chosenSpan;
  const show = (value: number) => adjust({ at: value >= end ? "" : new Date(value).toISOString() });
  const shownAt = useRef(0);
  const drag = (value: number) => {
    setDragged(value);
    if (performance.now() - shownAt.current < DRAG_STEP_MS) return;
    shownAt.current = performance.now();
    show(value);
  };
  const commit = (value: number) => {
    show(value);
    setDragged(null);
  };
  const leave = () => {
    opened.value = false;
    adjust({ at: "" });
  };
  return (
    <section class={classes("time-slider", at && "past")} aria-label={t("past.title")}>
      <b>{t(at ? "past.showing" : "past.hint")}</b>
      <input
        type="datetime-local"
        aria-label={t("past.time")}
        value={toLocalInput(time)}
        onChange={(event) => adjust({ at: fromLocalInput(event.currentTarget.value) ?? "" })}
      />
      <Select
        bare
        label={t("past.span")}
        options={SPANS_MS.map((each) => [String(each), formatDuration(each)])}
        value={String(span)}
        onChange={(each) => setSpan(Number(each))}
      />
      <input
        type="range"
        aria-label={t("past.title")}
        min={end - span}
        max={end}
        step={MINUTE}
        value={time}
        onInput={(event) => drag(Number(event.currentTarget.value))}
        onChange={(event) => commit(Number(event.currentTarget.value))}
      />
      <Button kind="primary" onClick={leave}>
        {t("past.leave")}
      </Button>
    </section>
  );
}

export function TimeSlider() {
  return opened.value || part.at.value ? <Slider /> : null;
}
