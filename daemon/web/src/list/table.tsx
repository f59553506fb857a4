// The list's table. It never scrolls sideways: a narrow one has fewer columns, and the card has the rest.

import { CaseNumber } from "../card/case-numbers";
import { formatAge } from "../core/format";
import { t } from "../core/i18n";
import { peopleInDoubt } from "../core/implied-status";
import {
  featureTitle,
  fieldLabel,
  formatValue,
  isNumeric,
  isQuantity,
  statusField,
  statusOf,
  titleFields,
} from "../core/layers";
import { menuFields } from "../core/menu-fields";
import { adjust, go, part, refText } from "../core/route";
import type { Feature, Field, Layer } from "../core/types";
import { MapSymbol, statusLabel } from "../map/symbol";
import { classes, Icon } from "../ui/controls";

/** Sorts by the time of the last change. */
export const UPDATED = "_updated";

/** The fields that are worth a column, best first. */
export function columnsOf(layer: Layer): Field[] {
  const inFirstCell = [titleFields(layer)[0], statusField(layer)];
  const chosen = menuFields(layer);
  if (chosen) return chosen.filter((field) => !inFirstCell.includes(field));
  const tests: ((field: Field) => unknown)[] = [
    isQuantity,
    ({ name }) => /^unit$|住所|所在地/.test(name),
    ({ required }) => required,
    (field) => !field.auto && !isNumeric(field),
    ({ auto }) => auto !== "lonlat",
    () => true,
  ];
  const rank = (field: Field) => tests.findIndex((test) => test(field));
  return layer.fields.filter((field) => !inFirstCell.includes(field)).sort((a, b) => rank(a) - rank(b));
}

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

function Row({ layer, feature, columns }: { layer: Layer; feature: Feature; columns: Field[] }) {
  const ref = refText({ layer: layer.id, id: feature.id });
  const status = statusOf(layer, feature);
  const title = featureTitle(layer, feature);
  const summary = [
    statusField(layer) && statusLabel(layer, status),
    feature.updated && formatAge(feature.updated),
    !feature.geometry && t("card.noPlace"),
  ];
  return (
    <tr class={classes(part.open.value === ref && "selected")} onClick={() => go({ open: ref })}>
      <td>
        <button type="button" class="entry" title={title}>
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
          <td key={field.name} title={text} class={classes(isNumeric(field) && "numeric")}>
            {text}
          </td>
        );
      })}
    </tr>
  );
}

export function Table({ layer, features, width }: { layer: Layer; features: Feature[]; width: number }) {
  // The first column has what the others leave, and a wide screen must leave it more.
  let room = width - Math.max(250, width / 4);
  const columns = columnsOf(layer).filter((field) => {
    room -= isNumeric(field) ? 108 : 150;
    return room >= 0;
  });
  const title = titleFields(layer)[0];
  return (
    <table class="table">
      <colgroup>
        <col />
        {columns.map((field) => (
          <col key={field.name} class={isNumeric(field) ? "number-column" : "text-column"} />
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
          <Row key={feature.id} layer={layer} feature={feature} columns={columns} />
        ))}
      </tbody>
    </table>
  );
}
