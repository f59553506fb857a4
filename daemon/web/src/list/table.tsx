// The list's table. It never scrolls sideways: a narrow one has fewer columns, and the card has the rest.

import { CaseNumber } from "../card/case-numbers";
import { formatAge } from "../core/format";
import { t } from "../core/i18n";
import { peopleInDoubt } from "../core/implied-status";
import { featureTitle, fieldLabel, formatValue, isNumeric, statusField, statusOf, titleFields } from "../core/layers";
import { adjust, go, part, refText } from "../core/route";
import { isDesk } from "../core/screens";
import type { Feature, Field, Layer } from "../core/types";
import { MapSymbol, statusLabel } from "../map/symbol";
import { classes, Icon } from "../ui/controls";
import { colourRules, tinting } from "./colours";
import { fittedColumns, fixedColumns } from "./columns";
import { picked, togglePicked } from "./selection";

/** Sorts by the time of the last change. */
export const UPDATED = "_updated";

function Heading({ name, text, numeric }: { name: string | undefined; text: string; numeric?: boolean }) {
  const order = part.sort.value === name ? "ascending" : part.sort.value === `-${name}` ? "descending" : undefined;
  return (
    <th scope="col" aria-sort={order} class={classes(numeric && "numeric")}>
      <button
        type="button"
        title={text}
        disabled={!name}
        onClick={() => adjust({ sort: order === "ascending" ? `-${name}` : name })}
      >
        <span>{text}</span>
        {order && <Icon name={order === "ascending" ? "up" : "down"} />}
      </button>
    </th>
  );
}

interface RowProps {
  layer: Layer;
  feature: Feature;
  columns: Field[];
  tintOf: ReturnType<typeof tinting>;
}

function Row({ layer, feature, columns, tintOf }: RowProps) {
  const ticked = picked.value?.has(feature.id);
  const ref = refText({ layer: layer.id, id: feature.id });
  const status = statusOf(layer, feature);
  const title = featureTitle(layer, feature);
  const summary = [
    statusField(layer) && statusLabel(layer, status),
    feature.updated && formatAge(feature.updated),
    !feature.geometry && t("card.noPlace"),
  ];
  return (
    <tr
      class={classes((ticked ?? part.open.value === ref) && "selected")}
      onClick={() => (picked.value ? togglePicked(feature.id) : go({ open: ref }))}
    >
      <td class={tintOf(feature, statusField(layer)?.name) ?? tintOf(feature, titleFields(layer)[0]?.name)}>
        <button type="button" class="entry" title={title} aria-pressed={ticked}>
          {picked.value && <i class="tick">{ticked && <Icon name="check" />}</i>}
          <MapSymbol layer={layer} status={status} />
          <span>
            <b>{title}</b>
            <small>
              <CaseNumber of={{ layer: layer.id, id: feature.id }} />
              {Boolean(feature.conflicts?.length) && <em class="tag danger">{t("conflict.short")}</em>}
              {peopleInDoubt(layer.id, feature.properties) > 0 && <em class="tag caution">{t("queried.short")}</em>}
              {feature.waiting && <em class="tag caution">{t("where.waiting")}</em>}
              {summary.filter(Boolean).join(" · ")}
            </small>
          </span>
        </button>
      </td>
      {columns.map((field) => {
        const text = formatValue(field, feature.properties[field.name]);
        return (
          <td key={field.name} title={text} class={classes(isNumeric(field) && "numeric", tintOf(feature, field.name))}>
            <span>{text}</span>
          </td>
        );
      })}
    </tr>
  );
}

export function Table({ layer, features, width }: { layer: Layer; features: Feature[]; width: number }) {
  const room = width / Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const tintOf = tinting(layer);
  const coloured = colourRules(layer)
    .map(([[name]]) => name)
    .filter((name) => features.some((feature) => tintOf(feature, name)));
  const sized = isDesk.value
    ? fittedColumns(layer, features, room, [...coloured, part.sort.value.replace(/^-/, "")])
    : fixedColumns(layer, room);
  const columns = sized.map(({ field }) => field);
  const title = titleFields(layer)[0];
  return (
    <table class="table">
      <colgroup>
        <col />
        {sized.map((column) => (
          <col key={column.field.name} style={{ width: `${column.width}rem` }} />
        ))}
      </colgroup>
      <thead>
        <tr>
          <Heading name={title?.name} text={title ? fieldLabel(layer, title.name) : t("list.name")} />
          {columns.map((field) => (
            <Heading
              key={field.name}
              name={field.name}
              text={fieldLabel(layer, field.name)}
              numeric={isNumeric(field)}
            />
          ))}
        </tr>
      </thead>
      <tbody>
        {features.map((feature) => (
          <Row key={feature.id} layer={layer} feature={feature} columns={columns} tintOf={tintOf} />
        ))}
      </tbody>
    </table>
  );
}
