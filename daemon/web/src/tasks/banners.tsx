// Under the top bar, and only while there is something to say.
import { useEffect, useLayoutEffect } from "preact/hooks";
import { t } from "../core/i18n";
import { TASKS } from "../core/layers";
import { counts, status } from "../core/live";
import { mode, part } from "../core/route";
import { myUnit } from "../core/session";
import { editsOf } from "../offline/outbox";
import { useItems } from "../offline/reads";
import { Icon } from "../ui/controls";
import { myTasks, needsAttention, realTasks, showTasks, taskFeed, taskOf, tasks } from "./data";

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

function RealTaskFeed({ count }: { count: number }) {
  const { data } = useItems(TASKS, { detail: true }, count, "live");
  useLayoutEffect(() => {
    realTasks.value = (data ?? []).map((each) => taskOf("live", each)).filter(({ unit }) => unit === myUnit.value);
  });
  useEffect(
    () => () => {
      realTasks.value = [];
    },
    [],
  );
  return null;
}

/** A real task also reaches a drill; a drill's task never reaches real work. */
function RealFeed() {
  const count = counts.value.live[TASKS] ?? 0;
  return mode.value === "drill" && count > 0 ? <RealTaskFeed count={count} /> : null;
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
  const real = realTasks.value.filter(({ open }) => open).length;
  const banner = (tone: string, section: string, text: string, inMode = mode.value) => (
    <button type="button" class={`banner ${tone}`} onClick={() => showTasks(inMode, section)}>
      <Icon name="task" />
      {text}
    </button>
  );
  if (part.page.value === "tasks") return null;
  return (
    <div class="warnings">
      {real > 0 && banner("task-banner", "myTasks", t("task.realBanner", { n: real }), "live")}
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
      <RealFeed />
      <Banners />
    </>
  );
}
