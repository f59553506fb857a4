// The people of each unit. They are kept once, with the live data, and serve drills too.
import { useState } from "preact/hooks";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { MEMBERS } from "../core/layers";
import { mayEdit, myUnit } from "../core/session";
import type { Feature } from "../core/types";
import { newUuid } from "../core/uuid";
import { useUnits } from "../messages/data";
import { submit } from "../offline/outbox";
import { useItems } from "../offline/reads";
import { knowsUnit } from "../tasks/data";
import { Button, Failure, Form, Input, Select } from "../ui/controls";
import { confirmed } from "../ui/dialog";

export function useMembers() {
  return useItems(MEMBERS, { detail: true }, "", "live");
}

export function Members() {
  const { data, error } = useMembers();
  const [unit, setUnit] = useState(myUnit.value);
  const [typed, setTyped] = useState("");
  const action = useAction();
  const nameOf = ({ properties }: Feature) => String(properties.name);
  const members = data
    ?.filter(({ properties }) => properties.unit === unit)
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
  const add = async () => {
    const names = typed
      .split("\n")
      .map((line) => line.trim())
      .filter(Boolean);
    for (const [index, name] of names.entries()) {
      await submit(
        "live",
        { layer: MEMBERS, id: newUuid() },
        { kind: "create", properties: { name, unit }, geometry: null },
      );
      setTyped(names.slice(index + 1).join("\n"));
    }
  };
  const remove = async (member: Feature) => {
    if (await confirmed(t("member.removeQuestion", { name: nameOf(member) }), t("common.delete")))
      await submit("live", { layer: MEMBERS, id: member.id }, { kind: "delete", base: member.versions ?? {} });
  };
  return (
    <>
      <Select
        label={t("unit.name")}
        options={useUnits()
          .filter(({ name }) => knowsUnit(name, MEMBERS))
          .map(({ name }) => [name, name])}
        value={unit}
        onChange={setUnit}
      />
      <Failure error={error ?? action.error} />
      {members?.length === 0 && <p class="empty">{t("member.none")}</p>}
      <ul class="rows">
        {members?.map((member) => (
          <li key={member.id}>
            <span>{nameOf(member)}</span>
            {mayEdit.value && (
              <Button
                icon="trash"
                label={t("member.remove", { name: nameOf(member) })}
                onClick={() => action.run(() => remove(member))}
              />
            )}
          </li>
        ))}
      </ul>
      {mayEdit.value && (
        <Form class="box stack" onSubmit={() => action.run(add)}>
          <Input label={t("member.names")} required lines={3} value={typed} onInput={setTyped} />
          <p class="hint">{t("member.hint")}</p>
          <Button submit kind="primary" icon="add" disabled={action.busy}>
            {t("member.add")}
          </Button>
        </Form>
      )}
    </>
  );
}
