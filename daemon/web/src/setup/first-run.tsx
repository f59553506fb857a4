// What a box with no administrator shows in place of the sign-in form.
import { useEffect, useState } from "preact/hooks";
import { useAction, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { nodeWords } from "../core/node-words";
import { go } from "../core/route";
import { signIn } from "../core/session";
import { Button, Failure, Form, Input, Note } from "../ui/controls";
import { FleetForm, type Way } from "./fleet-form";
import { type Box, code, forgetCode, setupStep } from "./requests";

function CodeForm() {
  const [typed, setTyped] = useState("");
  const action = useAction();
  const check = async () => {
    await setupStep("box", { code: typed });
    code.value = typed;
  };
  return (
    <Form onSubmit={() => action.run(check)}>
      <p>{t("setup.codeExplained")}</p>
      <code>sudo journalctl -u xics</code>
      <Input
        label={t("setup.code")}
        required
        inputMode="numeric"
        placeholder="0000-0000-0000"
        value={typed}
        onInput={setTyped}
      />
      <Failure error={action.error} />
      <Button submit kind="primary" class="huge" disabled={action.busy}>
        {t("setup.next")}
      </Button>
    </Form>
  );
}

function AdministratorForm() {
  const [account, setAccount] = useState("");
  const [password, setPassword] = useState("");
  const [again, setAgain] = useState("");
  const action = useAction();
  const make = async () => {
    // Nobody else could set it again.
    if (password !== again) throw new Error(t("setup.passwordsDiffer"));
    await setupStep("administrator", { account: account.trim(), password });
    go({ page: "admin", section: "setup" });
    await signIn(account.trim(), password, "");
  };
  const secret = { type: "password", required: true, autocomplete: "new-password" } as const;
  return (
    <Form onSubmit={() => action.run(make)}>
      <p>{t("setup.administratorExplained")}</p>
      <Input label={t("setup.account")} required autocomplete="username" value={account} onInput={setAccount} />
      <Input {...secret} label={t("signIn.password")} value={password} onInput={setPassword} />
      <Input {...secret} label={t("setup.passwordAgain")} value={again} onInput={setAgain} />
      <Failure error={action.error} />
      <Button submit kind="primary" class="huge" disabled={action.busy}>
        {t("setup.makeAdministrator")}
      </Button>
    </Form>
  );
}

const USUAL_SYNC_PORT = 7420;

/** The sign-in form takes its place once an administrator has arrived. */
function AwaitAccounts({ box }: { box: Box & { enrolled: true } }) {
  const [typed, setTyped] = useState("");
  const [dialled, setDialled] = useState("");
  const action = useAction();
  const dial = async () => {
    const host = typed.normalize("NFKC").trim();
    const address = /:\d+$/.test(host) ? host : `${host}:${USUAL_SYNC_PORT}`;
    setDialled((await setupStep<{ address: string }>("peer", { address, instead_of: dialled })).address);
  };
  const met = box.peers.find(({ connected }) => connected);
  const problem = box.unreachable[dialled];
  return (
    <Form onSubmit={() => action.run(dial)}>
      <p>{t("setup.awaitExplained", { name: box.name })}</p>
      <Input label={t("setup.peer")} required placeholder="192.168.1.10" value={typed} onInput={setTyped} />
      <Failure error={action.error} />
      {met && <Note>{t("setup.met", { name: met.name })}</Note>}
      {!met && dialled && (
        <Note tone={problem ? "caution" : "info"}>
          {t(problem ? "setup.notReached" : "setup.dialling", { address: dialled, problem: nodeWords(problem ?? "") })}
        </Note>
      )}
      <Button submit kind="primary" class="huge" disabled={action.busy}>
        {t("setup.dial")}
      </Button>
    </Form>
  );
}

const STEP_TITLES = {
  fleet: "fleet.title",
  administrator: "setup.makeAdministrator",
  accounts: "setup.await",
} as const;
type Step = keyof typeof STEP_TITLES;

function Steps({ beat }: { beat: unknown }) {
  const [step, want] = useState<Step | null>(null);
  const { data: box, error } = useLoad(step ?? "", beat, () => setupStep<Box>("box"));
  // Once only: the step must not change under a form whose work changes the box.
  useEffect(() => {
    if (box && !step) want(!box.enrolled || box.key_on_box ? "fleet" : "administrator");
  }, [box]);
  if (!box || !step) return <Failure error={error} />;
  const enrolled = (way: Way) => want(way === "new" ? "administrator" : "accounts");
  const others = box.enrolled ? (Object.keys(STEP_TITLES) as Step[]).filter((each) => each !== step) : [];
  return (
    <>
      <h3>{t(STEP_TITLES[step])}</h3>
      {step === "fleet" && <FleetForm box={box} onDone={enrolled} />}
      {step === "administrator" && <AdministratorForm />}
      {step === "accounts" && box.enrolled && <AwaitAccounts box={box} />}
      {others.map((other) => (
        <Button key={other} kind="plain" onClick={() => want(other)}>
          {t(`setup.instead.${other}`)}
        </Button>
      ))}
    </>
  );
}

/** `beat` changes whenever the box has been asked for its state again. */
export function FirstRun({ beat }: { beat: unknown }) {
  useEffect(() => forgetCode, []);
  return (
    <>
      <h2>{t("setup.title")}</h2>
      {code.value ? <Steps beat={beat} /> : <CodeForm />}
    </>
  );
}
