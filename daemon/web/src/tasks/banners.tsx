// Under the top bar, and only while there is something to say.
import { useEffect, useLayoutEffect } from "preact/hooks";
import { t } from "../core/i18n";
import { TASKS } from "../core/layers";
import { counts, status } from "../core/live";
import { go, mode, part } from "../core/route";
import { myUnit } from "../core/session";
import { editsOf } from "../offline/outbox";
import { useItems } from "../offline/reads";
import { Icon } from "../ui/controls";
import { myTasks, needsAttention, taskFeed, taskOf, tasks } from "./data";

function TaskFeed({ count }: { count: number }) {
  const inMode = mode.value;
  // Receipts change where a task is held without changing the task. The count is for an event that was lost.
  const watched = part.page.value === "tasks" || part.open.value !== "";
  const receipts = watched && JSON.stringify(status.value?.replication.edits);
  const { data, error } = useItems(TASKS, { detail: true }, `${count} ${receipts}`);
  useLayoutEffect(() => {
    const list = data?.map((each) => taskOf(inMode, each)).sort((a, b) => Date.parse(a.issued) - Date.parse(b.issued));
    taskFeed.value = { list, error };
  });
  return null;
}

function NoTasks() {
  useEffect(() => {
    taskFeed.value = { list: [] };
  }, []);
  return null;
}

function Feed() {
  const count = counts.value[mode.value][TASKS] ?? 0;
  return count > 0 || editsOf(mode.value, TASKS).length > 0 ? <TaskFeed count={count} /> : <NoTasks />;
}

function Banners() {
  const mine = myTasks.value.length;
  const troubled = tasks.value.filter((task) => task.from === myUnit.value && needsAttention(task)).length;
  const banner = (tone: string, section: string, text: string) => (
    <button type="button" class={`banner ${tone}`} onClick={() => go({ page: "tasks", section, thread: "" })}>
      <Icon name="task" />
      {text}
    </button>
  );
  if (part.page.value === "tasks") return null;
  return (
    <div class="warnings">
      {mine > 0 && banner("task-banner", "myTasks", t("task.mineBanner", { n: mine }))}
      {troubled > 0 && banner("caution", "allTasks", t("task.troubleBanner", { n: troubled }))}
    </div>
  );
}

/** Also keeps `tasks` current. Mount it once. */
export function TaskBanners() {
  return (
    <>
      <Feed />
      <Banners />
    </>
  );
}
