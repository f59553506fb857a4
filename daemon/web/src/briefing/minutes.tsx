// A meeting's minutes, with the figures of its briefing and its files.
import { itemUrl, request } from "../core/api";
import { formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { mode, parseJson } from "../core/route";
import { stored } from "../core/stored";
import type { Feature, Mode, Properties } from "../core/types";
import { newUuid } from "../core/uuid";
import { submit } from "../offline/outbox";
import { Button, Failure, Form, Input } from "../ui/controls";
import { LinkedText } from "../ui/linked-text";
import { Figures } from "./figures";
import { PaperEntry } from "./paper-entry";
import { BRIEFINGS, keepPaper, mayKeepPapers, timeOf, usePapers } from "./papers";
import { useSituation } from "./situation";

// The meeting that is written up now was briefed lately.
const BRIEFINGS_OFFERED = 3;

/** `seen` is what is being corrected. An hour's typing outlives a reload. */
type Typed = { id: string; name: string; text: string; briefed: Properties; seen?: Feature };
const typing = stored<Partial<Record<Mode, Typed>>>("minutes", {}, "sessionStorage");

function type(typed: Typed | undefined): void {
  typing.value = { ...typing.value, [mode.value]: typed };
}

function begin(briefing: Feature): void {
  const briefed = { as_of: timeOf(briefing), figures: briefing.properties.figures ?? null };
  type({ id: newUuid(), name: t("minutes.meeting"), text: "", briefed });
}

function Briefed({ properties }: { properties: Properties }) {
  const figures = Object.entries(parseJson(String(properties.figures)) ?? {}).map(([name, value]) => [
    name,
    { value: typeof value === "number" ? value : null, before: null, unset: 0 },
  ]);
  return (
    <div class="minutes-figures">
      <Figures figures={Object.fromEntries(figures)} />
    </div>
  );
}

function Writing({ typed }: { typed: Typed }) {
  const { id, name, text, briefed, seen } = typed;
  const action = useAction();
  const save = async () => {
    if (seen) {
      const changed = Object.entries({ name, text }).filter(([cell, value]) => value !== (seen.properties[cell] ?? ""));
      // The kind lets a box that has not yet heard of these minutes take the correction.
      const properties = { ...Object.fromEntries(changed), kind: "minutes" };
      await submit(mode.value, { layer: BRIEFINGS, id }, { kind: "change", properties, base: seen.versions ?? {} });
    } else await keepPaper("minutes", { name, text, ...briefed }, id);
    type(undefined);
  };
  return (
    <Form class="box stack" onSubmit={() => action.run(save)}>
      <h3>{t("print.asOf", { time: formatTime(String(briefed.as_of), true) })}</h3>
      <Briefed properties={briefed} />
      <Input label={t("minutes.name")} required value={name} onInput={(value) => type({ ...typed, name: value })} />
      <Input label={t("minutes.text")} lines={12} value={text} onInput={(value) => type({ ...typed, text: value })} />
      <Failure error={action.error} />
      <div class="row fill">
        <Button onClick={() => type(undefined)}>{t("common.cancel")}</Button>
        <Button submit kind="primary" disabled={action.busy}>
          {t("common.save")}
        </Button>
      </div>
    </Form>
  );
}

export function Minutes() {
  const { data: papers = [], error } = usePapers();
  const situation = useSituation();
  const action = useAction();
  const typed = typing.value[mode.value];
  if (typed && mayKeepPapers()) return <Writing typed={typed} />;
  const minutes = papers.filter(({ properties }) => properties.kind === "minutes");
  const unwritten = papers
    .filter(({ properties }) => properties.held_at)
    .slice(0, BRIEFINGS_OFFERED)
    .filter((briefing) => !minutes.some((each) => Date.parse(timeOf(each)) === Date.parse(timeOf(briefing))));
  const briefNow = async () => {
    const { id } = await request<{ id: string }>("POST", `/api/${mode.value}/briefings`);
    begin(await request<Feature>("GET", itemUrl(mode.value, { layer: BRIEFINGS, id })));
  };
  const correct = (seen: Feature) => {
    const { name, text } = seen.properties;
    type({ id: seen.id, name: String(name ?? ""), text: String(text ?? ""), briefed: seen.properties, seen });
  };
  return (
    <>
      {situation.data && !situation.stale && (
        <section class="minutes-figures">
          <h3>{t("minutes.latest", { time: formatTime(situation.data.time) })}</h3>
          <Figures figures={situation.data.figures} />
        </section>
      )}
      {mayKeepPapers() && (
        <div class="row">
          <Button kind="primary" icon="edit" disabled={action.busy} onClick={() => action.run(briefNow)}>
            {t("minutes.new")}
          </Button>
          {unwritten.map((briefing) => (
            <Button key={briefing.id} onClick={() => begin(briefing)}>
              {t("minutes.of", { time: formatTime(timeOf(briefing)) })}
            </Button>
          ))}
        </div>
      )}
      <Failure error={action.error || error} />
      {minutes.map((paper, index) => (
        <PaperEntry key={paper.id} paper={paper} startOpen={index === 0} onEdit={() => correct(paper)}>
          <Briefed properties={paper.properties} />
          <p>
            <LinkedText text={String(paper.properties.text ?? "")} />
          </p>
        </PaperEntry>
      ))}
    </>
  );
}
