// Selecting by district. A name such as 港区/港町/1丁目 is a path, and ticking a block ticks all that lies in it.
import { useState } from "preact/hooks";
import { t } from "../core/i18n";
import { fieldLabel, formatValue } from "../core/layers";
import type { Feature, Field, Layer } from "../core/types";
import { pick, picked } from "../list/selection";
import { useItems } from "../offline/reads";
import { Button, Failure } from "../ui/controls";
import { Dialog } from "../ui/dialog";

interface Block {
  ids: string[];
  within: Map<string, Block>;
}

export function districtFields(layer: Layer): Field[] {
  return layer.fields.filter(({ name }) => /^(municipality|district(_type)?)$|市区?町村名|地区名?$/.test(name));
}

function pathOf(name: string): string[] {
  return name
    .normalize("NFKC")
    .replace(/([0-9]+|[一二三四五六七八九十]+)丁目/, "/$&")
    .split(/[/>]/)
    .map((step) => step.trim())
    .filter(Boolean);
}

function treeOf(field: Field, features: Feature[]): Block {
  const root: Block = { ids: [], within: new Map() };
  for (const { id, properties } of features) {
    const path = pathOf(formatValue(field, properties[field.name]));
    let block = root;
    for (const step of path.length > 0 ? path : [t("common.unset")]) {
      const next: Block = block.within.get(step) ?? { ids: [], within: new Map() };
      block.within.set(step, next);
      next.ids.push(id);
      block = next;
    }
  }
  return root;
}

function Branch({ name, block }: { name: string; block: Block }) {
  const [open, setOpen] = useState(false);
  const ticked = block.ids.filter((id) => picked.value?.has(id)).length;
  const all = ticked === block.ids.length;
  return (
    <li>
      <div>
        <label class="check">
          <input
            type="checkbox"
            checked={all}
            indeterminate={ticked > 0 && !all}
            onChange={() => pick(block.ids, !all)}
          />
          {name}
          <small>{`${ticked} / ${block.ids.length}`}</small>
        </label>
        {block.within.size > 0 && (
          <Button
            kind="plain"
            icon={open ? "up" : "down"}
            label={t("many.within", { name })}
            pressed={open}
            onClick={() => setOpen(!open)}
          />
        )}
      </div>
      {open && <Branches block={block} />}
    </li>
  );
}

function Branches({ block }: { block: Block }) {
  return (
    <ul class="districts">
      {[...block.within]
        .sort(([a], [b]) => a.localeCompare(b, "ja", { numeric: true }))
        .map(([name, inner]) => (
          <Branch key={name} name={name} block={inner} />
        ))}
    </ul>
  );
}

/** Over the whole layer, whatever the filter: half a block must never pass for the block. */
export function Districts({ layer, onClose }: { layer: Layer; onClose: () => void }) {
  const { data: features, error } = useItems(layer.id);
  const used = districtFields(layer).filter(({ name }) => features?.some(({ properties }) => properties[name]));
  return (
    <Dialog title={t("many.byDistrict")} onClose={onClose}>
      <Failure error={error} />
      {features && used.length === 0 && <p class="hint">{t("many.noDistricts")}</p>}
      {features &&
        !error &&
        used.map((field) => (
          <section key={field.name}>
            <h3>{fieldLabel(layer, field.name)}</h3>
            <Branches block={treeOf(field, features)} />
          </section>
        ))}
      <Button kind="primary" onClick={onClose}>
        {t("many.chosen", { n: picked.value?.size ?? 0 })}
      </Button>
    </Dialog>
  );
}
