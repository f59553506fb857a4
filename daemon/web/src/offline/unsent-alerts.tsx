// Whoever raised an alert takes it that people have been warned, so one that has not gone is never out of sight.
import { Refusal, reachable, signInExpired } from "../core/api";
import { explain, t } from "../core/i18n";
import { signedIn } from "../core/session";
import { Button, Note } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { cellsOf, type Edit } from "./edits";
import { unsentAlerts } from "./outbox";

function reason({ refusal }: Edit): string {
  if (refusal && refusal.status !== 403) return explain(new Refusal(refusal));
  if (!signedIn.value) return t("alert.unsentSignedOut");
  if (refusal) return t("alert.unsentForbidden");
  return t(reachable.value ? "alert.unsentWaiting" : "alert.unsentOffline");
}

export function UnsentAlerts() {
  const alerts = unsentAlerts.value;
  if (alerts.length === 0) return null;
  return (
    <div class="stack tight" role="alert">
      {alerts.map((edit) => (
        <Note key={edit.key} tone="danger" icon="siren">
          <DrillBadge of={edit.mode} />
          <b>{t("alert.unsent", { message: String(cellsOf(edit).message ?? "") })}</b> {reason(edit)}
        </Note>
      ))}
      {signedIn.value && alerts.some(({ refusal }) => refusal?.status === 403) && (
        <Button kind="primary" onClick={() => (signInExpired.value = true)}>
          {t("signIn.asAnother")}
        </Button>
      )}
    </div>
  );
}
