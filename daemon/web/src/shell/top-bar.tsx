import { useState } from "preact/hooks";
import { AlarmDialog, unreadAlarms } from "../alerts/alarms";
import { SendAlert } from "../alerts/alerts";
import { useConflicts } from "../card/conflicts";
import { t } from "../core/i18n";
import { status } from "../core/live";
import { go, mode } from "../core/route";
import { mayEdit, myName } from "../core/session";
import { Button } from "../ui/controls";
import { MainMenu } from "./main-menu";
import { SyncStrip } from "./sync";

export function TopBar() {
  const [dialog, show] = useState<"alarms" | "alert" | "menu" | null>(null);
  const close = () => show(null);
  const conflicts = useConflicts().data?.conflicts.length ?? 0;
  return (
    <header class="top-bar">
      <div class="identity">
        <span class={mode.value === "drill" ? "drill-badge" : "live-badge"}>{t(`mode.${mode.value}`)}</span>
        <span>
          <b>{status.value?.name}</b>
          <small>{myName.value}</small>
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
