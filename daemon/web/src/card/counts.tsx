// The counts on a card. One tap opens a count and a second sets it, so a glove that taps twice cannot add two.

import { useState } from "preact/hooks";
import { formatNumber } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { fieldLabel, isQuantity, layerOf } from "../core/layers";
import { entryFields } from "../core/menu-fields";
import { mode } from "../core/route";
import type { Feature, FeatureRef, Field, Value } from "../core/types";
import { submit } from "../offline/outbox";
import { Button, Failure, Form } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { intentToSet } from "./cells";
import { numberFault, readValue } from "./entry";
import { FieldInput } from "./field-input";
import { sayKept } from "./form";

// One row on a phone. The form has the rest.
const MAX_COUNTS = 3;
const KEYS = 12;

interface Props {
  of: FeatureRef;
  feature: Feature;
}

function CountDialog({ of, feature, field, onClose }: Props & { field: Field; onClose: () => void }) {
  const layer = layerOf(of.layer);
  const before = feature.properties[field.name] ?? null;
  const [typed, setTyped] = useState(before);
  const action = useAction();
  const label = fieldLabel(layer, field.name);
  const set = (value: Value) =>
    action.run(async () => {
      const fault = numberFault(layer, field, value);
      if (fault) throw new Error(fault);
      if (value !== before) {
        await submit(mode.value, of, intentToSet(feature, { [field.name]: value }));
        sayKept();
      }
      onClose();
    });
  const lowest = Math.max(0, (Number(before) || 0) - KEYS / 2);
  return (
    <Dialog title={label} class="count-dialog" onClose={onClose}>
      <div class="count-keys">
        {Array.from({ length: KEYS }, (_, index) => lowest + index).map((count) => (
          <Button key={count} class="huge" pressed={count === before} onClick={() => set(count)}>
            {formatNumber(count)}
          </Button>
        ))}
      </div>
      <Form onSubmit={() => set(readValue(field, typed))}>
        <FieldInput layer={layer} field={field} value={typed} onChange={setTyped} />
        <Failure error={action.error} />
        <Button submit kind="primary" icon="check" disabled={action.busy}>
          {t("common.save")}
        </Button>
      </Form>
    </Dialog>
  );
}

export function Counts({ of, feature }: Props) {
  const layer = layerOf(of.layer);
  // With the feature as it was then, so that a count that someone else changes meanwhile becomes a conflict.
  const [opened, open] = useState<{ field: Field; feature: Feature } | null>(null);
  const fields = entryFields(layer).filter((field) => field.type === "integer" && !field.auto && isQuantity(field));
  if (fields.length === 0) return null;
  return (
    <div class="counts">
      {fields.slice(0, MAX_COUNTS).map((field) => {
        const count = feature.properties[field.name] ?? null;
        return (
          <Button key={field.name} onClick={() => open({ field, feature })}>
            <small>{fieldLabel(layer, field.name)}</small>
            {count === null ? (
              <span class="hint">{t("common.unset")}</span>
            ) : typeof count === "string" ? (
              <span>{count}</span>
            ) : (
              <b>{count.toLocaleString("en")}</b>
            )}
          </Button>
        );
      })}
      {opened && <CountDialog of={of} {...opened} onClose={() => open(null)} />}
    </div>
  );
}
