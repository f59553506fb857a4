import { useState } from "preact/hooks";
import { request } from "../../core/api";
import { fleetPresets, loadFleetPresets } from "../../core/fleet-presets";
import { formatTime } from "../../core/format";
import { useAction } from "../../core/hooks";
import { inLanguage, language, t } from "../../core/i18n";
import { mode } from "../../core/route";
import { type Preset, presets } from "../../core/settings";
import { Button, Choices, Failure, Form, Input } from "../../ui/controls";
import { confirmed } from "../../ui/dialog";
import { toast } from "../../ui/toast";
import { DISASTERS, disasterName, newScreenId } from "./parts";
import { PresetEditor } from "./preset-editor";

function SavedSets() {
  const [name, setName] = useState("");
  const action = useAction();
  const { sets } = fleetPresets.value;
  const step = async (method: string, set: string, ending = "") => {
    await request(method, `/api/preset-sets/${encodeURIComponent(set)}${ending}`);
    await loadFleetPresets();
  };
  const save = async () => {
    const wanted = name.trim();
    const isTaken = sets.some((set) => set.name === wanted);
    if (isTaken && !(await confirmed(t("sets.replaceQuestion", { name: wanted }), t("common.save")))) return;
    await step("PUT", wanted);
    setName("");
  };
  const restore = async (set: string) => {
    if (!(await confirmed(t("sets.restoreQuestion", { name: set }), t("sets.restore")))) return;
    await step("POST", set, "/restore");
    toast(t("sets.restored", { name: set }));
  };
  const remove = async (set: string) => {
    if (await confirmed(t("sets.removeQuestion", { name: set }), t("common.delete"))) await step("DELETE", set);
  };
  return (
    <>
      <h2>{t("sets.title")}</h2>
      {[...sets]
        .sort((a, b) => b.saved.localeCompare(a.saved))
        .map((set) => (
          <div key={set.name} class="ordered">
            <span>
              <b>{set.name}</b> <small>{formatTime(set.saved)}</small>
            </span>
            <Button icon="undo" onClick={() => action.run(() => restore(set.name))}>
              {t("sets.restore")}
            </Button>
            <Button
              icon="trash"
              label={t("sets.remove", { name: set.name })}
              onClick={() => action.run(() => remove(set.name))}
            />
          </div>
        ))}
      <Form class="ordered" onSubmit={() => action.run(save)}>
        <Input label={t("sets.name")} required pattern=".*\S.*" value={name} onInput={setName} />
        <Button submit disabled={action.busy}>
          {t("sets.save")}
        </Button>
      </Form>
      <Failure error={action.error} />
    </>
  );
}

export function Screens() {
  const [editing, edit] = useState<{ id: string; preset: Preset } | null>(null);
  const action = useAction();
  if (editing) return <PresetEditor {...editing} onClose={() => edit(null)} />;
  const disaster = fleetPresets.value.disaster[mode.value];
  const setDisaster = (kind: string) =>
    action.run(async () => {
      await request("PUT", `/api/${mode.value}/disaster`, { body: { kind } });
      await loadFleetPresets();
    });
  const copy = ({ accounts: _, disasters: __, ...preset }: Preset) => {
    const title = { [language.value]: t("screens.copyOf", { name: inLanguage(preset.title) ?? "" }) };
    edit({ id: newScreenId(), preset: { ...preset, title } });
  };
  return (
    <>
      <p class="hint">{t("screens.explain")}</p>
      {Object.entries(presets.value).map(([id, preset]) => (
        <div key={id} class="ordered">
          <Button class="entry" icon="edit" onClick={() => edit({ id, preset })}>
            <span>
              <b>{inLanguage(preset.title)}</b>
              <small>
                {[...(preset.accounts ?? []), ...(preset.disasters ?? []).map(disasterName)].join(" · ") ||
                  t("screens.notGiven")}
              </small>
            </span>
          </Button>
          <Button onClick={() => copy(preset)}>{t("screens.copy")}</Button>
        </div>
      ))}
      <Choices
        label={t("screens.disaster")}
        options={[...new Set(["", ...DISASTERS, disaster])].map((kind) => [
          kind,
          kind ? disasterName(kind) : t("disaster.none"),
        ])}
        value={disaster}
        disabled={action.busy}
        onChange={setDisaster}
      />
      <Failure error={action.error} />
      <SavedSets />
    </>
  );
}
