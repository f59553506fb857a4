import { useState } from "preact/hooks";
import { get, withQuery } from "../core/api";
import { useAction, useGet, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { featureTitle, fieldLabel, isGeometry, layerOf, layerTitle, statusOf } from "../core/layers";
import { go, mode, refText } from "../core/route";
import { mayChange } from "../core/screens";
import type { Candidate, Conflict, Feature, FeatureRef } from "../core/types";
import { LateEdits } from "../incident/late-edits";
import { showOnMap } from "../map/state";
import { MapSymbol } from "../map/symbol";
import { cellsOf } from "../offline/edits";
import { editsOf, submit } from "../offline/outbox";
import { freshness, readFeature } from "../offline/reads";
import { Page } from "../shell/page";
import { Button, Failure, Icon, Note } from "../ui/controls";
import { DELETION, describeCell, describeOrigin, intentToSet, isWritable } from "./cells";
import { sayKept } from "./form";

const QUEUE_PAGE = 20;

export function useConflicts() {
  return useGet<{ conflicts: Conflict[] }>(`/api/${mode.value}/conflicts`, freshness(mode.value));
}

function useConflictsOf(ref: FeatureRef) {
  const inMode = mode.value;
  return useLoad(`${inMode} ${refText(ref)}`, freshness(inMode, [ref.layer]), async (signal) => {
    // In this order, so that a choice can only replace versions that are among those shown.
    const feature = await readFeature(inMode, ref, "", signal);
    const { conflicts } = await get<{ conflicts: Conflict[] }>(
      withQuery(`/api/${inMode}/conflicts`, { layer: ref.layer, id: ref.id }),
      signal,
    );
    return { feature, conflicts };
  });
}

function ConflictChoice({ conflict, feature }: { conflict: Conflict; feature: Feature }) {
  const layer = layerOf(conflict.layer);
  const action = useAction();
  const mayChoose = mayChange(layer.id) && isWritable(layer, conflict.field);
  const keep = (candidate: Candidate) =>
    action.run(async () => {
      // An edit that lost to a deletion is kept by bringing the feature back.
      await submit(
        mode.value,
        conflict,
        intentToSet(feature, { [conflict.field]: candidate.changes ? null : candidate.value }),
      );
      sayKept();
    });
  const text = ({ value, changes }: Candidate) =>
    changes
      ? Object.entries(changes)
          .map(([cell, changed]) => `${fieldLabel(layer, cell)}: ${describeCell(layer, cell, changed)}`)
          .join(" / ")
      : describeCell(layer, conflict.field, value);
  return (
    <fieldset class="conflict">
      <legend>
        <Icon name="conflict" />
        {conflict.field === DELETION
          ? t("conflict.deletion")
          : t("conflict.field", { field: fieldLabel(layer, conflict.field) })}
      </legend>
      <div class="candidates">
        {[conflict.winner, ...conflict.losers].map((candidate) => (
          <div key={`${candidate.time}${candidate.node}`} class="stack tight">
            <button
              type="button"
              class="candidate"
              disabled={!mayChoose || action.busy}
              onClick={() => keep(candidate)}
            >
              {candidate === conflict.winner && <span class="tag">{t("conflict.shown")}</span>}
              <b>{text(candidate)}</b>
              <small>{describeOrigin(candidate, "\n")}</small>
              {mayChoose && <span class="keep">{t("conflict.keep")}</span>}
            </button>
            {isGeometry(candidate.value) && (
              <Button icon="map" onClick={() => openAt(conflict, candidate.value)}>
                {t("card.showOnMap")}
              </Button>
            )}
          </div>
        ))}
      </div>
      <Failure error={action.error} />
    </fieldset>
  );
}

function openAt(ref: FeatureRef, place: Candidate["value"]): void {
  go({ page: "", view: "", open: refText(ref) });
  if (isGeometry(place)) showOnMap(place);
}

/** One feature's conflicts. `heading` adds the feature's name, for the queue. */
export function FeatureConflicts({ of, heading }: { of: FeatureRef; heading?: boolean }) {
  const { data, error, stale } = useConflictsOf(of);
  if (!data?.feature || stale) return <Failure error={error} />;
  const { feature } = data;
  const layer = layerOf(of.layer);
  const chosenHere = (cell: string) =>
    editsOf(mode.value, of.layer).some((edit) => edit.id === of.id && cell in cellsOf(edit));
  return (
    <>
      {heading && (
        <Button kind="plain" class="entry" onClick={() => openAt(of, feature.geometry)}>
          <MapSymbol layer={layer} status={statusOf(layer, feature)} />
          <span>
            {featureTitle(layer, feature)}
            <small>{layerTitle(layer)}</small>
          </span>
          <Icon name="map" />
        </Button>
      )}
      {data.conflicts.map((conflict) =>
        chosenHere(conflict.field) ? (
          <Note key={conflict.field}>{t("conflict.choiceWaiting")}</Note>
        ) : (
          <ConflictChoice key={conflict.field} conflict={conflict} feature={feature} />
        ),
      )}
    </>
  );
}

export function ConflictQueue() {
  const { data, error } = useConflicts();
  const [limit, setLimit] = useState(QUEUE_PAGE);
  const features = [...new Map(data?.conflicts.map((conflict) => [refText(conflict), conflict]))];
  return (
    <Page title={t("conflict.queue")}>
      <Failure error={error} />
      <LateEdits />
      {data && (
        <Note tone={features.length > 0 ? "info" : "safe"}>
          {t(features.length > 0 ? "conflict.explain" : "conflict.none")}
        </Note>
      )}
      {features.slice(0, limit).map(([key, ref]) => (
        <article key={key} class="box stack tight">
          <FeatureConflicts of={ref} heading />
        </article>
      ))}
      {features.length > limit && (
        <Button onClick={() => setLimit(limit + QUEUE_PAGE)}>{t("list.more", { n: features.length - limit })}</Button>
      )}
    </Page>
  );
}
