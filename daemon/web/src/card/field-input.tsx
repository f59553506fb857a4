import { fromLocalInput, parseNumber, toLocalInput } from "../core/format";
import { t } from "../core/i18n";
import { choiceLabel, choiceValue, fieldLabel, isKeptAsWords, isNumeric, statusField } from "../core/layers";
import type { Field, Layer, Value } from "../core/types";
import { MapSymbol } from "../map/symbol";
import { Button, Choices, Input, type Option, Select } from "../ui/controls";

// An optional choice with more than this is a drop-down, or the form would be mostly buttons nobody needs.
const MAX_OPTIONAL_BUTTONS = 6;

interface Props {
  layer: Layer;
  field: Field;
  value: Value;
  onChange: (value: Value) => void;
}

export function choiceOptions(layer: Layer, field: Field): Option<string>[] {
  const isStatus = field === statusField(layer);
  return (field.choices ?? []).map(choiceValue).map((value) => [
    value,
    <>
      {isStatus && <MapSymbol layer={layer} status={value} />}
      {choiceLabel(field, value)}
    </>,
  ]);
}

/** The control for one field, chosen by its type. */
export function FieldInput({ layer, field, value, onChange }: Props) {
  const label = fieldLabel(layer, field.name) + (field.unit ? ` (${field.unit})` : "");
  // A calendar or two buttons cannot show them.
  const hidesWords = !isNumeric(field) && isKeptAsWords(field, value);
  const note = hidesWords ? (
    <em class="tag">{value}</em>
  ) : (
    field.required && <em class="required">{t("form.required")}</em>
  );
  const text = value === null || hidesWords ? "" : String(value);
  const common = { label, note };
  const toggle = (chosen: Value) => onChange(chosen === value && !field.required ? null : chosen);

  if (field.type === "checkbox") {
    const options: Option<boolean>[] = [
      [true, t("common.yes")],
      [false, t("common.no")],
    ];
    return (
      <Choices {...common} options={options} value={typeof value === "boolean" ? value : null} onChange={toggle} />
    );
  }
  if (field.type === "choice" && field.choices?.length) {
    const values = field.choices.map(choiceValue);
    // Another box may know a choice that this one does not.
    const foreign: Option<string>[] = text && !values.includes(text) ? [[text, text]] : [];
    const plain = values.map((choice): Option<string> => [choice, choiceLabel(field, choice)]);
    return (
      <>
        {field.required || values.length <= MAX_OPTIONAL_BUTTONS ? (
          <Choices
            {...common}
            options={[...choiceOptions(layer, field), ...(field.open ? [] : foreign)]}
            value={text}
            onChange={toggle}
          />
        ) : (
          <Select
            label={label}
            options={[["", t("common.unset")], ...plain, ...foreign]}
            value={text}
            onChange={onChange}
          />
        )}
        {field.open && (
          <Input
            label={t("form.other", { field: label })}
            value={values.includes(text) ? "" : text}
            onInput={onChange}
          />
        )}
      </>
    );
  }
  if (field.type === "integer") {
    const count = parseNumber(text) || 0;
    return (
      <div class="stepper">
        <Input {...common} inputMode="numeric" value={text} onInput={onChange} />
        <Button
          icon="minus"
          label={t("form.fewer", { field: label })}
          onClick={() => onChange(count === 0 ? 0 : count - 1)}
        />
        <Button icon="add" label={t("form.more", { field: label })} onClick={() => onChange(count + 1)} />
      </div>
    );
  }
  if (field.type === "datetime")
    return (
      <Input
        {...common}
        type="datetime-local"
        value={toLocalInput(text)}
        onInput={(typed) => onChange(fromLocalInput(typed))}
      />
    );
  return (
    <Input
      {...common}
      type={field.type === "date" ? "date" : "text"}
      inputMode={isNumeric(field) ? "decimal" : undefined}
      lines={field.type === "longtext" ? 3 : undefined}
      value={text}
      onInput={onChange}
    />
  );
}
