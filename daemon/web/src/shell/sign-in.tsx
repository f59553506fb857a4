import { useState } from "preact/hooks";
import { Refusal, signInExpired } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { go } from "../core/route";
import { lastSignIn, session, signIn } from "../core/session";
import { canLocate, sharePosition } from "../map/position";
import { unsent } from "../offline/outbox";
import { UnsentAlerts } from "../offline/unsent-alerts";
import { Button, Check, Failure, Form, Icon, Input, Note } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { LanguageChoice, ModeChoice } from "./main-menu";

export function SignIn() {
  const [account, setAccount] = useState(lastSignIn.value.account);
  const [password, setPassword] = useState("");
  const [name, setName] = useState(lastSignIn.value.name);
  const action = useAction();
  const enter = () =>
    signIn(account.trim(), password, name.trim()).catch((error) => {
      throw error instanceof Refusal && error.problem.status === 401 ? new Error(t("signIn.wrong")) : error;
    });
  return (
    <main class="sign-in">
      <Form class="box stack" onSubmit={() => action.run(enter)}>
        <header>
          <Icon name="link" />
          <h1>
            xics
            <small>{t("signIn.tagline")}</small>
          </h1>
          <DrillBadge />
        </header>
        <UnsentAlerts />
        {session.value && signInExpired.value && <Note tone="caution">{t("signIn.expired")}</Note>}
        {unsent.value.length > 0 && <Note tone="caution">{t("signIn.willSend", { n: unsent.value.length })}</Note>}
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
        <LanguageChoice />
        <Button kind="plain" icon="tablet" onClick={() => go({ page: "join" })}>
          {t("join.title")}
        </Button>
      </Form>
    </main>
  );
}
