import { useEffect, useState } from "preact/hooks";
import { get, Refusal, signInExpired } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { go } from "../core/route";
import { lastSignIn, resumeWhenAccepted, session, signIn } from "../core/session";
import { canLocate, sharePosition } from "../map/position";
import { unsent } from "../offline/outbox";
import { UnsentAlerts } from "../offline/unsent-alerts";
import type { SetupState } from "../setup/requests";
import { Button, Check, Failure, Form, Icon, Input, Note } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { LanguageChoice, ModeChoice } from "./main-menu";
import { Awaited, onDemand } from "./on-demand";

const ASK_AGAIN_MS = 2_000;

const FirstRun = onDemand("FirstRun", Awaited);

/** Accounts may arrive by sync, and the tablet may be carried to another box, while this screen is open. */
function useBoxState(): SetupState | undefined {
  const [state, setState] = useState<SetupState>();
  useEffect(() => {
    const resume = resumeWhenAccepted();
    const unknown = (error: unknown) => {
      // A box of release 0.1.0 has no such route.
      if (error instanceof Refusal && error.problem.status === 404) setState(undefined);
    };
    let asking = false;
    const ask = async () => {
      if (asking) return;
      asking = true;
      await Promise.allSettled([get<SetupState>("/api/setup").then(setState, unknown), resume()]);
      asking = false;
    };
    ask();
    const timer = setInterval(ask, ASK_AGAIN_MS);
    return () => clearInterval(timer);
  }, []);
  return state;
}

function SignInForm() {
  const [account, setAccount] = useState(lastSignIn.value.account);
  const [password, setPassword] = useState("");
  const [name, setName] = useState(lastSignIn.value.name);
  const action = useAction();
  const enter = () =>
    signIn(account.trim(), password, name.trim()).catch((error) => {
      throw error instanceof Refusal && error.problem.status === 401 ? new Error(t("signIn.wrong")) : error;
    });
  return (
    <Form onSubmit={() => action.run(enter)}>
      {session.value && signInExpired.value && (
        <Note tone="caution">
          <p>{t("signIn.expired")}</p>
          <p>{t("signIn.otherBox")}</p>
        </Note>
      )}
      <Input label={t("signIn.account")} required autocomplete="username" value={account} onInput={setAccount} />
      <Input
        label={t("signIn.password")}
        type="password"
        required
        autocomplete="current-password"
        value={password}
        onInput={setPassword}
      />
      <Input
        label={t("signIn.name")}
        required
        pattern=".*\S.*"
        placeholder={t("signIn.nameHint")}
        value={name}
        onInput={setName}
      />
      <ModeChoice />
      {canLocate && (
        <Check checked={sharePosition.value} onChange={(on) => (sharePosition.value = on)}>
          {t("position.share")}
        </Check>
      )}
      <Failure error={action.error} />
      <Button submit kind="primary" class="huge" disabled={action.busy}>
        {t("signIn.submit")}
      </Button>
      <p class="hint">{t("signIn.forgot")}</p>
    </Form>
  );
}

export function SignIn() {
  const box = useBoxState();
  const [wantsSetup, wantSetup] = useState(false);
  const settingUp = box?.takes_code && (wantsSetup || !box.has_accounts);
  return (
    <main class="sign-in">
      <div class="box stack">
        <header>
          <Icon name="link" />
          <h1>
            xics
            <small>{t("signIn.tagline")}</small>
          </h1>
          <DrillBadge />
        </header>
        <UnsentAlerts />
        {unsent.value.length > 0 && <Note tone="caution">{t("signIn.willSend", { n: unsent.value.length })}</Note>}
        {settingUp ? <FirstRun beat={box} /> : <SignInForm />}
        <LanguageChoice />
        {!settingUp && (
          <Button kind="plain" icon="tablet" onClick={() => go({ page: "join" })}>
            {t("join.title")}
          </Button>
        )}
        {box?.takes_code && box.has_accounts && (
          <Button kind="plain" icon={wantsSetup ? "back" : "settings"} onClick={() => wantSetup(!wantsSetup)}>
            {t(wantsSetup ? "common.back" : "setup.makeAdministrator")}
          </Button>
        )}
      </div>
    </main>
  );
}
