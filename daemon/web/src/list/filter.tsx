import { useState } from "preact/hooks";
import { readValue } from "../card/entry";
import { FieldInput } from "../card/field-input";
import { formatLength } from "../core/format";
import { t } from "../core/i18n";
import {
  choiceLabel,
  choiceValue,
  fieldLabel,
  fieldOf,
  formatValue,
  isKnownLayer,
  isNumeric,
  layerOf,
  layerTitle,
  SAVED_FILTERS,
} from "../core/layers";
import {
  adjust,
  type Condition,
  conditions,
  filtering,
  isOtherField,
  OPERATORS,
  parseConditions,
  part,
  type Route,
  setConditions,
} from "../core/route";
import { listedLayer } from "../core/screens";
import type { Field, Layer, Value } from "../core/types";
import { emptySketch } from "../map/sketch";
import { tool } from "../map/state";
import { Button, Check, Choices, Failure, Form, Icon, type Option, Select } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { AgainstForm, BufferChoice } from "./against";
import { SavedFilters } from "./saved-filters";
import { UPDATED } from "./table";

export function describeCondition(layer: Layer, [name, operator, value]: Condition): string {
  const sign = { eq: "=", ne: "≠", ge: "≥", le: "≤" }[operator];
  const text = isOtherField(value) ? fieldLabel(layer, String(value.field)) : formatValue(fieldOf(layer, name), value);
  return `${fieldLabel(layer, name)} ${sign} ${text || t("common.unset")}`;
}

/** Each part of the filter in words, with the way to lift it. */
export function filterParts(): { text: string; lift: () => void; isSearch?: boolean }[] {
  const layer = layerOf(listedLayer.value);
  const parts: ReturnType<typeof filterParts> = conditions.value.map((condition) => ({
    text: describeCondition(layer, condition),
    lift: () => setConditions(conditions.value.filter((other) => other !== condition)),
  }));
  const add = (text: string, lifted: Partial<Route>) =>
    parts.push({ text, lift: () => adjust(lifted), isSearch: "q" in lifted });
  const metres = Number(part.buffer.value);
  if (part.q.value) add(t("filter.searchChip", { text: part.q.value }), { q: "" });
  if (part.within.value || part.near.value)
    add(metres > 0 ? t("filter.bufferChip", { distance: formatLength(metres) }) : t("filter.areaChip"), {
      within: "",
      near: "",
      buffer: "",
    });
  if (part.against.value) {
    const other = layerOf(part.against.value);
    const which = parseConditions(part.against_where.value).map((condition) => describeCondition(other, condition));
    const values = {
      layer: layerTitle(other) + (which.length > 0 ? ` (${which.join(", ")})` : ""),
      distance: formatLength(metres),
    };
    add(t(metres > 0 ? "against.nearChip" : "against.insideChip", values), {
      against: "",
      against_where: "",
      buffer: "",
    });
  }
  if (part.deleted.value) add(t("filter.deleted"), { deleted: "" });
  return parts;
}

/** A filter is never out of sight: a hidden case would look like no case. */
export function FilterChips({ withSearch }: { withSearch?: boolean }) {
  if (!filtering.value) return null;
  return (
    <div class="row">
      {filterParts()
        .filter(({ isSearch }) => withSearch || !isSearch)
        .map(({ text, lift }) => (
          <Button key={text} class="chip" icon="filter" label={t("filter.lift", { text })} onClick={lift}>
            <span>{text}</span>
            <Icon name="close" />
          </Button>
        ))}
    </div>
  );
}

export function ConditionForm({
  layer,
  verb,
  onApply,
}: {
  layer: Layer;
  verb: string;
  onApply: (condition: Condition) => void;
}) {
  const [name, setName] = useState(layer.style_by ?? layer.fields[0]?.name ?? "");
  const [operator, setOperator] = useState<Condition[1]>("eq");
  const [entered, setEntered] = useState<Value>(null);
  const [other, setOther] = useState("");
  const field = fieldOf(layer, name);
  if (!field) return null;
  const ordered = (candidate?: Field) =>
    candidate !== undefined && (isNumeric(candidate) || candidate.type.startsWith("date"));
  const value = other ? { field: other } : readValue(field, entered);
  const others = isNumeric(field) ? layer.fields.filter((each) => each !== field && isNumeric(each)) : [];
  const choose = (next: string) => {
    setName(next);
    setOperator(ordered(fieldOf(layer, next)) ? "ge" : "eq");
    setEntered(null);
    setOther("");
  };
  const apply = () => {
    if (!Number.isNaN(value)) onApply([name, operator, value]);
  };
  const choices = (field.choices ?? [])
    .map(choiceValue)
    .map((choice): Option<string> => [choice, choiceLabel(field, choice)]);
  return (
    <Form class="box stack" onSubmit={apply}>
      <Select
        label={t("filter.field")}
        options={layer.fields.map((each) => [each.name, fieldLabel(layer, each.name)])}
        value={name}
        onChange={choose}
      />
      {others.length > 0 && (
        <Select
          label={t("filter.compareWith")}
          options={[
            ["", t("filter.aNumber")],
            ...others.map((each): Option<string> => [each.name, fieldLabel(layer, each.name)]),
          ]}
          value={other}
          onChange={setOther}
        />
      )}
      {other ? null : choices.length > 0 ? (
        <Select
          label={t("filter.value")}
          options={[["", t("common.unset")], ...choices]}
          value={String(entered ?? "")}
          onChange={setEntered}
        />
      ) : (
        <FieldInput
          layer={{ ...layer, fields: [{ ...field, label: { ja: t("filter.value") } }] }}
          field={{ ...field, required: false }}
          value={entered}
          onChange={setEntered}
        />
      )}
      <Choices
        label={t("filter.operator")}
        options={OPERATORS.slice(0, ordered(field) ? 4 : 2).map((each) => [each, t(`filter.${each}`)])}
        value={operator}
        onChange={setOperator}
      />
      <Failure error={Number.isNaN(value) && t("form.notNumber", { field: t("filter.value") })} />
      <Button submit kind="primary" icon="filter">
        {verb}
      </Button>
    </Form>
  );
}

export function FilterDialog({ onClose }: { onClose: () => void }) {
  const layer = layerOf(listedLayer.value);
  const drawArea = () => {
    tool.value = { purpose: "area", sketch: emptySketch("polygon") };
    onClose();
  };
  const narrow = (condition: Condition) => {
    setConditions([...conditions.value, condition]);
    onClose();
  };
  const sorts = layer.fields.flatMap(({ name }): Option<string>[] => [
    [name, t("list.ascending", { field: fieldLabel(layer, name) })],
    [`-${name}`, t("list.descending", { field: fieldLabel(layer, name) })],
  ]);
  return (
    <Dialog title={t("filter.title")} onClose={onClose}>
      <FilterChips withSearch />
      {isKnownLayer(SAVED_FILTERS) && <SavedFilters onChosen={onClose} />}
      {(part.within.value || part.near.value) && <BufferChoice />}
      <ConditionForm layer={layer} verb={t("filter.apply")} onApply={narrow} />
      <AgainstForm />
      <Button icon="polygon" onClick={drawArea}>
        {t("filter.drawArea")}
      </Button>
      <Select
        label={t("list.sort")}
        options={[["", t("list.newestFirst")], [UPDATED, t("list.oldestFirst")], ...sorts]}
        value={part.sort.value}
        onChange={(sort) => adjust({ sort })}
      />
      <div>
        <Check checked={!part.everywhere.value} onChange={(follow) => adjust({ everywhere: follow ? "" : "1" })}>
          {t("list.followMap")}
        </Check>
        <Check checked={Boolean(part.deleted.value)} onChange={(on) => adjust({ deleted: on ? "1" : "" })}>
          {t("filter.deleted")}
        </Check>
      </div>
    </Dialog>
  );
}
