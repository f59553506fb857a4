import { useState } from "preact/hooks";
import { request } from "../core/api";
import { useAction, useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { session } from "../core/session";
import type { Rights, Role } from "../core/types";
import { Button, Check, Choices, Failure, Form, Icon, Input } from "../ui/controls";
import { confirmed, Dialog } from "../ui/dialog";
import { AccountRights, ALL_RIGHTS, limitsInWords } from "./account-rights";

interface Account extends Rights {
  name: string;
  role: Role;
  publish: boolean;
}

const ROLES: Role[] = ["viewer", "editor", "admin"];

/** Names that differ only in width or case cannot be told apart on a screen or the radio. */
const spoken = (name: string) => name.normalize("NFKC").toLowerCase();

/** `account.name` is empty for a new one. */
function AccountDialog({ account, taken, onClose }: { account: Account; taken: string[]; onClose: () => void }) {
  const [edited, setEdited] = useState({ ...account, password: "" });
  const action = useAction();
  const { role, publish, password, layers, reads, personal } = edited;
  const name = edited.name.trim();
  const url = `/api/accounts/${encodeURIComponent(name)}`;
  // With no administrator left, nobody in the field could put it right.
  const isOwn = account.name === session.value?.account;
  const save = async () => {
    if (!account.name && taken.map(spoken).includes(spoken(name))) throw new Error(t("accounts.taken"));
    await request("PUT", url, {
      body: { role, publish: publish && role !== "viewer", password: password || undefined, layers, reads, personal },
    });
    onClose();
  };
  const remove = async () => {
    if (!(await confirmed(t("accounts.removeQuestion", { name }), t("common.delete")))) return;
    await request("DELETE", url);
    onClose();
  };
  return (
    <Dialog title={account.name || t("accounts.add")} onClose={onClose}>
      <Form onSubmit={() => action.run(save)}>
        {!account.name && (
          <Input
            label={t("signIn.account")}
            required
            value={edited.name}
            onInput={(typed) => setEdited({ ...edited, name: typed })}
          />
        )}
        <Input
          label={t(account.name ? "accounts.newPassword" : "signIn.password")}
          type="password"
          autocomplete="new-password"
          required={!account.name}
          value={password}
          onInput={(typed) => setEdited({ ...edited, password: typed })}
        />
        {!isOwn && (
          <Choices
            label={t("accounts.role")}
            options={ROLES.map((each) => [each, t(`role.${each}`)])}
            value={role}
            onChange={(chosen) => setEdited({ ...edited, role: chosen })}
          />
        )}
        {role === "editor" && (
          <Check checked={publish} onChange={(on) => setEdited({ ...edited, publish: on })}>
            {t("accounts.mayPublish")}
          </Check>
        )}
        <AccountRights role={role} rights={edited} onChange={(rights) => setEdited({ ...edited, ...rights })} />
        <Failure error={action.error} />
        <div class="row fill">
          {account.name && !isOwn && (
            <Button icon="trash" onClick={() => action.run(remove)}>
              {t("common.delete")}
            </Button>
          )}
          <Button submit kind="primary" disabled={action.busy}>
            {t("common.save")}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}

export function Accounts() {
  const [editing, edit] = useState<Account | null>(null);
  const { data, error } = useGet<{ accounts: Account[] }>("/api/accounts", editing);
  const accounts = data?.accounts ?? [];
  return (
    <>
      <p class="hint">{t("accounts.explain")}</p>
      <Failure error={error} />
      {accounts.map((account) => (
        <Button key={account.name} class="entry" icon="people" onClick={() => edit(account)}>
          <span>
            <b>{account.name}</b>
            <small>
              {[
                t(`role.${account.role}`),
                (account.publish || account.role === "admin") && t("accounts.mayPublish"),
                ...limitsInWords(account),
              ]
                .filter(Boolean)
                .join(" · ")}
            </small>
          </span>
          <Icon name="edit" />
        </Button>
      ))}
      <Button
        kind="primary"
        icon="add"
        onClick={() => edit({ name: "", role: "editor", publish: false, ...ALL_RIGHTS })}
      >
        {t("accounts.add")}
      </Button>
      {editing && (
        <AccountDialog account={editing} taken={accounts.map(({ name }) => name)} onClose={() => edit(null)} />
      )}
    </>
  );
}
