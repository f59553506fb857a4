// Set texts, filled from the ticked features or else from the filter's result. The fleet's own are saved filters with a text.
import { useState } from "preact/hooks";
import { SendAlert } from "../alerts/send";
import { useAction } from "../core/hooks";
import { explain, t } from "../core/i18n";
import { isKnownLayer, SAVED_FILTERS } from "../core/layers";
import { go, mode } from "../core/route";
import { mayChange } from "../core/screens";
import { mayEdit } from "../core/session";
import { stored } from "../core/stored";
import type { Feature, Layer } from "../core/types";
import { newUuid } from "../core/uuid";
import { filterParts } from "../list/filter";
import { picked } from "../list/selection";
import { MOST_AT_ONCE, useMany } from "../many/batch";
import { type } from "../messages/data";
import { shortfall } from "../offline/copy/held";
import { submit } from "../offline/outbox";
import { useItems, useListPage } from "../offline/reads";
import { Button, Failure, Form, Input, Select } from "../ui/controls";
import { confirmed, Dialog } from "../ui/dialog";
import { filled, questionsIn } from "./blanks";
import shipped from "./shipped.json";

type SetText = { id: string; name: string; text: string; own?: Feature };

/** A town's name and telephone number are the same in every text. */
const answers = stored<Record<string, string>>("text-answers", {});

function textsFor(layer: Layer, saved: Feature[]): SetText[] {
  const own = saved
    .filter(({ properties }) => properties.text && properties.layer === layer.id)
    .map((each) => ({ id: each.id, name: String(each.properties.name), text: String(each.properties.text), own: each }))
    .sort((a, b) => a.name.localeCompare(b.name));
  const given = shipped
    .filter(({ layers }) => layers.length === 0 || (layers as string[]).includes(layer.id))
    .filter(({ name }) => !own.some((each) => each.name === name));
  return [...own, ...given.map(({ name, text }) => ({ id: name, name, text }))];
}

/** Never a part of them: a district that is left out of an order's text is not told. */
function useSubject(layer: Layer): { features?: Feature[]; error?: unknown } {
  const ticked = picked.value?.size ? picked.value : null;
  const many = useMany(layer.id, ticked);
  const { data: page, error, stale } = useListPage(layer.id, { limit: ticked ? 0 : MOST_AT_ONCE });
  if (ticked) return { features: many.data, error: many.error };
  if (error || !page || stale) return { error };
  if (page.matched > page.features.length) return { error: t("many.tooMany", { n: MOST_AT_ONCE }) };
  const missing = shortfall(page.copy ?? []);
  return missing ? { error: missing } : { features: page.features };
}

function Editor({ layer, from, onDone }: { layer: Layer; from: SetText; onDone: (id?: string) => void }) {
  const [start] = useState(from);
  const [name, setName] = useState(from.name);
  const [text, setText] = useState(from.text);
  const action = useAction();
  const save = async () => {
    filled(text, { layer, features: [{ id: "", geometry: null, properties: {} }] }, {});
    const own = name.trim() === start.name ? start.own : undefined;
    const ref = { layer: SAVED_FILTERS, id: own?.id ?? newUuid() };
    const properties = { name: name.trim(), layer: layer.id, query: "{}", text };
    await submit(
      mode.value,
      ref,
      own
        ? { kind: "change", properties: { text }, base: own.versions ?? {} }
        : { kind: "create", properties, geometry: null },
    );
    onDone(ref.id);
  };
  return (
    <Form onSubmit={() => action.run(save)}>
      <Input label={t("texts.name")} required value={name} onInput={setName} />
      <Input label={t("texts.wording")} required lines={6} value={text} onInput={setText} />
      <p class="hint">{t("texts.blanks").replaceAll("[", "{").replaceAll("]", "}")}</p>
      <Failure error={action.error} />
      <div class="row fill">
        <Button onClick={() => onDone()}>{t("common.cancel")}</Button>
        <Button submit kind="primary" disabled={action.busy}>
          {t("texts.save")}
        </Button>
      </div>
    </Form>
  );
}

export function SetTexts({ layer, onClose }: { layer: Layer; onClose: () => void }) {
  const saved = useItems(SAVED_FILTERS, { detail: true });
  const { features, error } = useSubject(layer);
  const [chosen, choose] = useState("");
  const [editing, setEditing] = useState(false);
  const [alert, setAlert] = useState("");
  const action = useAction();
  const texts = textsFor(layer, saved.data ?? []);
  const current = (texts.find(({ id }) => id === chosen) ?? texts[0]) as SetText;
  const questions = questionsIn(current.text);
  let text = "";
  let fault = "";
  try {
    if (features) text = filled(current.text, { layer, features }, answers.value);
  } catch (cause) {
    fault = explain(cause);
  }
  if (text && mode.value === "drill") text = `【${t("mode.drill")}】${text}`;
  const ready =
    text !== "" && questions.every((each) => Object.hasOwn(answers.value, each) && answers.value[each]?.trim());
  const asMessage = () => {
    type("new", { subject: current.name, text, view: "" });
    onClose();
    go({ page: "messages", thread: "new" });
  };
  const remove = async ({ id, versions = {} }: Feature) => {
    if (await confirmed(t("texts.removeQuestion", { name: current.name }), t("common.delete")))
      await submit(mode.value, { layer: SAVED_FILTERS, id }, { kind: "delete", base: versions });
  };
  const edited = (id?: string) => {
    if (id) choose(id);
    setEditing(false);
  };
  const source = picked.value?.size
    ? t("many.count", { n: picked.value.size })
    : filterParts()
        .map((part) => part.text)
        .join(" / ") || t("texts.wholeLayer");
  const { own } = current;
  if (alert) return <SendAlert text={alert} onClose={onClose} />;
  return (
    <Dialog title={t("texts.title")} onClose={onClose}>
      {editing ? (
        <Editor layer={layer} from={current} onDone={edited} />
      ) : (
        <>
          <Select
            label={t("texts.which")}
            options={texts.map(({ id, name }) => [id, name])}
            value={current.id}
            onChange={choose}
          />
          {questions.map((question) => (
            <Input
              key={question}
              label={question}
              value={Object.hasOwn(answers.value, question) ? (answers.value[question] ?? "") : ""}
              onInput={(answer) => (answers.value = { ...answers.value, [question]: answer })}
            />
          ))}
          <small>{t("texts.source", { source })}</small>
          {text && <output class="box set-text">{text}</output>}
          <Failure error={action.error || fault || error || (isKnownLayer(SAVED_FILTERS) && saved.error)} />
          {mayEdit.value && (
            <div class="row fill">
              <Button icon="message" kind="primary" disabled={!ready} onClick={asMessage}>
                {t("texts.asMessage")}
              </Button>
              <Button icon="siren" disabled={!ready} onClick={() => setAlert(text)}>
                {t("texts.asAlert")}
              </Button>
              {mayChange(SAVED_FILTERS) && (
                <Button icon="edit" onClick={() => setEditing(true)}>
                  {t("texts.edit")}
                </Button>
              )}
              {own && mayChange(SAVED_FILTERS) && (
                <Button icon="trash" label={t("common.delete")} onClick={() => action.run(() => remove(own))} />
              )}
            </div>
          )}
        </>
      )}
    </Dialog>
  );
}
