import { useState } from "preact/hooks";
import { reachable } from "../core/api";
import { useAction } from "../core/hooks";
import { inLanguage, t } from "../core/i18n";
import type { FeatureRef } from "../core/types";
import { toggled } from "../map/legend";
import { useUnits } from "../messages/data";
import { Button, Choices, Failure, Input, Note } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { toast } from "../ui/toast";
import { tasks } from "./data";
import { assignTasks, copyFor, fillBlanks, isUnit, openTasksOn, type Subject, subjectName } from "./issue";
import { kindOf, kindsFor } from "./kinds";

const NAMES_SHOWN = 5;

interface Props {
  /** Of one layer. None for a task that is about nothing on the map. */
  subjects: Subject[];
  onClose: () => void;
  onAssigned?: (made: FeatureRef[]) => void;
}

export function AssignDialog({ subjects, onClose, onAssigned }: Props) {
  const kinds = kindsFor(subjects[0]?.layer);
  const [title, setTitle] = useState(kinds[0]?.title.ja ?? "");
  const [units, setUnits] = useState<string[]>([]);
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [addressee, setAddressee] = useState("");
  const action = useAction();
  const kind = kindOf(title);
  const template = inLanguage(kind.text) ?? "";
  const text = typed[title] ?? (subjects.length > 1 ? template : fillBlanks(template, subjects[0]));
  const order = { kind, units, text, addressee: kind.letter ? addressee.trim() : "" };
  const present = new Set(subjects.flatMap((subject) => openTasksOn(subject, kind)).map(({ unit }) => unit));
  const copies = new Set(subjects.map((subject) => copyFor(order, subject)).filter(Boolean));
  const names = subjects.slice(0, NAMES_SHOWN).map(subjectName).join(" / ");
  const send = async () => {
    const made = await assignTasks(subjects, order);
    if (made.length === 0) throw new Error(t("task.hasItAlready"));
    toast(t(reachable.value ? "task.issued" : "task.issuedOnTablet", { n: made.length }));
    onClose();
    onAssigned?.(made);
  };
  return (
    <Dialog title={t("task.assign")} class="send-alert" onClose={onClose}>
      {names && <b>{subjects.length > NAMES_SHOWN ? t("task.andMore", { names, n: subjects.length }) : names}</b>}
      <fieldset class="field">
        <legend>{t("task.unit")}</legend>
        <div class="row">
          {useUnits().map(({ name }) => {
            const load = tasks.value.filter(({ unit, open }) => open && unit === name).length;
            return (
              <Button
                key={name}
                pressed={units.includes(name)}
                onClick={() => setUnits(toggled(units, name, !units.includes(name)))}
              >
                {name}
                {load > 0 && <span class="tag">{t("task.load", { n: load })}</span>}
              </Button>
            );
          })}
        </div>
      </fieldset>
      {present.size > 0 && <Note tone="caution">{t("task.alreadyOn", { units: [...present].join(", ") })}</Note>}
      <Choices
        label={t("task.kind")}
        options={kinds.map((each) => [each.title.ja ?? "", inLanguage(each.title)])}
        value={title}
        onChange={setTitle}
      />
      <Input
        label={t("task.text")}
        lines={1 + text.split("\n").length}
        value={text}
        onInput={(value) => setTyped({ ...typed, [title]: value })}
      />
      {kind.letter && <Input label={t("task.addresseeHint")} value={addressee} onInput={setAddressee} />}
      {[...copies].map((name) => (
        <Note key={name}>{t(isUnit(name) ? "task.copyByMessage" : "task.copyByHand", { name })}</Note>
      ))}
      <Failure error={action.error} />
      <footer>
        <Button
          kind="primary"
          icon="send"
          disabled={action.busy || units.length === 0 || (subjects.length === 0 && text.trim() === "")}
          onClick={() => action.run(send)}
        >
          {t("task.send")}
        </Button>
      </footer>
    </Dialog>
  );
}
