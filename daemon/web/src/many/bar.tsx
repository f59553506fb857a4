// What can be done with the ticked features.
import { useState } from "preact/hooks";
import { PUBLISHED } from "../card/cells";
import { get } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { entryFields } from "../core/menu-fields";
import { go, mode } from "../core/route";
import { mayChange } from "../core/screens";
import { mayPublish } from "../core/session";
import type { Layer, ListPage } from "../core/types";
import { pick, picked, setPicked } from "../list/selection";
import { listFromCopy } from "../offline/query/views";
import { boxOrCopy, listUrl, useListPage } from "../offline/reads";
import { kindsFor } from "../tasks/kinds";
import { SetTexts } from "../texts/set-texts";
import { Button, Failure, Note } from "../ui/controls";
import { AssignMany } from "./assign";
import { MOST_AT_ONCE, undoable, undoMany } from "./batch";
import { ChangeMany } from "./change";
import { Districts, districtFields } from "./districts";
import { ORDERS } from "./orders";

type Opened = "districts" | "assign" | "change" | "order" | "publish" | "text";

export function Undo({ layer }: { layer: Layer }) {
  const batch = undoable(layer.id);
  const [outcome, setOutcome] = useState({ undone: 0, left: 0 });
  const action = useAction();
  if (!batch)
    return action.done === 0 ? null : (
      <Note tone={outcome.left > 0 ? "caution" : "info"}>
        {t("many.undone", { n: outcome.undone })} {outcome.left > 0 && t("many.left", { n: outcome.left })}
      </Note>
    );
  return (
    <>
      <div class="undo">
        <span>
          {batch.tasks
            ? t("many.assigned", { n: batch.tasks.length })
            : t("many.changed", { n: batch.changes.length, what: batch.what })}
        </span>
        <Button
          icon="undo"
          disabled={action.busy}
          onClick={() => action.run(async () => setOutcome(await undoMany(batch)))}
        >
          {t("many.undo")}
        </Button>
      </div>
      <Failure error={action.error} />
    </>
  );
}

export function SelectionBar({ layer, bbox }: { layer: Layer; bbox?: string }) {
  const [opened, open] = useState<Opened | null>(null);
  const { data: page, stale } = useListPage(layer.id, { bbox, limit: 0 });
  const action = useAction();
  const count = picked.value?.size ?? 0;
  const order = ORDERS[layer.id];
  const changeable = mayChange(layer.id) ? entryFields(layer) : [];
  const close = () => open(null);
  const whole = page && !stale && page.matched <= MOST_AT_ONCE && !page.copy?.some((copy) => !copy.whole);
  const pickAll = async () => {
    const url = listUrl(layer.id, { bbox, limit: MOST_AT_ONCE });
    const fromCopy = () => listFromCopy(mode.value, layer.id, new URL(url, location.href).searchParams);
    const { features } = await boxOrCopy(() => get<ListPage>(url), fromCopy);
    pick(
      features.map(({ id }) => id),
      true,
    );
  };
  const unusable = count === 0 || count > MOST_AT_ONCE;
  const offer = (name: Exclude<Opened, "districts">, kind?: "primary") => (
    <Button kind={kind} disabled={unusable} onClick={() => open(name)}>
      {t(`many.${name}`)}
    </Button>
  );
  return (
    <section class="selection-bar" aria-label={t("many.select")}>
      <div class="row">
        <b role="status">{t("many.count", { n: count })}</b>
        <Button disabled={!whole} onClick={() => action.run(pickAll)}>
          {t("many.all")}
        </Button>
        {districtFields(layer).length > 0 && <Button onClick={() => open("districts")}>{t("many.byDistrict")}</Button>}
        {count > 0 && <Button onClick={() => setPicked([])}>{t("many.none")}</Button>}
        <Button icon="close" kind="plain" label={t("many.end")} onClick={() => setPicked(null)} />
      </div>
      <div class="row">
        {changeable.some(({ name }) => name === order?.field) && offer("order", "primary")}
        {mayChange(layer.id) && kindsFor(layer.id).some(({ subjects }) => subjects) && offer("assign", "primary")}
        {changeable.length > 0 && offer("change")}
        {mayChange(layer.id) && mayPublish.value && !layer.personal && offer("publish")}
        {offer("text")}
        <Button disabled={unusable} onClick={() => go({ page: "print" })}>
          {t("many.print")}
        </Button>
      </div>
      {(count > MOST_AT_ONCE || (count === 0 && page && page.matched > MOST_AT_ONCE)) && (
        <Note tone="caution">{t("many.tooMany", { n: MOST_AT_ONCE })}</Note>
      )}
      <Failure error={action.error} />
      <Undo layer={layer} />
      {opened === "districts" && <Districts layer={layer} onClose={close} />}
      {opened === "assign" && <AssignMany layer={layer} onClose={close} />}
      {opened === "text" && <SetTexts layer={layer} onClose={close} />}
      {(opened === "change" || opened === "order" || opened === "publish") && (
        <ChangeMany
          layer={layer}
          title={t(`many.${opened}`)}
          only={{ change: undefined, order: order?.field, publish: PUBLISHED }[opened]}
          // An order that nobody is told of moves nobody.
          onDone={() => open(opened === "order" ? "text" : null)}
          onClose={close}
        />
      )}
    </section>
  );
}
