// Alarms tell of what others added and changed, and never interrupt.
import { effect } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { draft } from "../card/draft";
import { boxNow } from "../core/clock";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { ALERTS, DEVICES, isRecordLayer, layerOf, layerTitle } from "../core/layers";
import { onChange, status } from "../core/live";
import { go, mode, refText } from "../core/route";
import { myName, session } from "../core/session";
import { stored } from "../core/stored";
import type { ChangeEvent } from "../core/types";
import { MapSymbol } from "../map/symbol";
import { justEdited } from "../offline/outbox";
import { tasksAbout } from "../tasks/data";
import { Button, Check } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { toast } from "../ui/toast";
import { startSayingSent } from "./actions";
import { boardOpen } from "./board";
import { forgetAlerts } from "./data";

const KEPT = 100;
// An import or a reset comes from another box in many parts, each with its own count.
const SAME_BATCH_MS = 10_000;

type Alarm = ChangeEvent & { time: number; serial: number };

const alarms = stored<Alarm[]>("alarms", []);
export const unreadAlarms = stored("unread-alarms", 0);
const announce = stored("announce-changes", true);

function describe({ layer, count, features: [first] }: Alarm): string {
  const values = { layer: layerTitle(layerOf(layer)), n: count, author: first?.author ?? "" };
  if (count > 1 || !first) return t("alarm.many", values);
  return t(first.deleted ? "alarm.deleted" : first.created ? "alarm.created" : "alarm.changed", values);
}

function open({ layer, count, features: [first] }: Alarm): void {
  go(
    count === 1 && first
      ? { page: "", open: refText({ layer, id: first.id }) }
      : { page: "", menu: "", layer, open: "", view: "list", where: "", sort: "" },
  );
}

/** The name is not enough, for another unit may have a namesake. Imports and resets do not pass through the outbox. */
function isOwn({ layer, count, features }: ChangeEvent): boolean {
  const edited = (id: string) => [{ id }, ...tasksAbout({ layer, id })].some((each) => justEdited(each.id));
  const madeHere = (id: string, node: string) => edited(id) || (count > 1 && node === status.peek()?.name);
  return features.length > 0 && features.every(({ id, author, node }) => author === myName.value && madeHere(id, node));
}

function earlierPart({ mode: inMode, layer, count, features }: ChangeEvent): Alarm | undefined {
  const last = alarms.value.find((alarm) => alarm.mode === inMode && alarm.layer === layer);
  if (!last || (last.count === 1 && count === 1) || boxNow() - last.time > SAME_BATCH_MS) return undefined;
  return last.features[0]?.author === features[0]?.author ? last : undefined;
}

export function startAlarms(): void {
  startSayingSent();
  effect(() => {
    if (session.value) return;
    forgetAlerts();
    alarms.value = [];
    unreadAlarms.value = 0;
  });
  onChange((event) => {
    if (isOwn(event) || event.mode !== mode.value || event.layer === ALERTS || event.layer === DEVICES) return;
    if (isRecordLayer(event.layer)) return;
    const earlier = earlierPart(event);
    const count = event.count + (earlier?.count ?? 0);
    const alarm = {
      ...event,
      features: event.features.slice(0, 1),
      count,
      time: boxNow(),
      serial: (alarms.value[0]?.serial ?? 0) + 1,
    };
    alarms.value = [alarm, ...alarms.value.filter((each) => each !== earlier)].slice(0, KEPT);
    if (!earlier || unreadAlarms.value === 0) unreadAlarms.value = Math.min(KEPT, unreadAlarms.value + 1);
    // Someone filling in a form has no use for a button that leads away from it.
    if (announce.value && !draft.value) toast(describe(alarm), { label: t("alarm.show"), run: () => open(alarm) });
  });
}

export function AlarmDialog({ onClose }: { onClose: () => void }) {
  useEffect(() => {
    unreadAlarms.value = 0;
  }, [alarms.value]);
  const choose = (alarm: Alarm) => {
    onClose();
    open(alarm);
  };
  const showAlerts = () => {
    onClose();
    boardOpen.value = true;
  };
  const shown = alarms.value.filter((alarm) => alarm.mode === mode.value);
  return (
    <Dialog title={t("alarm.title")} onClose={onClose}>
      <Button icon="siren" onClick={showAlerts}>
        {t("alert.showAll")}
      </Button>
      <Check checked={announce.value} onChange={(on) => (announce.value = on)}>
        {t("alarm.announce")}
      </Check>
      {shown.length === 0 && <p class="hint">{t("alarm.none")}</p>}
      {shown.map((alarm) => (
        <Button key={alarm.serial} class="entry" onClick={() => choose(alarm)}>
          <MapSymbol layer={layerOf(alarm.layer)} />
          <span>
            {describe(alarm)}
            <small>{formatTime(alarm.time)}</small>
          </span>
        </Button>
      ))}
    </Dialog>
  );
}
