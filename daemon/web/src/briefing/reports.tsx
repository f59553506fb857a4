// Reports from xlsx templates: the one that ships, and the fleet's own.
import { useState } from "preact/hooks";
import { attach } from "../card/attachments";
import { download, FILE_TIMEOUT_MS, itemUrl, request, withQuery } from "../core/api";
import { boxNow } from "../core/clock";
import { formatTime } from "../core/format";
import { useAction, useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { isKnownLayer, REPORT_FORMS } from "../core/layers";
import { filesArrived } from "../core/live";
import { nodeWords } from "../core/node-words";
import { mode, part } from "../core/route";
import { mayEdit } from "../core/session";
import { stored } from "../core/stored";
import { freshness } from "../offline/reads";
import { Button, Failure, FileButton, Form, Input, Note, Select } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { PaperEntry } from "./paper-entry";
import { BRIEFINGS, keepPaper, mayKeepPapers, usePapers } from "./papers";
import { QueriedShelters } from "./queried";

const SHIPPED = "form4";

type Template = { id: string; name: string; questions: string[]; problem?: string };

// Each report mostly repeats the one before it.
const remembered = stored<Record<string, Record<string, string>>>("report-answers", {}, "sessionStorage");

function Questions({ template }: { template: Template }) {
  const key = `${mode.value}/${template.id}`;
  const typed = remembered.value[key] ?? {};
  const action = useAction();
  const at = part.at.value;
  const fill = async () => {
    const file = await download(
      withQuery(`/api/${mode.value}/reports/${template.id}/fill`, { at }),
      `${template.name}.xlsx`,
      {
        answers: Object.fromEntries(template.questions.map((question) => [question, typed[question] ?? ""])),
      },
    );
    if (!mayKeepPapers()) return;
    const paper = await keepPaper("report", { name: template.name, as_of: new Date(at || boxNow()).toISOString() });
    await attach(mode.value, paper, [file]);
  };
  return (
    <Form class="box stack" onSubmit={() => action.run(fill)}>
      {at && <Note tone="caution">{t("print.asOf", { time: formatTime(at, true) })}</Note>}
      <QueriedShelters at={at} />
      <Button submit kind="primary" icon="download" disabled={action.busy}>
        {t("reports.fill")}
      </Button>
      <Failure error={action.error} />
      {template.questions.length > 0 && <p class="hint">{t("reports.questions")}</p>}
      <div class="questions">
        {template.questions.map((question) => (
          <Input
            key={question}
            label={question}
            lines={/(概況|被害の状況|活動状況|要請の状況|対策の状況)$/.test(question) ? 3 : undefined}
            value={typed[question] ?? ""}
            onInput={(answer) => (remembered.value = { ...remembered.value, [key]: { ...typed, [question]: answer } })}
          />
        ))}
      </div>
    </Form>
  );
}

function KeptReports() {
  const { data = [], error } = usePapers();
  const reports = data.filter(({ properties }) => properties.kind === "report");
  return (
    <>
      {reports.length > 0 && <h3>{t("papers.reports")}</h3>}
      <Failure error={error} />
      {reports.map((paper, index) => (
        <PaperEntry key={paper.id} paper={paper} startOpen={index === 0} />
      ))}
    </>
  );
}

export function Reports() {
  const url = `/api/${mode.value}/reports`;
  const { data, error } = useGet<{ reports: Template[] }>(
    url,
    `${freshness(mode.value, [REPORT_FORMS])} ${filesArrived.value}`,
  );
  const [chosen, choose] = useState(SHIPPED);
  const action = useAction();
  const template = data?.reports.find(({ id }) => id === chosen) ?? data?.reports[0];
  if (!data || !template) return <Failure error={error} />;
  const add = ([file]: File[]) =>
    action.run(async () => {
      const target = withQuery(url, { name: file?.name.replace(/\.xlsx$/i, "") });
      choose((await request<Template>("POST", target, { body: file, timeoutMs: FILE_TIMEOUT_MS })).id);
    });
  const remove = async () => {
    if (await confirmed(t("reports.removeQuestion", { name: template.name }), t("common.delete")))
      await request("DELETE", itemUrl(mode.value, { layer: REPORT_FORMS, id: template.id }));
  };
  return (
    <>
      <Select
        label={t("reports.template")}
        options={data.reports.map(({ id, name }) => [id, name])}
        value={template.id}
        onChange={choose}
      />
      <div class="row fill">
        <Button
          icon="download"
          onClick={() => action.run(() => download(`${url}/${template.id}/template`, `${template.name}.xlsx`))}
        >
          {t("reports.download")}
        </Button>
        {mayEdit.value && (
          <FileButton name="template" icon="upload" accept=".xlsx" disabled={action.busy} onFiles={add}>
            {t("reports.add")}
          </FileButton>
        )}
        {mayEdit.value && template.id !== SHIPPED && (
          <Button icon="trash" onClick={() => action.run(remove)}>
            {t("common.delete")}
          </Button>
        )}
      </div>
      <Failure error={action.error || nodeWords(template.problem ?? "")} />
      {!template.problem && <Questions template={template} />}
      {isKnownLayer(BRIEFINGS) && <KeptReports />}
    </>
  );
}
