import { useState } from "preact/hooks";
import { request } from "../core/api";
import { type Action, useAction } from "../core/hooks";
import { language, t } from "../core/i18n";
import { choiceLabel, choiceValue, fieldLabel, layerOf, layerTitle, loadLayers } from "../core/layers";
import { listedLayer } from "../core/screens";
import { FIELD_TYPES, type Field, type Layer } from "../core/types";
import { newUuid } from "../core/uuid";
import { RenameLayer } from "../import/layer-name";
import { Button, Check, Choices, Failure, Form, Input, Select } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { LayerSelect } from "./layer-select";

async function define(definition: Partial<Layer>): Promise<void> {
  await request("POST", "/api/layers", { body: definition });
  await loadLayers();
}

function choicesFrom(text: string) {
  return [...new Set(text.split("\n").map((line) => line.trim()))].filter(Boolean).map((ja) => ({ ja }));
}

function SaveForGood({ action }: { action: Action }) {
  return (
    <>
      <p class="hint">{t("layers.permanent")}</p>
      <Failure error={action.error} />
      <Button submit kind="primary" disabled={action.busy}>
        {t("common.save")}
      </Button>
    </>
  );
}

/** A new field, or more choices for `existing`. */
function FieldDialog({ layer, existing, onClose }: { layer: Layer; existing?: Field; onClose: () => void }) {
  const [form, setForm] = useState({
    label: "",
    type: existing?.type ?? "text",
    choices: "",
    required: false,
    personal: false,
    kept: false,
  });
  const change = (changes: Partial<typeof form>) => setForm({ ...form, ...changes });
  const action = useAction();
  const save = async () => {
    const { type, required, personal, kept } = form;
    const name = form.label.trim();
    if (!existing && layer.fields.some((field) => field.name === name || fieldLabel(layer, field.name) === name))
      throw new Error(t("layers.fieldTaken"));
    const choices = type === "choice" ? choicesFrom(form.choices) : undefined;
    const field: Field = existing
      ? { name: existing.name, type, choices }
      : { name, label: { [language.value]: name }, type, choices, required, personal, kept };
    const colours = type === "choice" && !layer.style_by && !layer.preset;
    await define({ id: layer.id, fields: [field], style_by: colours ? field.name : undefined });
    onClose();
  };
  return (
    <Dialog title={existing ? fieldLabel(layer, existing.name) : t("layers.addField")} onClose={onClose}>
      <Form onSubmit={() => action.run(save)}>
        {!existing && (
          <Input label={t("layers.fieldName")} required value={form.label} onInput={(label) => change({ label })} />
        )}
        {!existing && (
          <Select
            label={t("layers.type")}
            options={FIELD_TYPES.map((type) => [type, t(`type.${type}`)])}
            value={form.type}
            onChange={(type) => change({ type })}
          />
        )}
        {form.type === "choice" && (
          <Input
            label={t("layers.choices")}
            lines={4}
            required
            value={form.choices}
            onInput={(choices) => change({ choices })}
          />
        )}
        {!existing && (
          <div>
            <Check checked={form.required} onChange={(required) => change({ required })}>
              {t("form.required")}
            </Check>
            <Check checked={form.personal} onChange={(personal) => change({ personal })}>
              {t("layers.personal")}
            </Check>
            <Check checked={form.kept} onChange={(kept) => change({ kept })}>
              {t("layers.kept")}
            </Check>
          </div>
        )}
        <SaveForGood action={action} />
      </Form>
    </Dialog>
  );
}

function LayerDialog({ onMade, onClose }: { onMade: (id: string) => void; onClose: () => void }) {
  const [title, setTitle] = useState("");
  const [geometry, setGeometry] = useState<NonNullable<Layer["geometry"]>>("point");
  const action = useAction();
  const save = async () => {
    // Random, so that layers made on two boxes that are apart never turn into one.
    const id = `layer_${newUuid().slice(0, 8)}`;
    const fields: Field[] = [
      { name: "name", label: { ja: "名称", en: "Name" }, type: "text" },
      { name: "author", label: { ja: "入力者", en: "Entered by" }, type: "text", auto: "author" },
    ];
    await define({ id, title: { [language.value]: title.trim() }, geometry, fields });
    onMade(id);
    onClose();
  };
  return (
    <Dialog title={t("layers.add")} onClose={onClose}>
      <Form onSubmit={() => action.run(save)}>
        <Input label={t("layers.name")} required value={title} onInput={setTitle} />
        <Choices
          label={t("layers.shape")}
          options={(["point", "line", "polygon", "none"] as const).map((shape) => [shape, t(`shape.${shape}`)])}
          value={geometry}
          onChange={setGeometry}
        />
        <SaveForGood action={action} />
      </Form>
    </Dialog>
  );
}

export function Layers() {
  const [chosen, choose] = useState("");
  const id = chosen || listedLayer.value;
  const [dialog, show] = useState<"layer" | "field" | Field | null>(null);
  const layer = layerOf(id);
  const close = () => show(null);
  const summary = (field: Field) => [
    t(`type.${field.type}`),
    field.required && t("form.required"),
    field.auto && t("layers.automatic"),
    field.personal && t("layers.personal"),
    field.kept && t("layers.kept"),
    field.choices?.map((choice) => choiceLabel(field, choiceValue(choice))).join(" / "),
  ];
  return (
    <>
      <LayerSelect value={id} onChange={choose} />
      <div class="row fill">
        <Button icon="layers" onClick={() => show("layer")}>
          {t("layers.add")}
        </Button>
        <Button kind="primary" icon="add" onClick={() => show("field")}>
          {t("layers.addField")}
        </Button>
      </div>
      {!layer.preset && <RenameLayer key={id} layer={layer} />}
      <ul class="box rows" aria-label={layerTitle(layer)}>
        {layer.fields.map((field) => (
          <li key={field.name}>
            <span>
              <b>{fieldLabel(layer, field.name)}</b>
              <small>{summary(field).filter(Boolean).join(" · ")}</small>
            </span>
            {field.type === "choice" && (
              <Button
                icon="add"
                label={t("layers.addChoices", { field: fieldLabel(layer, field.name) })}
                onClick={() => show(field)}
              />
            )}
          </li>
        ))}
      </ul>
      {dialog === "layer" && <LayerDialog onMade={choose} onClose={close} />}
      {dialog && dialog !== "layer" && (
        <FieldDialog layer={layer} existing={dialog === "field" ? undefined : dialog} onClose={close} />
      )}
    </>
  );
}
