import { useRef, useState } from "preact/hooks";
import { reachable } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { fieldLabel, fieldOf, formatValue, GUESS_FIELD, isRecordLayer, layerOf } from "../core/layers";
import { entryFields } from "../core/menu-fields";
import { go, refText } from "../core/route";
import { preset } from "../core/screens";
import type { Feature, Field, Layer } from "../core/types";
import { describePlace } from "../map/geo";
import { emptySketch, finished, sketchOf } from "../map/sketch";
import { showOnMap } from "../map/state";
import { onlyInPage, submit } from "../offline/outbox";
import { useFeature } from "../offline/reads";
import { FieldHelp } from "../places/field-help";
import { Button, classes, Failure, Form, Note } from "../ui/controls";
import { confirmed, DrillBadge } from "../ui/dialog";
import { toast } from "../ui/toast";
import { attach, FilePicker, LocalFile } from "./attachments";
import { addDraftFiles, closeDraft, type Draft, draftFiles, putDraftAside, updateDraft } from "./draft";
import { draftTitle } from "./drafts-aside";
import { readEntries } from "./entry";
import { FieldInput } from "./field-input";
import { step, useSteps } from "./steps";

export function sayKept(): void {
  // A red banner says that the tablet could not save it.
  if (onlyInPage.value.length > 0) return;
  toast(t(reachable.value ? "form.saved" : "form.savedOnTablet"));
}

async function save(layer: Layer, draft: Draft): Promise<void> {
  const { changed: properties } = readEntries(layer, draft);
  const { mode, seen, sketch } = draft;
  const drawn = sketch && finished(sketch);
  if (drawn && sketch.exactness && !isRecordLayer(layer.id)) properties[GUESS_FIELD] = sketch.exactness;
  if (!seen) {
    if (sketch && !drawn && !(await confirmed(t("form.noPlace"), t("form.saveWithoutPlace")))) return;
    await submit(mode, draft, { kind: "create", properties, geometry: drawn });
  } else {
    const geometry = drawn && sketch.before ? drawn : undefined;
    if (geometry || Object.keys(properties).length > 0)
      await submit(mode, draft, { kind: "change", properties, geometry, base: seen.versions ?? {} });
  }
  await attach(mode, draft, draftFiles.value);
  closeDraft();
  go({ mode, open: refText(draft) });
  sayKept();
}

/** On a new feature, what must be answered comes first, then what is answered already. */
function inFormOrder(layer: Layer, isNew: boolean): Field[] {
  const defaults = preset.value.forms?.[layer.id]?.defaults ?? {};
  const rank = (field: Field) => (!field.required ? 2 : field.name in defaults ? 1 : 0);
  const fields = entryFields(layer, isNew);
  return isNew ? fields.sort((a, b) => rank(a) - rank(b)) : fields;
}

function ChangedMeanwhile({ layer, seen, now }: { layer: Layer; seen: Feature; now: Feature }) {
  const changed = layer.fields.filter(
    ({ name, auto }) => !auto && (now.properties[name] ?? null) !== (seen.properties[name] ?? null),
  );
  if (changed.length === 0 && !now.deleted) return null;
  return (
    <Note tone="caution" icon="warning">
      {t(now.deleted ? "form.deletedMeanwhile" : "form.changedMeanwhile")}
      {changed.map(({ name }) => (
        <div key={name}>
          <b>
            {fieldLabel(layer, name)}: {formatValue(fieldOf(layer, name), now.properties[name]) || t("common.unset")}
          </b>
        </div>
      ))}
    </Note>
  );
}

export function FeatureForm({ draft }: { draft: Draft }) {
  const layer = layerOf(draft.layer);
  const { seen, entered, sketch } = draft;
  const now = useFeature(seen && draft).data;
  const body = useRef<HTMLDivElement>(null);
  const [checked, setChecked] = useState(false);
  const action = useAction();
  const picking = useAction();
  const { changed, faults } = readEntries(layer, draft);
  const fields = inFormOrder(layer, !seen);
  const unfinished = sketch && sketch.points.length > 0 && !finished(sketch) && t(`shape.${sketch.kind}.hint`);
  const place = (sketch && finished(sketch)) ?? seen?.geometry ?? null;
  const firstFault = fields.find(({ name }) => name in faults);

  const reveal = (field: Field | undefined) =>
    field && body.current?.querySelectorAll(".form-field")[fields.indexOf(field)]?.scrollIntoView({ block: "nearest" });
  const enter = (field: Field, value: Draft["entered"][string]) => {
    updateDraft({ entered: { ...entered, [field.name]: value } });
    // On a phone the next required choice is below the fold, and scrolling to it would be one more gesture.
    if (field.type === "choice" && field.name in faults)
      reveal(fields.find((other) => other !== field && other.name in faults));
  };
  const trySave = () => {
    setChecked(true);
    if (firstFault || unfinished) reveal(firstFault);
    else action.run(() => save(layer, draft));
  };
  const defaults = seen ? {} : (preset.value.forms?.[layer.id]?.defaults ?? {});
  const touched =
    sketch?.before ||
    picking.busy ||
    draftFiles.value.length > 0 ||
    Object.keys(entered).some((name) => (name in changed || name in faults) && entered[name] !== defaults[name]);
  useSteps(draft, touched ? putDraftAside : closeDraft);
  const cancel = async () => {
    if (!touched || (await confirmed(t("form.discardQuestion"), t("form.discard")))) closeDraft();
  };
  const reshape = () => {
    const start = seen?.geometry ? sketchOf(seen.geometry) : emptySketch("point");
    updateDraft({ sketch: sketch ?? start, step: "place" });
    showOnMap(place, true);
  };
  const describe = () => updateDraft({ step: "describe" });
  const files = draftFiles.value.map((file) => <LocalFile key={file} file={file} name={file.name} />);

  if (step.value === "place")
    return (
      <section key="place" class="panel form" aria-label={draftTitle(draft)}>
        <footer class="row fill">
          {files.at(-1)}
          <Button onClick={cancel}>{t("common.cancel")}</Button>
          <Button kind={place ? "primary" : undefined} disabled={Boolean(unfinished)} onClick={describe}>
            {t(place || unfinished ? "form.next" : "form.nextWithoutPlace")}
          </Button>
        </footer>
      </section>
    );

  return (
    <Form class="panel form" onSubmit={trySave}>
      <header>
        <DrillBadge of={draft.mode} />
        <h2>{draftTitle(draft)}</h2>
      </header>
      {/* A tablet's keyboard can leave so little room that steps begin, and the form must then be the one shown. */}
      <div class="panel-body stack" ref={body} onFocusIn={() => !step.value && describe()}>
        {seen && now && <ChangedMeanwhile layer={layer} seen={seen} now={now} />}
        <FilePicker action={picking} onFiles={addDraftFiles} />
        <div class="thumbnails">{files}</div>
        {(!sketch || step.value) && (
          <Button icon="point" class="entry" onClick={reshape}>
            <span>
              {t("form.reshape")}
              <small>{place ? describePlace(place) : t("card.noPlace")}</small>
            </span>
          </Button>
        )}
        {fields.map((field) => (
          <div key={field.name} class={classes("form-field", checked && field.name in faults && "faulty")}>
            <FieldInput
              layer={layer}
              field={field}
              value={(field.name in entered ? entered : seen?.properties)?.[field.name] ?? null}
              onChange={(value) => enter(field, value)}
            />
            {place && <FieldHelp layer={layer} field={field} draft={draft} place={place} />}
          </div>
        ))}
      </div>
      <footer class="stack">
        <Failure error={action.error || (checked && (unfinished || (firstFault && faults[firstFault.name])))} />
        <div class="row fill">
          <Button onClick={cancel}>{t("common.cancel")}</Button>
          <Button submit kind="primary" icon="check" disabled={action.busy || picking.busy}>
            {t("common.save")}
          </Button>
        </div>
      </footer>
    </Form>
  );
}
