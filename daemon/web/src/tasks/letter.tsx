import { formatTime } from "../core/format";
import { inLanguage, t } from "../core/i18n";
import { fieldLabel, formatValue, layerOf, statusField } from "../core/layers";
import { describePlace } from "../map/geo";
import { useFeature } from "../offline/reads";
import { Button } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { STATUS, type Task } from "./data";

// What an outside body needs to find the subject. None of them is personal.
const FIELDS = ["address", "start_point", "end_point", "manager"];

/** The request on paper. It is all that its page prints. */
export function Letter({ task }: { task: Task }) {
  const subject = useFeature(task.about).data;
  const layer = layerOf(task.about?.layer ?? "");
  const place = subject?.geometry ?? task.geometry;
  const { addressee, copy } = task.properties;
  const facts = [
    [t("letter.subject"), task.name],
    [t("letter.place"), place ? describePlace(place) : ""],
    ...layer.fields
      .filter((field) => !field.personal && (FIELDS.includes(field.name) || field === statusField(layer)))
      .map((field) => [fieldLabel(layer, field.name), formatValue(field, subject?.properties[field.name])]),
  ].filter(([, text]) => text);
  return (
    <>
      <Button icon="print" onClick={() => print()}>
        {t("letter.print")}
      </Button>
      <article class="letter" aria-label={t("letter.name")}>
        <p class="letter-from">{formatTime(task.issued, true)}</p>
        <p>{t("letter.to", { name: String(addressee ?? task.unit) })}</p>
        <p class="letter-from">{task.from}</p>
        <h2>
          <DrillBadge />
          {task.status === STATUS.withdrawn && `【${t("task.withdrawn")}】`}
          {t("letter.title", { kind: inLanguage(task.kind.title) ?? "" })}
        </h2>
        <p class="task-text">{task.text}</p>
        <dl class="facts">
          {facts.map(([label, text]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{text}</dd>
            </div>
          ))}
        </dl>
        {copy && <p>{t("letter.copy", { name: String(copy) })}</p>}
      </article>
    </>
  );
}
