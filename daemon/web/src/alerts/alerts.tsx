// Alerts stop the work in hand until this user has acknowledged them.
import { useEffect, useState } from "preact/hooks";
import { collectionUrl, reachable } from "../core/api";
import { formatAge, formatTime } from "../core/format";
import { useAction, useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { ALERTS, layerOf } from "../core/layers";
import { go, mode, refText } from "../core/route";
import { myName } from "../core/session";
import type { Feature, Mode } from "../core/types";
import { newUuid } from "../core/uuid";
import { MapSymbol } from "../map/symbol";
import { allWithUnsent, enqueue, submit, wasSent } from "../offline/outbox";
import { freshness } from "../offline/reads";
import { Button, Choices, Failure, Form, Input, Note, type Option } from "../ui/controls";
import { Dialog, DrillBadge } from "../ui/dialog";
import { toast } from "../ui/toast";
import { beep } from "./sound";

const LEVELS = ["emergency", "warning", "info"] as const;
type Level = (typeof LEVELS)[number];
const PITCHES: Record<Level, number[]> = {
  emergency: [1320, 880, 1320, 880, 1320, 880],
  warning: [880, 660, 880],
  info: [660, 880],
};
const REPEAT_MS = 2_500;

type Alert = Feature & { mode: Mode; level: Level; unsent: boolean };

// Bridges the moment between the outbox sending an acknowledgement and the box's list showing it.
const acknowledgedHere = new Set<string>();

export function useAlerts(inMode: Mode | null): Alert[] {
  const { data, stale } = useGet<{ features: Feature[] }>(
    inMode && `${collectionUrl(inMode, ALERTS)}/items?limit=10000`,
    inMode && freshness(inMode, [ALERTS]),
  );
  if (!inMode) return [];
  const held = (!stale && data?.features) || [];
  const heldIds = new Set(held.map(({ id }) => id));
  return allWithUnsent(inMode, ALERTS, held)
    .map((feature) => ({
      ...feature,
      mode: inMode,
      unsent: !heldIds.has(feature.id),
      level: LEVELS.find((level) => level === feature.properties.level) ?? "warning",
    }))
    .sort((a, b) => (b.updated ?? "").localeCompare(a.updated ?? ""));
}

async function acknowledge(inMode: Mode, id: string): Promise<void> {
  // Before the write: even a tablet whose storage is full must be able to stop the siren.
  acknowledgedHere.add(`${myName.value} ${inMode} ${id}`);
  await enqueue(inMode, { layer: ALERTS, id }, { kind: "acknowledge" });
}

/** One that this tablet has not yet sent must not cover the button that gets it sent. */
function isOpen(alert: Alert): boolean {
  return (
    !alert.unsent &&
    !alert.acknowledged?.some(({ name }) => name === myName.value) &&
    !acknowledgedHere.has(`${myName.value} ${alert.mode} ${alert.id}`)
  );
}

export function AlertText({ alert }: { alert: Alert }) {
  const { message, author } = alert.properties;
  return (
    <>
      <MapSymbol layer={layerOf(ALERTS)} status={alert.level} />
      <span>
        <b>{message}</b>
        <small>
          <DrillBadge of={alert.mode} />
          {alert.mode === "live" && mode.value === "drill" && <em class="tag danger">{t("alert.notADrill")}</em>}
          {[
            t(`choice.${alert.level}`),
            author,
            alert.updated && `${formatTime(alert.updated)} (${formatAge(alert.updated)})`,
          ]
            .filter(Boolean)
            .join(" · ")}
        </small>
      </span>
    </>
  );
}

/** A real alert also interrupts a drill; a drill's alert never interrupts real work. */
export function AlertInterruption() {
  const all = [...useAlerts("live"), ...useAlerts(mode.value === "drill" ? "drill" : null)];
  const open = all.filter(isOpen).sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));
  const level = open[0]?.level;
  const action = useAction();
  useEffect(() => {
    if (!level) return;
    beep(PITCHES[level]);
    const timer = setInterval(() => beep(PITCHES[level]), REPEAT_MS);
    return () => clearInterval(timer);
  }, [level]);
  if (!level) return null;
  const live = open.some((alert) => alert.mode === "live");
  return (
    <Dialog title={t(`alert.${level}`)} class={`alert ${level}`} badge={<DrillBadge of={live ? "live" : "drill"} />}>
      <div class="alert-list">
        {open.map((alert) => (
          <div key={alert.id} class="entry">
            <AlertText alert={alert} />
          </div>
        ))}
      </div>
      <Button
        kind="primary"
        class="huge"
        icon="check"
        onClick={() => action.run(() => Promise.all(open.map((alert) => acknowledge(alert.mode, alert.id))))}
      >
        {t(open.length > 1 ? "alert.acknowledgeAll" : "alert.acknowledge", { n: open.length })}
      </Button>
    </Dialog>
  );
}

export function AlertHistory({ onOpen }: { onOpen: () => void }) {
  const open = (id: string) => {
    onOpen();
    go({ page: "", open: refText({ layer: ALERTS, id }) });
  };
  const alerts = useAlerts(mode.value);
  return (
    <>
      {alerts.length > 0 && <h3>{t("alert.history")}</h3>}
      {alerts.slice(0, 20).map((alert) => (
        <Button key={alert.id} class="entry" onClick={() => open(alert.id)}>
          <AlertText alert={alert} />
          <em class="tag">{t("alert.acknowledgedCount", { n: alert.acknowledged?.length ?? 0 })}</em>
        </Button>
      ))}
    </>
  );
}

export function SendAlert({ onClose }: { onClose: () => void }) {
  const [level, setLevel] = useState<Level>("warning");
  const [message, setMessage] = useState("");
  const action = useAction();
  const send = async () => {
    const id = newUuid();
    acknowledgedHere.add(`${myName.value} ${mode.value} ${id}`);
    await submit(mode.value, { layer: ALERTS, id }, { kind: "create", properties: { message, level }, geometry: null });
    const taken = wasSent(id);
    await acknowledge(mode.value, id);
    // One that still waits has a notice of its own, which says why.
    if (taken) toast(t("alert.sent"));
    else if (!reachable.value) toast(t("form.savedOnTablet"));
    onClose();
  };
  const levels = LEVELS.map(
    (each): Option<Level> => [
      each,
      <>
        <MapSymbol layer={layerOf(ALERTS)} status={each} />
        {t(`choice.${each}`)}
      </>,
    ],
  );
  return (
    <Dialog title={t("alert.send")} onClose={onClose}>
      <Form onSubmit={() => action.run(send)}>
        {!reachable.value && <Note tone="danger">{t("alert.offline")}</Note>}
        <Choices label={t("alert.level")} options={levels} value={level} onChange={setLevel} />
        <Choices
          label={t("alert.phrases")}
          options={t("alert.phraseList")
            .split("|")
            .map((phrase) => [phrase, phrase])}
          value={message}
          onChange={setMessage}
        />
        <Input label={t("alert.message")} lines={2} required value={message} onInput={setMessage} />
        <Failure error={action.error} />
        <Button submit kind="danger" icon="siren" disabled={action.busy}>
          {t("alert.sendToAll")}
        </Button>
      </Form>
    </Dialog>
  );
}
