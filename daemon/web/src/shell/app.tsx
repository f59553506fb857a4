import type { FunctionComponent } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { AlertInterruption } from "../alerts/interruption";
import { ConflictQueue } from "../card/conflicts";
import { explain, language, t } from "../core/i18n";
import { followBox } from "../core/live";
import { mode, part } from "../core/route";
import { signedIn } from "../core/session";
import { IncidentBanners } from "../incident/banners";
import { MessagesPage } from "../messages/messages";
import { WhiteboardsPage } from "../messages/whiteboards";
import { unsentAlerts } from "../offline/outbox";
import { TaskBanners } from "../tasks/banners";
import { Button, Note } from "../ui/controls";
import { Question } from "../ui/dialog";
import { Toast } from "../ui/toast";
import { JoinPage } from "./join";
import { onDemand } from "./on-demand";
import { SignIn } from "./sign-in";
import { Warnings } from "./sync";
import { TopBar } from "./top-bar";
import { Workspace } from "./workspace";

const PAGES = new Map<string, FunctionComponent>([
  ["conflicts", ConflictQueue],
  ["admin", onDemand("AdminPage")],
  ["print", onDemand("PrintPage")],
  ["tasks", onDemand("TasksPage")],
  ["join", JoinPage],
  ["incident", onDemand("IncidentPage")],
  ["briefing", onDemand("BriefingPage")],
  ["wall", onDemand("WallPage")],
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
      {part.page.value !== "wall" && (
        <>
          <TopBar />
          <Warnings />
          <IncidentBanners />
        </>
      )}
      <TaskBanners />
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
