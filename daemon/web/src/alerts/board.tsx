// What is in force, who has answered it, and its all-clear.
import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { reachable } from "../core/api";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { ALERTS } from "../core/layers";
import { go } from "../core/route";
import { mayEdit } from "../core/session";
import { editsOf } from "../offline/outbox";
import { Button, Icon, Note } from "../ui/controls";
import { confirmed, Dialog, DrillBadge } from "../ui/dialog";
import { giveAllClear } from "./actions";
import { type Alert, alerts, forgetAlert, inForce, isForMe, isFromMe, silentUnits } from "./data";
import { setStage, stageOf } from "./heard";
import { beep } from "./sound";
import { AlertText } from "./text";

const ALL_CLEAR_CHIME = [880, 660, 520];
// The rest follow as these are dismissed, so that the map keeps its room.
const ALL_CLEARS_SHOWN = 2;

export const boardOpen = signal(false);

function close(): void {
  boardOpen.value = false;
}

function showCalls(): void {
  close();
  go({ page: "tasks", section: "calls", thread: "" });
}

/** With the unit, or a namesake's all-clear would read as the caller's own. */
function endedBy({ ended }: Alert): string {
  return [ended?.account, ended?.name].filter(Boolean).join(" · ");
}

function Answers({ alert }: { alert: Alert }) {
  if (alert.unsent) return <em class="tag danger">{t("alert.notSentYet")}</em>;
  const silent = silentUnits(alert);
  return (
    <>
      {silent.length > 0 && (
        <Note tone="caution">
          <b>{t("alert.silent", { units: silent.join(", ") })}</b>
        </Note>
      )}
      <ul class="answers" aria-label={t("alert.acknowledgedBy")}>
        {alert.acknowledged?.map(({ account, name, time }) => (
          <li key={`${account} ${name}`}>
            <Icon name="check" />
            {`${account ?? t("alert.unknownUnit")} · ${name} · ${formatTime(time)}`}
          </li>
        ))}
      </ul>
    </>
  );
}

function Entry({ alert }: { alert: Alert }) {
  const { ended, message, elsewhere } = alert;
  const clearing = editsOf(alert.mode, ALERTS).some(({ id, kind }) => id === alert.id && kind === "all-clear");
  const clear = async () => {
    if (await confirmed(t("alert.clearQuestion", { message }), t("alert.clearConfirm"))) await giveAllClear(alert);
  };
  return (
    <article class="box stack tight" aria-label={message}>
      {ended && <b>{t(`alert.endedBy.${ended.cause}`, { time: formatTime(ended.time), name: endedBy(alert) })}</b>}
      <AlertText alert={alert} onLeave={close} />
      {elsewhere && <Note tone="caution">{t(ended ? "alert.allClearNotHere" : "alert.notHere")}</Note>}
      <Answers alert={alert} />
      {alert.properties.call && <Button onClick={showCalls}>{t("call.answers")}</Button>}
      {elsewhere && !ended && <Button onClick={() => forgetAlert(alert)}>{t("alert.forget")}</Button>}
      {(!ended || elsewhere) && mayEdit.value && (
        <Button disabled={clearing} onClick={clear}>
          {t("alert.clear")}
        </Button>
      )}
    </article>
  );
}

export function AlertBoard() {
  if (!boardOpen.value) return null;
  const ended = alerts.value.filter((alert) => alert.ended);
  const entry = (alert: Alert) => <Entry key={alert.id} alert={alert} />;
  return (
    <Dialog title={t("alert.inForce")} class="alert-board" onClose={close}>
      {!reachable.value && <Note tone="caution">{t("alert.oldNews")}</Note>}
      {reachable.value && inForce.value.length === 0 && <p class="hint">{t("alert.noneInForce")}</p>}
      {inForce.value.map(entry)}
      {ended.length > 0 && (
        <details open={ended.some(({ elsewhere }) => elsewhere)}>
          <summary>{t("alert.history")}</summary>
          <div class="stack">{ended.map(entry)}</div>
        </details>
      )}
    </Dialog>
  );
}

function AllClear({ alert }: { alert: Alert }) {
  useEffect(() => beep(ALL_CLEAR_CHIME), []);
  return (
    <div class="banner alert-banner over">
      <Icon name="check" />
      <DrillBadge of={alert.mode} />
      <span>{t("alert.allClear", { message: alert.message, name: endedBy(alert) })}</span>
      <Button icon="close" kind="plain" label={t("alert.dismissAllClear")} onClick={() => setStage(alert, "over")} />
    </div>
  );
}

/** Under the top bar: one line for what is in force, and an all-clear for each alert that this device has heard. */
export function AlertBanners() {
  const mine = inForce.value.filter((alert) => !alert.unsent && (isForMe(alert) || isFromMe(alert)));
  const silent = new Set(mine.filter(isFromMe).flatMap(silentUnits)).size;
  const cleared = alerts.value.filter(
    (alert) => alert.ended?.cause === "all_clear" && (stageOf(alert) ?? "over") !== "over",
  );
  const [first] = mine;
  return (
    <>
      {first && (
        <button type="button" class={`banner alert-banner ${first.level}`} onClick={() => (boardOpen.value = true)}>
          <Icon name="siren" />
          <DrillBadge of={first.mode} />
          <span>
            {t(mine.length > 1 ? "alert.bannerMany" : "alert.banner", { n: mine.length, message: first.message })}
          </span>
          {mine.some(({ elsewhere }) => elsewhere) && <em class="tag caution">{t("alert.notHereShort")}</em>}
          {silent > 0 && <em class="tag caution">{t("alert.silentCount", { n: silent })}</em>}
        </button>
      )}
      {cleared.slice(0, ALL_CLEARS_SHOWN).map((alert) => (
        <AllClear key={alert.id} alert={alert} />
      ))}
    </>
  );
}
