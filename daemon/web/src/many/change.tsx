import { useState } from "preact/hooks";
import { describeCell, PUBLISHED } from "../card/cells";
import { numberFault, readValue } from "../card/entry";
import { FieldInput } from "../card/field-input";
import { boxNow } from "../core/clock";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { featureTitle, fieldLabel, fieldOf, statusField } from "../core/layers";
import { entryFields } from "../core/menu-fields";
import type { Feature, Layer, Value } from "../core/types";
import { picked } from "../list/selection";
import { Button, Choices, Failure, Form, Note, Select } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { changeMany, differing, useMany } from "./batch";
import { ORDERS } from "./orders";

/** Every feature by name, under the value that it has now. Some may be out of the list's sight. */
function Present({ layer, cell, features }: { layer: Layer; cell: string; features: Feature[] }) {
  const groups = new Map<string, string[]>();
  for (const feature of features) {
    const value = describeCell(layer, cell, feature.properties[cell]);
    groups.set(value, [...(groups.get(value) ?? []), featureTitle(layer, feature)]);
  }
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it
    <section tabIndex={0} class="box present" aria-label={t("many.present")}>
      {[...groups].map(([value, names]) => (
        <p key={value}>
          <b>{t("many.now", { value, n: names.length })}</b> {names.join("、")}
        </p>
      ))}
    </section>
  );
}

interface Props {
  layer: Layer;
  /** The one cell that is offered. Without it, any field. */
  only?: string;
  title: string;
  onDone: (changed: number) => void;
  onClose: () => void;
}

export function ChangeMany({ layer, only, title, onDone, onClose }: Props) {
  const { data: features, error } = useMany(layer.id, picked.value);
  const fields = entryFields(layer);
  const [cell, setCell] = useState(
    only ?? (fields.find((each) => each === statusField(layer)) ?? fields[0])?.name ?? "",
  );
  const [entered, setEntered] = useState<Value>(null);
  const action = useAction();
  const field = fieldOf(layer, cell);
  const order = ORDERS[layer.id]?.field === cell ? ORDERS[layer.id] : undefined;
  const value = field ? readValue(field, entered) : entered;
  const fault = field && numberFault(layer, field, value);
  const lacking = value === null && (!field || field.required || order !== undefined);
  const affected = features?.filter((feature) => cell in differing(layer.id, { feature, cells: { [cell]: value } }));
  const described = describeCell(layer, cell, value);
  const apply = async () => {
    if (!affected || fault || lacking) return;
    const cells = {
      [cell]: value,
      ...(order && { [order.time]: new Date(boxNow()).toISOString().replace(/\.\d+/, "") }),
    };
    const what = field ? `${fieldLabel(layer, cell)}: ${described}` : described;
    onDone(
      await changeMany(
        layer.id,
        what,
        affected.map((feature) => ({ feature, cells })),
      ),
    );
  };
  const choose = (name: string) => {
    setCell(name);
    setEntered(null);
  };
  const gone = features ? (picked.value?.size ?? 0) - features.length : 0;
  return (
    <Dialog title={title} onClose={onClose}>
      <Form onSubmit={() => action.run(apply)}>
        {!only && (
          <Select
            label={t("filter.field")}
            options={fields.map(({ name }) => [name, fieldLabel(layer, name)])}
            value={cell}
            onChange={choose}
          />
        )}
        {features ? <Present layer={layer} cell={cell} features={features} /> : !error && <progress aria-busy />}
        {gone > 0 && <Note tone="caution">{t("many.gone", { n: gone })}</Note>}
        {field && <FieldInput layer={layer} field={field} value={entered} onChange={setEntered} />}
        {cell === PUBLISHED && (
          <Choices
            label={title}
            options={[true, false].map((on) => [on, t(on ? "card.publish" : "card.unpublish")])}
            value={typeof entered === "boolean" ? entered : null}
            onChange={setEntered}
          />
        )}
        <Failure error={action.error || fault || error} />
        <Button submit kind="primary" disabled={action.busy || !affected?.length || lacking || Boolean(fault)}>
          {lacking || fault ? t("many.chooseValue") : t("many.apply", { n: affected?.length ?? 0, value: described })}
        </Button>
      </Form>
    </Dialog>
  );
}
