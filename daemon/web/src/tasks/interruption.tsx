// A new task, or the withdrawal of one, stops the work in hand on each of its unit's devices.
import { useEffect } from "preact/hooks";
import { setStage, stageOf } from "../alerts/heard";
import { beep } from "../alerts/sound";
import { FromHere } from "../card/from-here";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { TASKS } from "../core/layers";
import { mode } from "../core/route";
import { mayEdit, myUnit } from "../core/session";
import { enqueue } from "../offline/outbox";
import { Button, Failure } from "../ui/controls";
import { Dialog, DrillBadge } from "../ui/dialog";
import { realTasks, STATUS, setTaskStatus, showTasks, type Task, tasks } from "./data";
import { taskStatusLabel, taskTitle } from "./kinds";

const PITCHES = [660, 990, 660, 990];
const REPEAT_MS = 5_000;

function useCalling(shown: Task[]): string {
  const ids = shown.map(({ id }) => id).join();
  useEffect(() => {
    beep(PITCHES);
    const timer = setInterval(() => beep(PITCHES), REPEAT_MS);
    return () => clearInterval(timer);
  }, []);
  return ids;
}

function Told({ shown }: { shown: Task[] }) {
  return (
    <div class="alert-list">
      {shown.map((task) => (
        <div key={task.id} class="stack tight">
          {task.mode !== mode.value && task.mode === "live" && <em class="tag danger">{t("task.real")}</em>}
          <b>{taskTitle(task)}</b>
          <p class="task-text">{task.text}</p>
          <small>{t("task.from", { unit: task.from })}</small>
          {shown.length === 1 && task.open && task.geometry && <FromHere geometry={task.geometry} />}
        </div>
      ))}
    </div>
  );
}

function NewTasks({ shown }: { shown: Task[] }) {
  const ids = useCalling(shown);
  const action = useAction();
  useEffect(() => {
    for (const task of shown.filter((each) => !stageOf(each))) {
      setStage(task, "sounded");
      enqueue(task.mode, { layer: TASKS, id: task.id }, { kind: "acknowledge" });
    }
  }, [ids]);
  const answer = (status: string) => () =>
    action.run(() => Promise.all(shown.map((task) => setTaskStatus(task, status))));
  const look = () => {
    for (const task of shown) setStage(task, "acknowledged");
    showTasks(shown[0]?.mode ?? mode.value, "myTasks");
  };
  const [first] = shown;
  // An approval is never given in passing.
  const quick = mayEdit.value && !shown.some(({ kind }) => kind.answers);
  return (
    <Dialog title={t("task.new")} class="alert task-alert" badge={<DrillBadge of={first?.mode} />}>
      <Told shown={shown} />
      <Failure error={action.error} />
      {/* The key makes the buttons ignore touches afresh, so that a task that has just come is not answered unread. */}
      <div key={ids} class="stack">
        {quick && (
          <Button kind="primary" class="huge" icon="check" onClick={answer(STATUS.accepted)}>
            {shown.length > 1 ? t("task.acceptAll", { n: shown.length }) : t("task.accept")}
          </Button>
        )}
        <div class="row fill">
          {quick && first && shown.length === 1 && (
            <Button onClick={answer(STATUS.declined)}>{taskStatusLabel(first.kind, STATUS.declined)}</Button>
          )}
          <Button onClick={look}>{t("task.look")}</Button>
        </div>
      </div>
    </Dialog>
  );
}

function WithdrawnTasks({ shown }: { shown: Task[] }) {
  const ids = useCalling(shown);
  const seen = () => {
    for (const task of shown) setStage(task, "over");
  };
  return (
    <Dialog title={t("task.withdrawn")} class="alert warning task-alert" badge={<DrillBadge of={shown[0]?.mode} />}>
      <Told shown={shown} />
      <Button key={ids} kind="primary" class="huge" icon="check" onClick={seen}>
        {t("alert.acknowledge")}
      </Button>
    </Dialog>
  );
}

function interruptionFor(mine: Task[]) {
  const withdrawn = mine.filter((task) => task.status === STATUS.withdrawn && (stageOf(task) ?? "over") !== "over");
  if (withdrawn.length > 0) return <WithdrawnTasks shown={withdrawn} />;
  const fresh = mine.filter((task) => task.status === STATUS.issued && (stageOf(task) ?? "sounded") === "sounded");
  return fresh.length > 0 ? <NewTasks shown={fresh} /> : null;
}

export function TaskInterruption() {
  const mine = tasks.value.filter(({ unit }) => unit === myUnit.value);
  // A device that only learns of a task once it is answered must still hear of its withdrawal.
  useEffect(() => {
    for (const task of [...realTasks.value, ...mine])
      if (task.open && task.status !== STATUS.issued && !stageOf(task)) setStage(task, "acknowledged");
  });
  // Real tasks come first, and never share a dialog with a drill's.
  return interruptionFor(realTasks.value) ?? interruptionFor(mine);
}
