import { useState } from "preact/hooks";
import { FILE_TIMEOUT_MS, request } from "../core/api";
import { formatTime } from "../core/format";
import { useAction, useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { INCIDENTS } from "../core/layers";
import { go, mode, part } from "../core/route";
import { isAdmin } from "../core/session";
import { freshness } from "../offline/reads";
import { Page } from "../shell/page";
import { Button, Failure, Form, Input, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { Closing } from "./closing";
import { type Incident, incidentUrl } from "./data";

/** Opens one, or with `incident` renames it. */
function NameForm({ incident }: { incident?: Incident }) {
  const [name, setName] = useState(incident?.name ?? "");
  const action = useAction();
  const save = () => request(incident ? "PATCH" : "POST", incidentUrl(incident), { body: { name } });
  return (
    <Form onSubmit={() => action.run(save)}>
      <Input label={t("incident.name")} required value={name} onInput={setName} />
      <Failure error={action.error} />
      <Button submit kind={incident ? undefined : "primary"} disabled={action.busy || name === incident?.name}>
        {t(incident ? "incident.rename" : "incident.open")}
      </Button>
    </Form>
  );
}

function IncidentCard({ incident, open }: { incident: Incident; open: number }) {
  const { name, opened_at: opened, closed_at: closed, reset_to: resetTo } = incident;
  const action = useAction();
  const step = (route: string, key: "keep" | "undoReset" | "reopen") => {
    const run = async () => {
      if (await confirmed(t(`incident.${key}Question`, { name }), t(`incident.${key}`)))
        await request("POST", incidentUrl(incident, route), { timeoutMs: FILE_TIMEOUT_MS });
    };
    return (
      isAdmin.value && (
        <Button disabled={action.busy} onClick={() => action.run(run)}>
          {t(`incident.${key}`)}
        </Button>
      )
    );
  };
  const isTheOpenOne = !closed && open === 1;
  return (
    <article class="box stack">
      <div>
        <h2>{name}</h2>
        <small>
          <em class={closed ? "tag" : "tag danger"}>{t(closed ? "incident.isClosed" : "incident.isOpen")}</em>
          {formatTime(opened, true)} – {closed && formatTime(closed, true)}
          {resetTo && ` · ${t("incident.wasReset", { time: formatTime(resetTo, true) })}`}
        </small>
      </div>
      {isTheOpenOne && isAdmin.value && <NameForm key={name} incident={incident} />}
      <div class="row fill">
        {isTheOpenOne && isAdmin.value && (
          <Button icon="flag" onClick={() => go({ section: "close" })}>
            {t("incident.close")}
          </Button>
        )}
        {!closed && open > 1 && step("keep", "keep")}
        {closed && (
          <Button icon="map" onClick={() => go({ page: "", at: closed, open: "" })}>
            {t("incident.view")}
          </Button>
        )}
        {resetTo && step("undo-reset", "undoReset")}
        {closed && !resetTo && open === 0 && step("reopen", "reopen")}
      </div>
      <Failure error={action.error} />
    </article>
  );
}

export function IncidentPage() {
  const { data, error, stale } = useGet<{ incidents: Incident[] }>(incidentUrl(), freshness(mode.value, [INCIDENTS]));
  const all = stale ? undefined : data?.incidents;
  const open = all?.filter(({ closed_at: closed }) => !closed) ?? [];
  if (part.section.value === "close" && open.length === 1 && open[0] && isAdmin.value) {
    return (
      <Page title={t("incident.close")} back={{ section: "" }}>
        <Closing key={open[0].id} incident={open[0]} />
      </Page>
    );
  }
  return (
    <Page title={t("incident.title")}>
      <Failure error={error} />
      {open.length > 1 && <Note tone="caution">{t("incident.several")}</Note>}
      {all && !isAdmin.value && <Note>{t(open.length > 0 ? "incident.adminOnly" : "incident.none")}</Note>}
      {all && open.length === 0 && isAdmin.value && (
        <div class="box">
          <NameForm />
        </div>
      )}
      {[...open, ...(all ?? []).filter((each) => !open.includes(each)).reverse()].map((incident) => (
        <IncidentCard key={incident.id} incident={incident} open={open.length} />
      ))}
    </Page>
  );
}
