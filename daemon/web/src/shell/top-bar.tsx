import { useState } from "preact/hooks";
import { AlarmDialog, unreadAlarms } from "../alerts/alarms";
import { SendAlert } from "../alerts/send";
import { useCaseNumbers } from "../card/case-numbers";
import { useConflicts } from "../card/conflicts";
import { t } from "../core/i18n";
import { status } from "../core/live";
import { go, mode } from "../core/route";
import { isPhone } from "../core/screens";
import { mayEdit, myName } from "../core/session";
import { openIncidents } from "../incident/data";
import { MessagesButton } from "../messages/button";
import { Button } from "../ui/controls";
import { MainMenu } from "./main-menu";
import { SyncStrip } from "./sync";

export function TopBar() {
  const [dialog, show] = useState<"alarms" | "alert" | "menu" | null>(null);
  const close = () => show(null);
  useCaseNumbers();
  const conflicts = useConflicts().data?.conflicts.length ?? 0;
  const incident = openIncidents.value.map(({ name }) => name).join(" / ");
  // A phone has room for the name only on a line of its own.
  const beside = incident !== "" && !isPhone.value;
  return (
    <header class="top-bar">
      {incident && !beside && <b class="incident-line">{incident}</b>}
      <div class="identity">
        <span class={mode.value === "drill" ? "drill-badge" : "live-badge"}>{t(`mode.${mode.value}`)}</span>
        <span>
          <b>{beside ? incident : status.value?.name}</b>
          <small>{beside ? `${status.value?.name} · ${myName.value}` : myName.value}</small>
        </span>
      </div>
      <SyncStrip />
      <div class="top-actions">
        {conflicts > 0 && (
          <Button
            class="attention"
            icon="conflict"
            label={t("conflict.count", { n: conflicts })}
            onClick={() => go({ page: "conflicts" })}
          >
            <span class="roomy">{t("conflict.short")}</span>
            {conflicts}
          </Button>
        )}
        {mayEdit.value && (
          <Button icon="siren" label={t("alert.send")} onClick={() => show("alert")}>
            <span class="alert-word">{t("alert.short")}</span>
          </Button>
        )}
        <MessagesButton />
        <Button icon="bell" label={t("alarm.title")} onClick={() => show("alarms")}>
          {unreadAlarms.value > 0 && <span class="count">{unreadAlarms.value}</span>}
        </Button>
        <Button icon="menu" label={t("shell.menu")} onClick={() => show("menu")} />
      </div>
      {dialog === "alarms" && <AlarmDialog onClose={close} />}
      {dialog === "alert" && <SendAlert onClose={close} />}
      {dialog === "menu" && <MainMenu onClose={close} />}
    </header>
  );
}
