import { useEffect, useState } from "preact/hooks";
import { reachable } from "../core/api";
import { useBack } from "../core/back";
import { formatAge, formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { explain, t } from "../core/i18n";
import {
  featureTitle,
  fieldLabel,
  formatValue,
  GUESS_FIELD,
  layerOf,
  layerTitle,
  statusField,
  statusOf,
} from "../core/layers";
import { status } from "../core/live";
import { entryFields, shownFields } from "../core/menu-fields";
import { go, mode, part, refText } from "../core/route";
import { isPhone, mayChange, view } from "../core/screens";
import { mayPublish } from "../core/session";
import type { Changes, Feature, FeatureRef, Layer } from "../core/types";
import { DEFAULT_BUFFER_M } from "../list/against";
import { centreOf, describePlace, formatLatLon } from "../map/geo";
import { showOnMap } from "../map/state";
import { MapSymbol } from "../map/symbol";
import { QuoteCardButton } from "../messages/quote-card";
import { submit } from "../offline/outbox";
import { useFeature } from "../offline/reads";
import { areaQuery, PeopleButton } from "../places/people";
import { onDemand } from "../shell/on-demand";
import { Button, Choices, Failure, Icon, Note } from "../ui/controls";
import { LinkedText } from "../ui/linked-text";
import { toast } from "../ui/toast";
import { Attachments } from "./attachments";
import { CaseNumber, SharedNumber } from "./case-numbers";
import { DELETION, intentToSet, PUBLISHED } from "./cells";
import { FeatureConflicts } from "./conflicts";
import { Counts } from "./counts";
import { openDraft } from "./draft";
import { choiceOptions } from "./field-input";
import { sayKept } from "./form";
import { FromHere } from "./from-here";
import { History } from "./history";
import { StatusQuery } from "./status-query";
import { WhereaboutsChip } from "./whereabouts";

const TroubledTasks = onDemand("TroubledTasks", () => null);
const CardTasks = onDemand("CardTasks", () => null);

function Facts({ layer, feature }: { layer: Layer; feature: Feature }) {
  const rows = shownFields(layer)
    .filter(({ auto }) => auto !== "lonlat" && auto !== "mgrs")
    .map((field) => [fieldLabel(layer, field.name), formatValue(field, feature.properties[field.name])]);
  const { geometry, updated, acknowledged } = feature;
  rows.push([
    t("cell.geometry"),
    geometry ? `${describePlace(geometry)}\n${formatLatLon(centreOf(geometry))}` : t("card.noPlace"),
  ]);
  if (updated) rows.push([t("card.updated"), `${formatTime(updated)} (${formatAge(updated)})`]);
  if (acknowledged)
    rows.push([
      t("alert.acknowledgedBy"),
      acknowledged
        .map(({ account, name, time }) => `${[account, name].filter(Boolean).join(" · ")} (${formatTime(time)})`)
        .join("\n"),
    ]);
  return (
    <dl class="facts">
      {rows
        .filter(([, text]) => text)
        .map(([label, text]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <LinkedText text={text ?? ""} />
            </dd>
          </div>
        ))}
    </dl>
  );
}

function Details({ of, feature }: { of: FeatureRef; feature: Feature }) {
  const inMode = mode.value;
  const layer = layerOf(of.layer);
  const action = useAction();
  const open = mayChange(of.layer) && !feature.deleted;
  const field = statusField(layer);
  const published = feature.properties[PUBLISHED] === true;
  const exactness = feature.properties[GUESS_FIELD];
  const set = (cells: Changes, after = sayKept) =>
    action.run(async () => {
      await submit(inMode, of, intentToSet(feature, cells));
      after();
    });
  const restore = () => submit(inMode, of, { kind: "undelete" }).catch((error) => toast(explain(error)));
  const remove = () =>
    set({ [DELETION]: true }, () => toast(t("card.deleted"), { label: t("common.undo"), run: restore }));
  const near = () =>
    go({
      near: refText(of),
      within: "",
      buffer: feature.geometry?.type.endsWith("Polygon") ? "" : DEFAULT_BUFFER_M,
      open: "",
      view: isPhone.value ? "list" : "both",
    });
  return (
    <>
      <Failure error={action.error} />
      {feature.deleted && (
        <Note tone="caution" icon="trash">
          {t("card.deletedAt", { time: formatTime(feature.deleted) })}
        </Note>
      )}
      {feature.deleted && mayChange(of.layer) && (
        <Button kind="primary" icon="undo" disabled={action.busy} onClick={() => set({ [DELETION]: null })}>
          {t("card.restore")}
        </Button>
      )}
      <TroubledTasks of={of} />
      {Boolean(feature.conflicts?.length) && !part.at.value && <FeatureConflicts of={of} />}
      <SharedNumber of={of} />
      {feature.geometry && exactness && (
        <Note tone="caution" icon="point">
          {t("precision.guessed", { exactness: String(exactness) })}
        </Note>
      )}
      <StatusQuery layer={layer} feature={feature} />
      <div class="row">
        {!part.at.value && <WhereaboutsChip feature={feature} />}
        <span class="tag">
          {published && <Icon name="globe" />}
          {t(published ? "card.published" : "card.unpublished")}
        </span>
      </div>
      {open && field?.name === "status" && entryFields(layer).includes(field) && (
        <Choices
          label={t("card.setStatus")}
          disabled={action.busy}
          options={choiceOptions(layer, field)}
          value={statusOf(layer, feature)}
          onChange={(value) => value !== statusOf(layer, feature) && set({ [field.name]: value })}
        />
      )}
      {open && <Counts of={of} feature={feature} />}
      {feature.geometry && <FromHere geometry={feature.geometry} />}
      <CardTasks of={of} feature={feature} />
      <Facts layer={layer} feature={feature} />
      {feature.geometry?.type.endsWith("Polygon") && (
        <PeopleButton
          key={of.id}
          label={t("people.count")}
          query={areaQuery(feature.geometry, { ...of, mode: inMode })}
          version={feature.updated}
        />
      )}
      {layer.withheld && <p class="hint">{t("rights.withheld")}</p>}
      <Attachments of={of} feature={feature} editable={open} />
      <fieldset class="row fill" disabled={action.busy}>
        {feature.geometry && view.value === "list" && (
          <Button icon="map" onClick={() => go({ view: "map" })}>
            {t("card.showOnMap")}
          </Button>
        )}
        {feature.geometry && (
          <Button icon="search" onClick={near}>
            {t("filter.near")}
          </Button>
        )}
        <QuoteCardButton of={of} feature={feature} />
        {open && mayPublish.value && (
          <Button icon="globe" onClick={() => set({ [PUBLISHED]: !published })}>
            {t(published ? "card.unpublish" : "card.publish")}
          </Button>
        )}
        {open && (
          <Button icon="trash" onClick={remove}>
            {t("common.delete")}
          </Button>
        )}
      </fieldset>
    </>
  );
}

export function Card({ of }: { of: FeatureRef }) {
  const layer = layerOf(of.layer);
  // Receipts change where an edit is held without changing the feature.
  const {
    data: feature,
    error,
    stale,
  } = useFeature(of, part.at.value, JSON.stringify(status.value?.replication.edits));
  const [history, showHistory] = useState(false);
  useEffect(() => showOnMap(feature?.geometry ?? null, true), [feature?.id]);
  useBack(() => showHistory(false), history);
  const edit = () =>
    openDraft({ layer: of.layer, id: of.id, mode: mode.value, seen: feature ?? null, entered: {}, sketch: null });
  return (
    <article class="panel card" aria-label={t("card.title")}>
      <header>
        <MapSymbol layer={layer} status={feature && statusOf(layer, feature)} />
        <h2>
          {feature && featureTitle(layer, feature)}
          <small>
            <CaseNumber of={of} />
            {layerTitle(layer)}
          </small>
        </h2>
        <Button icon="close" kind="plain" label={t("common.close")} onClick={() => go({ open: "" })} />
      </header>
      <div class="panel-body stack">
        {!feature &&
          !stale &&
          (error ? (
            <Failure error={error} />
          ) : (
            <Note>{t(reachable.value ? "card.notFound" : "error.unreachable")}</Note>
          ))}
        {feature && (history ? <History of={of} /> : <Details of={of} feature={feature} />)}
      </div>
      {feature && (
        <footer class="row fill">
          <Button icon={history ? "back" : "clock"} onClick={() => showHistory(!history)}>
            {t(history ? "common.back" : "card.history")}
          </Button>
          {mayChange(of.layer) && !feature.deleted && (
            <Button kind="primary" icon="edit" onClick={edit}>
              {t("card.edit")}
            </Button>
          )}
        </footer>
      )}
    </article>
  );
}
