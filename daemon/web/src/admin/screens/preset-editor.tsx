import { useState } from "preact/hooks";
import { request } from "../../core/api";
import { fleetPresets, loadFleetPresets } from "../../core/fleet-presets";
import { useAction } from "../../core/hooks";
import { inLanguage, t } from "../../core/i18n";
import { menuTitle } from "../../core/screens";
import type { Menu, Preset, Tab } from "../../core/settings";
import { useUnits } from "../../messages/data";
import { Button, Failure, Form } from "../../ui/controls";
import { confirmed } from "../../ui/dialog";
import { MenuEditor } from "./menu-editor";
import { DISASTERS, disasterName, newScreenId, OrderButtons, replaced, toggled, WordsInput } from "./parts";

interface TogglesProps {
  label: string;
  offered: string[];
  chosen: string[] | undefined;
  nameOf?: (item: string) => string;
  onChange: (chosen: string[]) => void;
}

function Toggles({ label, offered, chosen = [], nameOf = String, onChange }: TogglesProps) {
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <div class="row">
        {[...new Set([...offered, ...chosen])].map((item) => (
          <Button key={item} pressed={chosen.includes(item)} onClick={() => onChange(toggled(chosen, item))}>
            {nameOf(item)}
          </Button>
        ))}
      </div>
    </fieldset>
  );
}

/** `index` is past the end for a new tab or menu. */
type Opened = { tab: number; index: number; menu: Menu };

function Tabs({ tabs, onChange }: { tabs: Tab[]; onChange: (tabs: Tab[]) => void }) {
  const [opened, open] = useState<Opened | null>(null);
  const change = (at: number, changes: Partial<Tab>) =>
    onChange(replaced(tabs, at, { ...(tabs[at] as Tab), ...changes }));
  const addMenu = (tab: number) =>
    open({ tab, index: tabs[tab]?.menus.length ?? 0, menu: { id: newScreenId(), layers: [] } });
  const keep = ({ tab, index }: Opened, menu: Menu) => {
    const { menus, title } = tabs[tab] ?? { menus: [], title: menu.title ?? { ja: menuTitle(menu) } };
    change(tab, { title, menus: replaced(menus, index, menu) });
    open(null);
  };
  return (
    <>
      {tabs.map((tab, at) => (
        <section key={tab.menus.map(({ id }) => id).sort()[0]} class="box stack tight">
          <div class="ordered">
            <WordsInput
              label={t("screens.tabName")}
              required
              words={tab.title}
              onChange={(title = {}) => change(at, { title })}
            />
            <OrderButtons
              list={tabs}
              index={at}
              name={t("screens.tab", { name: inLanguage(tab.title) ?? "" })}
              onChange={onChange}
            />
          </div>
          {tab.menus.map((menu, index) => (
            <div key={menu.id} class="ordered">
              <Button class="entry" icon="edit" onClick={() => open({ tab: at, index, menu })}>
                <span>
                  {menuTitle(menu)}
                  <small>{inLanguage(menu.group)}</small>
                </span>
              </Button>
              <OrderButtons
                list={tab.menus}
                index={index}
                name={menuTitle(menu)}
                onChange={(menus) => change(at, { menus })}
              />
            </div>
          ))}
          <Button icon="add" onClick={() => addMenu(at)}>
            {t("screens.addMenu")}
          </Button>
        </section>
      ))}
      <Button icon="add" onClick={() => addMenu(tabs.length)}>
        {t("screens.addTab")}
      </Button>
      {opened && <MenuEditor menu={opened.menu} onDone={(menu) => keep(opened, menu)} onClose={() => open(null)} />}
    </>
  );
}

export function PresetEditor({ id, preset, onClose }: { id: string; preset: Preset; onClose: () => void }) {
  const [edited, setEdited] = useState(preset);
  const change = (changes: Partial<Preset>) => setEdited({ ...edited, ...changes });
  const action = useAction();
  const units = useUnits().map(({ name }) => name);
  const send = async (method: string, body?: Preset) => {
    await request(method, `/api/presets/${encodeURIComponent(id)}`, { body });
    await loadFleetPresets();
    onClose();
  };
  const save = async () => {
    if ([edited, ...edited.tabs].some(({ title }) => !inLanguage(title)?.trim()))
      throw new Error(t("screens.needsNames"));
    await send("PUT", edited);
  };
  const remove = async () => {
    if (await confirmed(t("screens.removeQuestion"), t("common.delete"))) await send("DELETE");
  };
  const cancel = async () => {
    if (edited === preset || (await confirmed(t("form.discardQuestion"), t("form.discard")))) onClose();
  };
  return (
    <>
      <WordsInput
        label={t("screens.name")}
        required
        words={edited.title}
        onChange={(title = {}) => change({ title })}
      />
      <Toggles
        label={t("screens.forAccounts")}
        offered={units}
        chosen={edited.accounts}
        onChange={(accounts) => change({ accounts })}
      />
      <Toggles
        label={t("screens.forDisasters")}
        offered={DISASTERS}
        chosen={edited.disasters}
        nameOf={disasterName}
        onChange={(disasters) => change({ disasters })}
      />
      <p class="hint">{t("screens.givenExplained")}</p>
      <Tabs tabs={edited.tabs} onChange={(tabs) => change({ tabs })} />
      <Form class="stack screens-footer" onSubmit={() => action.run(save)}>
        <Failure error={action.error} />
        <div class="row fill">
          <Button onClick={cancel}>{t("common.cancel")}</Button>
          {Object.hasOwn(fleetPresets.value.presets, id) && (
            <Button icon="trash" onClick={() => action.run(remove)}>
              {t("common.delete")}
            </Button>
          )}
          <Button submit kind="primary" disabled={action.busy}>
            {t("common.save")}
          </Button>
        </div>
      </Form>
    </>
  );
}
