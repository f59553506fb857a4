// An alert stops the work in hand until it has been acknowledged on this device.
import { Fragment } from "preact";
import { useEffect } from "preact/hooks";
import { t } from "../core/i18n";
import { part } from "../core/route";
import { mayEdit, myName, myUnit } from "../core/session";
import { TaskInterruption } from "../tasks/interruption";
import { Button } from "../ui/controls";
import { Dialog, DrillBadge } from "../ui/dialog";
import { CallAnswers } from "../units/answer";
import { acknowledge } from "./actions";
import { AlertBoard } from "./board";
import { type Alert, inForce, isForMe, type Level, useAlertFeed } from "./data";
import { setStage, stageOf } from "./heard";
import { beep } from "./sound";
import { AlertText } from "./text";

const PITCHES: Record<Level, number[]> = {
  emergency: [1320, 880, 1320, 880, 1320, 880],
  warning: [880, 660, 880],
  info: [660, 880],
};
const REPEAT_MS = 2_500;

/** One that this tablet has not yet sent must not cover the button that gets it sent. */
function mustSound(alert: Alert): boolean {
  return !alert.unsent && isForMe(alert) && (stageOf(alert) ?? "sounded") === "sounded";
}

function Sounding({ open, first }: { open: Alert[]; first: Alert }) {
  const { level, distress } = first;
  const ids = open.map(({ id }) => id).join();
  useEffect(() => {
    beep(PITCHES[level]);
    const timer = setInterval(() => beep(PITCHES[level]), REPEAT_MS);
    return () => clearInterval(timer);
  }, [level]);
  useEffect(() => {
    for (const alert of open) if (!stageOf(alert)) setStage(alert, "sounded");
  }, [ids]);
  // Acknowledging a call gives no answer, so it must not be the obvious button.
  const onlyCalls = mayEdit.value && open.every(({ properties }) => properties.call);
  const live = open.some((alert) => alert.mode === "live");
  return (
    <Dialog
      title={t(distress ? "distress.title" : `alert.${level}`)}
      class={`alert ${level}`}
      badge={<DrillBadge of={live ? "live" : "drill"} />}
    >
      <div class="alert-list">
        {open.map((alert) => (
          <Fragment key={alert.id}>
            <AlertText alert={alert} onLeave={() => acknowledge(alert)} />
            {alert.properties.call && mayEdit.value && (
              <CallAnswers
                call={alert}
                who={{ unit: myUnit.value, name: myName.value }}
                onAnswered={() => acknowledge(alert)}
              />
            )}
          </Fragment>
        ))}
      </div>
      {/* The key makes it ignore touches afresh, so that an alert that has just come is not acknowledged unread. */}
      <Button
        key={ids}
        kind={onlyCalls ? "plain" : "primary"}
        class={onlyCalls ? undefined : "huge"}
        icon="check"
        onClick={() => Promise.all(open.map(acknowledge))}
      >
        {t(open.length > 1 ? "alert.acknowledgeAll" : "alert.acknowledge", { n: open.length })}
      </Button>
    </Dialog>
  );
}

export function AlertInterruption() {
  useAlertFeed();
  // Nobody is at a wall to answer, and the wall shows every alert and task.
  if (part.page.value === "wall") return null;
  const open = inForce.value.filter(mustSound);
  return (
    <>
      <AlertBoard />
      {open[0] ? <Sounding open={open} first={open[0]} /> : <TaskInterruption />}
    </>
  );
}
