// Each unit's tasks, position, last contact and unanswered alerts.
import { alerts, inForce, silentUnits } from "../alerts/data";
import { reachable } from "../core/api";
import { ageMs, formatAge, MINUTE } from "../core/format";
import { t } from "../core/i18n";
import { CALL_ANSWERS, DEVICES, layerOf, MESSAGES, TASKS } from "../core/layers";
import type { Feature } from "../core/types";
import { centreOf, formatMgrs } from "../map/geo";
import { POSITION_STALE_MS } from "../map/styles";
import { MapSymbol } from "../map/symbol";
import { useUnits } from "../messages/data";
import { useItems } from "../offline/reads";
import { knowsUnit, STATUS, taskFeed, tasks } from "../tasks/data";
import { StatusTag } from "../tasks/entry";
import { taskTitle } from "../tasks/kinds";
import { classes, Failure, Note } from "../ui/controls";
import { LinkedText } from "../ui/linked-text";

const TASKS_SHOWN = 3;

/** A time in the future comes from a wrong clock, and must not make a silent unit look fresh. */
function latest(times: unknown[]): string | undefined {
  const sound = times.filter((time): time is string => typeof time === "string" && ageMs(time) > -5 * MINUTE);
  return sound.sort((a, b) => Date.parse(a) - Date.parse(b)).at(-1);
}

function lastContact(unit: string, devices: Feature[], messages: Feature[], answers: Feature[]): string | undefined {
  const own = ({ properties }: Feature) => properties.account === unit;
  const receipts = [...tasks.value, ...messages].flatMap(({ acknowledged = [] }) => acknowledged);
  const answered = tasks.value.filter(
    (task) => task.unit === unit && ![STATUS.issued, STATUS.withdrawn].includes(task.status),
  );
  return latest([
    ...devices.filter(own).map(({ updated }) => updated),
    ...messages.filter(own).map(({ properties }) => properties.sent),
    ...[...alerts.value, ...tasks.value].filter(own).map(({ issued }) => issued),
    ...alerts.value
      .flatMap(({ acknowledged = [] }) => acknowledged)
      .map(({ account, time }) => account === unit && time),
    ...receipts.map(({ name, time }) => name === unit && time),
    // A version begins with its stamp.
    ...answered
      .flatMap(({ versions }) => versions?.status ?? [])
      .map((version) => new Date(Number.parseInt(version, 10)).toJSON()),
    ...answers.map(({ properties }) => properties.unit === unit && properties.answered),
  ]);
}

function Age({ time }: { time: string }) {
  return <span class={classes(ageMs(time) > POSITION_STALE_MS && "tag caution")}>{formatAge(time)}</span>;
}

/** It needs no touch, and so also serves a wall. */
export function UnitBoard() {
  const [devices, messages, answers] = [useItems(DEVICES), useItems(MESSAGES), useItems(CALL_ANSWERS)];
  const row = (unit: string) => {
    const open = tasks.value.filter((task) => task.open && task.unit === unit);
    const own = (devices.data ?? []).filter(({ properties, geometry }) => geometry && properties.account === unit);
    const newest = latest(own.map(({ updated }) => updated));
    const device = own.find(({ updated }) => updated === newest) ?? own[0];
    const contact = lastContact(unit, own, messages.data ?? [], answers.data ?? []);
    const unanswered = inForce.value.filter((alert) => !alert.unsent && silentUnits(alert).includes(unit));
    return (
      <tr key={unit}>
        <th scope="row">
          {device && <MapSymbol layer={layerOf(DEVICES)} agency={device.properties.agency} />}
          {unit}
        </th>
        <td data-label={t("unit.tasks")}>
          {open.slice(0, TASKS_SHOWN).map((task) => (
            <div key={task.id}>
              {taskTitle(task)} <StatusTag task={task} />
            </div>
          ))}
          {open.length > TASKS_SHOWN && <small>{t("unit.moreTasks", { n: open.length - TASKS_SHOWN })}</small>}
          {open.length === 0 &&
            t(taskFeed.value.list && !taskFeed.value.error && knowsUnit(unit, TASKS) ? "unit.none" : "unit.unknown")}
        </td>
        <td data-label={t("unit.position")}>
          {device?.geometry ? <LinkedText text={formatMgrs(centreOf(device.geometry))} /> : t("unit.unknown")}{" "}
          {device?.updated && <Age time={device.updated} />}
        </td>
        <td data-label={t("unit.contact")}>{contact ? <Age time={contact} /> : t("unit.unknown")}</td>
        <td data-label={t("unit.alerts")}>
          {unanswered.map(({ id, message }) => (
            <em key={id} class="tag danger">
              {message}
            </em>
          ))}
          {unanswered.length === 0 && t("unit.none")}
        </td>
      </tr>
    );
  };
  return (
    <>
      {!reachable.value && <Note tone="caution">{t("alert.oldNews")}</Note>}
      <Failure error={taskFeed.value.error ?? devices.error} />
      <table class="grid unit-board" aria-label={t("unitBoard.title")}>
        <thead>
          <tr>
            {(["name", "tasks", "position", "contact", "alerts"] as const).map((column) => (
              <th key={column} scope="col">
                {t(`unit.${column}`)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{useUnits().map(({ name }) => row(name))}</tbody>
      </table>
    </>
  );
}
