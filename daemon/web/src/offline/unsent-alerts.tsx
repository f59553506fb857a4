// Whoever raised an alert takes it that people have been warned, so one that has not gone is never out of sight.
import { render } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { Refusal, reachable, signInExpired } from "../core/api";
import { explain, t } from "../core/i18n";
import { signedIn } from "../core/session";
import { Button, Icon } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { cellsOf, type Edit } from "./edits";
import { unsentAlerts } from "./outbox";

function reason({ refusal }: Edit): string {
  if (refusal && refusal.status !== 403) return `${explain(new Refusal(refusal))} ${t("alert.useRadio")}`;
  if (!signedIn.value) return t("alert.unsentSignedOut");
  if (refusal) return t("alert.unsentForbidden");
  return t(reachable.value ? "alert.unsentWaiting" : "alert.unsentOffline");
}

function headline(edit: Edit): string {
  if (edit.kind === "all-clear") return t("alert.unsentAllClear", { message: brief(edit.message) });
  return t("alert.unsent", { message: brief(String(cellsOf(edit).message ?? "")) });
}

/** A long message must not push the words "has not been sent" out of the notice. */
function brief(message: string): string {
  const characters = [...message];
  return characters.length > 40 ? `${characters.slice(0, 40).join("")}…` : message;
}

function Notice() {
  const alerts = unsentAlerts.value;
  return (
    <>
      <Icon name="siren" />
      <div>
        {alerts.map((edit) => (
          <b key={edit.key}>
            <DrillBadge of={edit.mode} />
            {headline(edit)}
          </b>
        ))}
        {[...new Set(alerts.map(reason))].join(" ")}
        {signedIn.value && alerts.some(({ refusal }) => refusal?.status === 403) && (
          <Button onClick={() => (signInExpired.value = true)}>{t("signIn.asAnother")}</Button>
        )}
      </div>
    </>
  );
}

/**
 * Shows the notice at the top of the screen, and has the app and its dialogs make room. Nothing outside a modal dialog
 * can be above it, so the notice moves into whichever opened last. Returns the function that takes it away.
 */
function showOverEverything(): () => void {
  const host = Object.assign(document.createElement("div"), { className: "unsent-alerts" });
  host.setAttribute("role", "alert");
  let dialogs: Element[] = [];
  const rise = () => {
    const open = [...document.querySelectorAll("dialog[open]")];
    dialogs = [...new Set([...dialogs.filter((dialog) => open.includes(dialog)), ...open])];
    const top = dialogs.at(-1) ?? document.body;
    if (host.parentNode !== top) top.append(host);
  };
  const page = document.documentElement;
  const changes = new MutationObserver(rise);
  const makeRoom = () => page.style.setProperty("--unsent-height", `${host.offsetHeight}px`);
  // In the next frame, since it resizes what other observers watch.
  const size = new ResizeObserver(() => requestAnimationFrame(makeRoom));
  render(<Notice />, host);
  rise();
  makeRoom();
  changes.observe(document.body, { subtree: true, childList: true, attributeFilter: ["open"] });
  size.observe(host);
  page.classList.add("with-unsent-alerts");
  return () => {
    changes.disconnect();
    size.disconnect();
    render(null, host);
    host.remove();
    page.classList.remove("with-unsent-alerts");
  };
}

export function UnsentAlerts() {
  const any = unsentAlerts.value.length > 0;
  useLayoutEffect(() => (any ? showOverEverything() : undefined), [any]);
  return null;
}
