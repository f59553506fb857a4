// One layer against another: the shelters in the flooded area, or within 500 m of a cut road.
import { LayerSelect } from "../admin/layer-select";
import { formatLength } from "../core/format";
import { t } from "../core/i18n";
import { choiceLabel, choiceValue, fieldLabel, layerOf, statusField } from "../core/layers";
import { adjust, parseConditions, part } from "../core/route";
import { Choices, type Option, Select } from "../ui/controls";

const BUFFERS_M = [0, 100, 500, 1_000, 3_000, 10_000];
// A point or a line has no inside, so filtering by one starts with this distance around it.
export const DEFAULT_BUFFER_M = "500";

export function BufferChoice() {
  return (
    <Choices
      label={t("filter.buffer")}
      options={BUFFERS_M.map((metres) => [metres, formatLength(metres)])}
      value={Number(part.buffer.value)}
      onChange={(metres) => adjust({ buffer: metres ? String(metres) : "" })}
    />
  );
}

export function AgainstForm() {
  const other = layerOf(part.against.value);
  const status = statusField(other);
  const choose = (id: string) => {
    // Road damage is drawn as lines, whatever its definition offers first.
    const hasInside = layerOf(id).geometry === "polygon" && !/road|rescue/.test(id);
    adjust({ against: id, against_where: "", within: "", near: "", buffer: !id || hasInside ? "" : DEFAULT_BUFFER_M });
  };
  const statuses = (status?.choices ?? [])
    .map(choiceValue)
    .map((value): Option<string> => [value, choiceLabel(status, value)]);
  return (
    <div class="box stack">
      <LayerSelect label={t("against.layer")} blank={t("against.none")} value={other.id} onChange={choose} />
      {status && (
        <Select
          label={fieldLabel(other, status.name)}
          options={[["", t("against.anyStatus")], ...statuses]}
          value={String(parseConditions(part.against_where.value)[0]?.[2] ?? "")}
          onChange={(value) => adjust({ against_where: value && JSON.stringify([[status.name, "eq", value]]) })}
        />
      )}
      {other.id && <BufferChoice />}
    </div>
  );
}
