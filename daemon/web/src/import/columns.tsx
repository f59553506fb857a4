import { t } from "../core/i18n";
import { fieldLabel } from "../core/layers";
import type { Layer } from "../core/types";
import { type Option, Select } from "../ui/controls";
import type { Column, Preview } from "./request";

const PLACES = ["lat", "lon", "x", "y", "latlon", "mgrs", "wkt"] as const;
const LISTS = ["CSV", "TSV", "xlsx", "xls", "ods"];

interface Props {
  preview: Preview;
  /** Every column seen so far: one that is left out is no longer in the preview. */
  columns: Column[];
  layer: Layer;
  chosen: Record<string, string>;
  onChange: (chosen: Record<string, string>) => void;
}

export function ColumnMatching({ preview, columns, layer, chosen, onChange }: Props) {
  const options: Option<string>[] = [
    ["+", t("import.asNewField")],
    ["-", t("import.ignore")],
    ...(LISTS.includes(preview.format) ? PLACES : []).map((part): Option<string> => [`@${part}`, t(`import.${part}`)]),
    ...layer.fields.map(({ name }): Option<string> => [name, fieldLabel(layer, name)]),
  ];
  const personal = new Set(preview.columns.flatMap((column) => (column.personal ? [column.name] : [])));
  const choose = (name: string, target: string) => {
    // A field takes one column, so the one that had it goes back to the box's own matching.
    const others = Object.entries(chosen).filter(([, each]) => each !== target || each === "+" || each === "-");
    onChange({ ...Object.fromEntries(others), [name]: target });
  };
  return (
    <ul class="import-columns">
      {columns.map(({ name, label, target, new: isNew, examples }) => (
        <li key={name}>
          <span>
            <b>{label || name}</b>
            {personal.has(name) && <em class="tag">{t("import.personal")}</em>}
            <small>{examples.join(" / ")}</small>
          </span>
          <Select
            bare
            label={t("import.targetOf", { column: label || name })}
            options={options}
            value={Object.hasOwn(chosen, name) ? (chosen[name] ?? "") : isNew ? "+" : target}
            onChange={(value) => choose(name, value)}
          />
        </li>
      ))}
    </ul>
  );
}
