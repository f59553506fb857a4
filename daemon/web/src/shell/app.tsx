import { useEffect, useErrorBoundary } from "preact/hooks";
import { AdminPage } from "../admin/admin";
import { AlertInterruption } from "../alerts/interruption";
import { BriefingPage } from "../briefing/briefing";
import { ConflictQueue } from "../card/conflicts";
import { explain, language, t } from "../core/i18n";
import { followBox } from "../core/live";
import { mode, part } from "../core/route";
import { signedIn } from "../core/session";
import { IncidentBanners } from "../incident/banners";
import { IncidentPage } from "../incident/incident";
import { MessagesPage } from "../messages/messages";
import { WhiteboardsPage } from "../messages/whiteboards";
import { unsentAlerts } from "../offline/outbox";
import { PrintPage } from "../print/print-page";
import { Button, Note } from "../ui/controls";
import { Question } from "../ui/dialog";
import { Toast } from "../ui/toast";
import { JoinPage } from "./join";
import { SignIn } from "./sign-in";
import { Warnings } from "./sync";
import { TopBar } from "./top-bar";
import { Workspace } from "./workspace";

const PAGES = new Map([
  ["conflicts", ConflictQueue],
  ["admin", AdminPage],
  ["print", PrintPage],
  ["join", JoinPage],
  ["incident", IncidentPage],
  ["briefing", BriefingPage],
  ["messages", MessagesPage],
  ["whiteboards", WhiteboardsPage],
]);

/** A fault in one screen must leave the alerts, the sync strip and the outbox running. */
function Screen() {
  const [error] = useErrorBoundary((cause) => console.error(cause));
  const Shown = PAGES.get(part.page.value) ?? Workspace;
  if (!error) return <Shown />;
  return (
    <main class="page-body stack">
      <Note tone="danger">
        {t("error.screen")} ({explain(error)})
      </Note>
      <Button onClick={() => location.assign("/")}>{t("error.startOver")}</Button>
    </main>
  );
}

function SignedIn() {
  useEffect(followBox, []);
  return (
    <>
      <TopBar />
      <Warnings />
      <IncidentBanners />
      <Screen />
      <AlertInterruption />
    </>
  );
}

export function App() {
  const drill = mode.value === "drill";
  const joining = part.page.value === "join" && unsentAlerts.value.length === 0;
  useEffect(() => {
    document.documentElement.lang = language.value;
    document.documentElement.classList.toggle("drill", drill);
    document.title = drill ? `【${t("mode.drill")}】xics` : "xics";
  }, [drill, language.value]);
  return (
    <>
      {drill && <div class="drill-band">{t("mode.drillBand")}</div>}
      {signedIn.value ? <SignedIn /> : joining ? <JoinPage /> : <SignIn />}
      <Toast />
      <Question />
    </>
  );
}
