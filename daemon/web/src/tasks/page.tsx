import { useState } from "preact/hooks";
import { FeatureConflicts } from "../card/conflicts";
import { t } from "../core/i18n";
import { MESSAGES, TASKS } from "../core/layers";
import { go, part } from "../core/route";
import { editable } from "../core/screens";
import { myUnit } from "../core/session";
import { Compose } from "../messages/compose";
import { isUnread, messageOf, threadsOf } from "../messages/data";
import { useItems } from "../offline/reads";
import { Page, Sections } from "../shell/page";
import { Button, Check, Failure, Note } from "../ui/controls";
import { UnitBoard } from "../units/board";
import { Calls } from "../units/calls";
import { Members } from "../units/members";
import { AssignDialog } from "./assign";
import { myTasks, needsAttention, type Task, taskFeed, tasks } from "./data";
import { TaskEntry } from "./entry";
import { taskTitle } from "./kinds";
import { Letter } from "./letter";

const ENDED_SHOWN = 100;

function TaskList({ all }: { all: Task[] }) {
  const [withEnded, showEnded] = useState(false);
  const { list, error } = taskFeed.value;
  const current = [...all.filter(needsAttention), ...all.filter((task) => task.open && !needsAttention(task))];
  const ended = all.filter((task) => !current.includes(task)).reverse();
  return (
    <>
      <Failure error={error} />
      {list && !error && current.length === 0 && <p class="empty">{t("task.none")}</p>}
      {current.map((task) => (
        <TaskEntry key={task.id} task={task} />
      ))}
      {ended.length > 0 && (
        <Check checked={withEnded} onChange={showEnded}>
          {t("task.showEnded", { n: Math.min(ended.length, ENDED_SHOWN) })}
        </Check>
      )}
      {withEnded && ended.slice(0, ENDED_SHOWN).map((task) => <TaskEntry key={task.id} task={task} />)}
    </>
  );
}

function AllTasks() {
  const [assigning, setAssigning] = useState(false);
  return (
    <>
      {editable.value && (
        <Button kind="primary" icon="add" onClick={() => setAssigning(true)}>
          {t("task.add")}
        </Button>
      )}
      <TaskList all={tasks.value} />
      {assigning && <AssignDialog subjects={[]} onClose={() => setAssigning(false)} />}
    </>
  );
}

/** Its messages are an ordinary thread that has the task's id. */
function TaskThread({ task }: { task: Task }) {
  const { data } = useItems(MESSAGES, { thread: task.id });
  const thread = threadsOf(data ?? []).find(({ id }) => id === task.id);
  const last = thread?.last ?? messageOf({ ...task, properties: { sent: task.issued } });
  const units = [...new Set([task.from, task.unit, ...(thread?.units ?? [])])];
  const unread = thread?.messages.filter(isUnread).length ?? 0;
  return (
    <>
      {thread && (
        <Button class="entry thread" icon="message" onClick={() => go({ page: "messages", section: "" })}>
          <span>
            {t("task.thread", { n: thread.messages.length })}
            <small>{`${last.from}: ${last.properties.text}`}</small>
          </span>
          {unread > 0 && <em class="tag danger">{t("message.unread", { n: unread })}</em>}
        </Button>
      )}
      {editable.value && (
        <Compose
          thread={{
            id: task.id,
            messages: [],
            last,
            subject: taskTitle(task),
            units,
            isPrivate: thread?.isPrivate ?? false,
          }}
        />
      )}
    </>
  );
}

function TaskPage({ id }: { id: string }) {
  const task = tasks.value.find((each) => each.id === id);
  return (
    <Page title={task ? taskTitle(task) : t("tasks.title")} back={{ thread: "" }}>
      {!task && taskFeed.value.list && <Note>{t("card.notFound")}</Note>}
      {task && <TaskEntry task={task} whole />}
      {Boolean(task?.conflicts?.length) && <FeatureConflicts of={{ layer: TASKS, id }} />}
      {task?.kind.letter && <Letter task={task} />}
      {task && <TaskThread task={task} />}
    </Page>
  );
}

const SECTIONS = {
  myTasks: () => <TaskList all={tasks.value.filter(({ unit }) => unit === myUnit.value)} />,
  allTasks: AllTasks,
  unitBoard: UnitBoard,
  calls: Calls,
  members: Members,
};
const NAMES = Object.keys(SECTIONS) as (keyof typeof SECTIONS)[];

/** A post has orders out, and seldom a task of its own. */
function firstSection(): keyof typeof SECTIONS {
  const hasOrders = tasks.value.some((task) => task.from === myUnit.value && (task.open || needsAttention(task)));
  return hasOrders && myTasks.value.length === 0 ? "allTasks" : "myTasks";
}

export function TasksPage() {
  if (part.thread.value) return <TaskPage id={part.thread.value} />;
  const current = NAMES.find((name) => name === part.section.value) ?? firstSection();
  const Shown = SECTIONS[current];
  return (
    <Page title={t("tasks.title")} bar={<Sections label={t("tasks.title")} names={NAMES} current={current} />}>
      <Shown />
    </Page>
  );
}
