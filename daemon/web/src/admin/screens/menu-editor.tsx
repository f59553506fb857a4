import { useState } from "preact/hooks";
import { t } from "../../core/i18n";
import { distinctLayerTitle, fieldLabel, layerOf } from "../../core/layers";
import { menuTitle } from "../../core/screens";
import type { Menu } from "../../core/settings";
import type { Layer } from "../../core/types";
import { Button, Check, Form, type Option, Select } from "../../ui/controls";
import { Dialog } from "../../ui/dialog";
import { LayerSelect } from "../layer-select";
import { OrderButtons, toggled, WordsInput } from "./parts";

type Change = (changes: Partial<Menu>) => void;

/** By `PAGE/SECTION`. */
const OPENINGS = {
  "/": "screens.opensMap",
  "briefing/timeline": "timeline.title",
  "briefing/summary": "summary.title",
  "briefing/reports": "reports.title",
  "tasks/myTasks": "myTasks.title",
  "tasks/allTasks": "allTasks.title",
  "tasks/unitBoard": "unitBoard.title",
  "tasks/calls": "calls.title",
  "messages/": "message.title",
} as const;

function MenuFields({ layer, menu, change }: { layer: Layer; menu: Menu; change: Change }) {
  const { fields, locked } = menu;
  const others = layer.fields.filter(({ name }) => !fields?.includes(name));
  const choose = (on: boolean) => change({ fields: on ? [] : undefined, locked: undefined });
  return (
    <>
      <Check checked={fields !== undefined} onChange={choose}>
        {t("screens.chooseFields")}
      </Check>
      {fields?.map((name, index) => (
        <div key={name} class="ordered">
          <b>{fieldLabel(layer, name)}</b>
          <Button pressed={locked?.includes(name) ?? false} onClick={() => change({ locked: toggled(locked, name) })}>
            {t("screens.locked")}
          </Button>
          <OrderButtons
            list={fields}
            index={index}
            name={fieldLabel(layer, name)}
            onChange={(list) => change({ fields: list })}
          />
        </div>
      ))}
      {fields && (
        <Select
          bare
          label={t("screens.addField")}
          options={[
            ["", t("screens.addField")],
            ...others.map(({ name }): Option<string> => [name, fieldLabel(layer, name)]),
          ]}
          value=""
          onChange={(name) => name && change({ fields: [...fields, name] })}
        />
      )}
    </>
  );
}

function MenuLayers({ menu, listed, change }: { menu: Menu; listed: string[]; change: Change }) {
  // The fields belong to the first layer.
  const set = (layers: string[]) =>
    change(layers[0] === listed[0] ? { layers } : { layers, fields: undefined, locked: undefined });
  return (
    <>
      {listed.map((id, index) => (
        <div key={id} class="ordered">
          <b>{distinctLayerTitle(layerOf(id))}</b>
          <OrderButtons list={listed} index={index} name={distinctLayerTitle(layerOf(id))} onChange={set} />
        </div>
      ))}
      <LayerSelect
        label={t("screens.addLayer")}
        blank={t("screens.firstLayer")}
        value=""
        onChange={(id) => id && set([...new Set([...listed, id])])}
      />
      {listed[0] && <MenuFields layer={layerOf(listed[0])} menu={menu} change={change} />}
    </>
  );
}

export function MenuEditor({
  menu,
  onDone,
  onClose,
}: {
  menu: Menu;
  onDone: (menu: Menu) => void;
  onClose: () => void;
}) {
  const [edited, setEdited] = useState(menu);
  const change: Change = (changes) => setEdited({ ...edited, ...changes });
  const { layers, page = "", section = "" } = edited;
  const openings = Object.entries(OPENINGS).map(([key, phrase]): Option<string> => [key, t(phrase)]);
  if (!(`${page}/${section}` in OPENINGS)) openings.push([`${page}/${section}`, menuTitle(menu)]);
  const open = (key: string) => {
    const [toPage, toSection] = key.split("/");
    change({ page: toPage || undefined, section: toSection || undefined });
  };
  const showAll = (on: boolean) => change({ layers: on ? "all" : [], fields: undefined, locked: undefined });
  return (
    <Dialog title={t("screens.menu")} onClose={onClose}>
      <Form onSubmit={() => onDone(edited)}>
        <WordsInput
          label={t("screens.menuName")}
          words={edited.title}
          placeholder={layers.length > 0 && layers !== "all" ? menuTitle(edited) : undefined}
          required={layers === "all"}
          onChange={(title) => change({ title })}
        />
        <WordsInput label={t("screens.group")} words={edited.group} onChange={(group) => change({ group })} />
        <WordsInput label={t("screens.helpText")} lines={3} words={edited.help} onChange={(help) => change({ help })} />
        <Select label={t("screens.opens")} options={openings} value={`${page}/${section}`} onChange={open} />
        <Check checked={edited.mine ?? false} onChange={(on) => change({ mine: on || undefined })}>
          {t("screens.mine")}
        </Check>
        <Check checked={layers === "all"} onChange={showAll}>
          {t("screens.allLayers")}
        </Check>
        {layers !== "all" && <MenuLayers menu={edited} listed={layers} change={change} />}
        <Button submit kind="primary" disabled={layers.length === 0 || edited.fields?.length === 0}>
          {t("screens.done")}
        </Button>
      </Form>
    </Dialog>
  );
}
