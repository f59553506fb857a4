import { describeCell } from "../card/cells";
import { Refusal } from "../core/api";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { fieldLabel, layerOf, layerTitle } from "../core/layers";
import { Button, Failure } from "../ui/controls";
import { confirmed, DrillBadge } from "../ui/dialog";
import { cellsOf, type Edit } from "./edits";
import { discard, retry, unsent } from "./outbox";

/** All of it, so that what the box will not take can still be read out over the radio. */
function contents(edit: Edit): string {
  if (edit.kind === "attach") return edit.name;
  if (edit.kind === "all-clear") return edit.message;
  const layer = layerOf(edit.layer);
  const cells = Object.entries(cellsOf(edit));
  return cells.map(([cell, value]) => `${fieldLabel(layer, cell)}: ${describeCell(layer, cell, value)}`).join(" / ");
}

export function OutboxList() {
  if (unsent.value.length === 0) return null;
  const drop = async (edit: Edit) => {
    if (await confirmed(t("outbox.discardQuestion"), t("form.discard"))) await discard(edit);
  };
  return (
    <section class="stack tight" aria-label={t("outbox.title")}>
      <h3>{t("outbox.title")}</h3>
      {unsent.value.map((edit) => (
        <div key={edit.key} class="box stack tight">
          <b>
            <DrillBadge of={edit.mode} />
            {t(`outbox.${edit.kind}`)} · {layerTitle(layerOf(edit.layer))} · {formatTime(edit.time)}
          </b>
          <p>{contents(edit)}</p>
          {edit.refusal && (
            <>
              <Failure error={new Refusal(edit.refusal)} />
              <div class="row fill">
                <Button onClick={() => drop(edit)}>{t("form.discard")}</Button>
                <Button kind="primary" onClick={() => retry(edit)}>
                  {t("outbox.retry")}
                </Button>
              </div>
            </>
          )}
        </div>
      ))}
    </section>
  );
}
