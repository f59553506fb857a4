import { useState } from "preact/hooks";
import { t } from "../core/i18n";
import { SEARCH_AREAS } from "../core/layers";
import { part } from "../core/route";
import { mayChange } from "../core/screens";
import type { Feature, FeatureRef } from "../core/types";
import { SearchAreaPart } from "../search/on-card";
import { Button } from "../ui/controls";
import { AssignDialog } from "./assign";
import { needsAttention, STATUS, tasksAbout } from "./data";
import { TaskEntry } from "./entry";
import { kindsFor } from "./kinds";

/** For the top of a card. Settling a conflict over its unit would call no unit back, so these come before that. */
export function TroubledTasks({ of }: { of: FeatureRef }) {
  const shown = part.at.value ? [] : tasksAbout(of).filter(needsAttention);
  return (
    <>
      {shown.map((task) => (
        <TaskEntry key={task.id} task={task} onCard />
      ))}
    </>
  );
}

/** A feature's other tasks, and the button that gives it one if some kind of task is made for its layer. */
export function CardTasks({ of, feature }: { of: FeatureRef; feature: Feature }) {
  const [assigning, setAssigning] = useState(false);
  if (part.at.value) return null;
  const assignable = mayChange(of.layer) && !feature.deleted && kindsFor(of.layer).some(({ subjects }) => subjects);
  const shown = tasksAbout(of).filter((task) => task.status !== STATUS.withdrawn && !needsAttention(task));
  return (
    <>
      {shown.map((task) => (
        <TaskEntry key={task.id} task={task} onCard />
      ))}
      {assignable && (
        <Button icon="task" onClick={() => setAssigning(true)}>
          {t("task.assign")}
        </Button>
      )}
      {of.layer === SEARCH_AREAS && <SearchAreaPart area={feature} />}
      {assigning && <AssignDialog subjects={[{ layer: of.layer, feature }]} onClose={() => setAssigning(false)} />}
    </>
  );
}
