// One task, as lists and cards show it.
import { intentToSet } from "../card/cells";
import { FromHere } from "../card/from-here";
import { WhereaboutsChip } from "../card/whereabouts";
import { ageMs, formatDuration, formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { TASKS } from "../core/layers";
import { go, refText } from "../core/route";
import { editable } from "../core/screens";
import { myUnit } from "../core/session";
import { submit } from "../offline/outbox";
import { useFeature } from "../offline/reads";
import { Button, classes, Failure, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import {
  colleaguesOf,
  isDisputed,
  isLeftOver,
  isOverdue,
  needsAttention,
  rivalsOf,
  STATUS,
  setTaskStatus,
  type Task,
} from "./data";
import { taskStatusLabel, taskTitle } from "./kinds";

const ANSWERS = [STATUS.accepted, STATUS.underWay, STATUS.done, STATUS.declined];

export function showTask({ id }: { id: string }): void {
  go({ page: "tasks", thread: id });
}

export function StatusTag({ task }: { task: Task }) {
  const tone = task.status === STATUS.done ? "safe" : task.open && task.status !== STATUS.issued && "caution";
  return (
    <>
      <em class={classes("tag", tone)}>{taskStatusLabel(task.kind, task.status)}</em>
      {isOverdue(task) && (
        <em class="tag danger">{t("task.overdue", { span: formatDuration(Math.max(0, ageMs(task.issued))) })}</em>
      )}
      {isLeftOver(task) && <em class="tag danger">{t("task.leftOver")}</em>}
      {rivalsOf(task).length > 0 && <em class="tag danger">{t("task.doubled")}</em>}
      {isDisputed(task) && <em class="tag danger">{t("conflict.mark")}</em>}
    </>
  );
}

/** Reaching another box is not reaching the unit. After the answer, it is the answer whose way is shown. */
function Delivery({ task }: { task: Task }) {
  const shown = task.acknowledged?.find(({ name }) => name === task.unit);
  if (task.status !== STATUS.issued || task.unit === myUnit.value) return <WhereaboutsChip feature={task} />;
  if (shown) return <span class="tag safe">{t("task.shown", { time: formatTime(shown.time) })}</span>;
  return (
    <>
      <WhereaboutsChip feature={task} />
      <span class="tag">{t("task.notShown")}</span>
    </>
  );
}

/** The subject may have been moved since the task was issued. */
function Way({ task }: { task: Task }) {
  const geometry = useFeature(task.about).data?.geometry ?? task.geometry;
  return geometry && <FromHere geometry={geometry} />;
}

interface Props {
  task: Task;
  /** On the subject's card, which has its name and place already. */
  onCard?: boolean;
  /** On the task's own page, where anyone may enter an answer that came by radio. */
  whole?: boolean;
}

export function TaskEntry({ task, onCard, whole }: Props) {
  const action = useAction();
  const { about, kind, status } = task;
  const mine = task.unit === myUnit.value;
  const rivals = rivalsOf(task);
  const set = (next: string) => () => action.run(async () => next !== status && setTaskStatus(task, next));
  const withdraw = async () => {
    if (!task.open || (await confirmed(t("task.withdrawQuestion", { unit: task.unit }), t("task.withdraw"))))
      await setTaskStatus(task, STATUS.withdrawn);
  };
  const keepBoth = () => {
    const beside = colleaguesOf(task).map(({ unit }) => unit);
    return submit(task.mode, { layer: TASKS, id: task.id }, intentToSet(task, { beside: beside.sort().join("\n") }));
  };
  const mayAnswer = editable.value && status !== STATUS.withdrawn && (whole || (mine && task.open));
  const mayWithdraw = editable.value && (task.open || isLeftOver(task)) && (whole || (!mine && needsAttention(task)));
  return (
    <article
      class={classes("box stack tight task", needsAttention(task) && "troubled")}
      aria-label={`${task.unit} ${taskTitle(task)}`}
    >
      <div class="row">
        <b>{taskTitle(onCard ? { kind, name: "" } : task)}</b>
        <span>{`→ ${task.unit}`}</span>
        <StatusTag task={task} />
      </div>
      {task.text && <p class="task-text">{task.text}</p>}
      {rivals.length > 0 && (
        <Note tone="danger">
          {t("task.doubledWith", {
            units: rivals.map(({ unit, from }) => `${unit} (${t("task.from", { unit: from })})`).join(", "),
          })}
        </Note>
      )}
      <div class="row">
        <small>{`${t("task.from", { unit: task.from })} · ${formatTime(task.issued)}`}</small>
        <Delivery task={task} />
      </div>
      {mine && task.open && !onCard && <Way task={task} />}
      {mayAnswer && (
        <fieldset class="row fill task-answers" aria-label={t("task.answer")} disabled={action.busy}>
          {(kind.answers ? Object.keys(kind.answers) : ANSWERS).map((each) => (
            <Button key={each} pressed={each === status} onClick={set(each)}>
              {taskStatusLabel(kind, each)}
            </Button>
          ))}
        </fieldset>
      )}
      <Failure error={action.error} />
      <div class="row">
        {about && !onCard && (
          <Button icon="map" onClick={() => go({ page: "", section: "", thread: "", open: refText(about) })}>
            {t("message.openCard")}
          </Button>
        )}
        {!whole && (
          <Button icon="message" onClick={() => showTask(task)}>
            {t("task.details")}
          </Button>
        )}
        {editable.value && rivals.length > 0 && (
          <Button onClick={() => action.run(keepBoth)}>{t("task.keepBoth")}</Button>
        )}
        {mayWithdraw && <Button onClick={() => action.run(withdraw)}>{t("task.withdraw")}</Button>}
      </div>
    </article>
  );
}
