import { useState } from "preact/hooks";
import { FILE_TIMEOUT_MS, request, withQuery } from "../core/api";
import { useAction, useGet } from "../core/hooks";
import { explain, t, translate } from "../core/i18n";
import { referencesChanged } from "../core/live";
import { nodeWords } from "../core/node-words";
import { Button, Failure, FileButton, Icon, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { type Reference, useReferences, Whereabouts } from "./references";

interface AtlasFile extends Reference {
  contents: { kind: string; title: string; credit: string; rows: number }[];
  problem?: string;
}

/** What an operator may want of the atlas, and the kinds of content that give it. */
const USES = {
  addresses: ["towns", "town_names"],
  boundaries: ["boundaries"],
  population: ["population"],
} as const;

function Row({ file, run }: { file: AtlasFile; run: (work: () => Promise<unknown>) => void }) {
  const { id, name, contents, problem } = file;
  const remove = async () => {
    if (await confirmed(t("atlas.removeQuestion", { name }), t("common.delete")))
      await request("DELETE", `/api/references/${id}`);
  };
  const facts = contents.map(
    ({ kind, title, rows, credit }) =>
      `${translate(`atlas.kind.${kind}`) ?? kind} · ${title} · ${t("atlas.rows", { n: rows })} · ${credit}`,
  );
  return (
    <li class="reference">
      <Icon name="file" />
      <span>
        <b>{name}</b>
        {facts.map((fact) => (
          <small key={fact}>{fact}</small>
        ))}
        {problem && <small class="awaited">{`${t("maps.leftOut")} (${nodeWords(problem)})`}</small>}
        <Whereabouts of={file} />
      </span>
      <Button icon="trash" label={t("maps.remove", { name })} onClick={() => run(remove)} />
    </li>
  );
}

export function AtlasFiles() {
  const action = useAction();
  const [outcomes, setOutcomes] = useState<{ text: string; failed: boolean }[]>([]);
  const arrived = useReferences("atlas").map(({ received }) => received);
  const { data, error } = useGet<{ files: AtlasFile[]; gaps: string[] }>(
    "/api/atlas",
    `${referencesChanged.value} ${action.done} ${arrived}`,
  );
  // One file that is refused does not keep the others out.
  const add = async (files: File[]) => {
    setOutcomes([]);
    for (const file of files) {
      const url = withQuery("/api/atlas", { name: file.name });
      const said = await request<{ notes: string[] }>("POST", url, { body: file, timeoutMs: FILE_TIMEOUT_MS }).then(
        ({ notes }) => notes.map((note) => ({ text: `${file.name}: ${nodeWords(note)}`, failed: false })),
        (refusal) => [{ text: explain(refusal), failed: true }],
      );
      setOutcomes((earlier) => [...earlier, ...said]);
    }
  };
  const kinds = data?.files.flatMap(({ contents }) => contents.map(({ kind }) => kind)) ?? [];
  const lacking = (Object.keys(USES) as (keyof typeof USES)[]).filter(
    (use) => data && !USES[use].some((kind) => kinds.includes(kind)),
  );
  return (
    <>
      <p class="hint">{t("atlas.explain")}</p>
      <FileButton
        name="atlas"
        kind="primary"
        icon="upload"
        multiple
        disabled={action.busy}
        onFiles={(files) => action.run(() => add(files))}
      >
        {t("atlas.add")}
      </FileButton>
      {action.busy && <progress aria-label={t("atlas.add")} />}
      <Failure error={action.error || error} />
      {outcomes.map(({ text, failed }) => (
        <Note key={text} tone={failed ? "danger" : "caution"} icon="warning">
          {text}
        </Note>
      ))}
      {data?.gaps.map((gap) => (
        <Note key={gap} tone="caution" icon="warning">
          {nodeWords(gap)}
        </Note>
      ))}
      {lacking.map((use) => (
        <Note key={use}>{t(`atlas.lacks.${use}`)}</Note>
      ))}
      {data && data.files.length > 0 && (
        <ul class="box rows">
          {data.files.map((file) => (
            <Row key={file.id} file={file} run={action.run} />
          ))}
        </ul>
      )}
    </>
  );
}
