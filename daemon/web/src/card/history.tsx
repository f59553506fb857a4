import { get, itemUrl } from "../core/api";
import { useAction, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { fieldLabel, fieldOf, layerOf } from "../core/layers";
import { mode } from "../core/route";
import { mayChange } from "../core/screens";
import type { Changes, FeatureRef, Layer, Revision } from "../core/types";
import { submit, withUnsent } from "../offline/outbox";
import { freshness, readFeature } from "../offline/reads";
import { Button, Failure } from "../ui/controls";
import { DELETION, describeCell, describeOrigin, intentToSet, isWritable, PUBLISHED } from "./cells";
import { sayKept } from "./form";

interface Step {
  revision: Revision;
  /** The values that its cells had until then. */
  before: Changes;
  /** What undoing it writes. Cells changed again since are left out, so undo never takes back a later edit. */
  undo: Changes;
}

function stepsOf(layer: Layer, revisions: Revision[], deleted: boolean): Step[] {
  const state: Changes = {};
  const lastToSet = new Map(
    revisions.flatMap((revision) => Object.keys(revision.changes).map((cell) => [cell, revision])),
  );
  return revisions.map((revision, index) => {
    const before = Object.fromEntries(
      Object.keys(revision.changes).map((cell) => [cell, state[cell] ?? (cell === PUBLISHED ? false : null)]),
    );
    Object.assign(state, revision.changes);
    const undoable = ([cell, value]: [string, Changes[string]]) =>
      index > 0 &&
      lastToSet.get(cell) === revision &&
      isWritable(layer, cell) &&
      (cell === DELETION || !deleted) &&
      !(value === null && fieldOf(layer, cell)?.required) &&
      JSON.stringify(value) !== JSON.stringify(revision.changes[cell]);
    return { revision, before, undo: Object.fromEntries(Object.entries(before).filter(undoable)) };
  });
}

export function History({ of }: { of: FeatureRef }) {
  const inMode = mode.value;
  const layer = layerOf(of.layer);
  const url = `${itemUrl(inMode, of)}/history`;
  const { data, error } = useLoad(url, freshness(inMode, [of.layer]), async (signal) => {
    // In this order, so that an undo can only replace versions that the list shows.
    const feature = await readFeature(inMode, of, "", signal);
    return { feature, revisions: feature ? (await get<{ revisions: Revision[] }>(url, signal)).revisions : [] };
  });
  const action = useAction();
  const feature = withUnsent(inMode, of, data?.feature);
  const undo = (cells: Changes) =>
    action.run(async () => {
      if (feature) await submit(inMode, of, intentToSet(feature, cells));
      sayKept();
    });
  const steps = stepsOf(layer, data?.revisions ?? [], Boolean(feature?.deleted));
  return (
    <>
      <Failure error={action.error || error} />
      <ol class="history">
        {steps.reverse().map(({ revision, before, undo: cells }, index) => (
          <li key={steps.length - index}>
            <div>
              <b>{describeOrigin(revision)}</b>
              {Object.entries(revision.changes).map(([cell, value]) => (
                <p key={cell}>
                  <span class="hint">{fieldLabel(layer, cell.replace(/^(_\w+?):.*/, "$1"))}: </span>
                  {before[cell] !== null &&
                    cell !== DELETION &&
                    cell !== PUBLISHED &&
                    `${describeCell(layer, cell, before[cell])} → `}
                  {describeCell(layer, cell, value)}
                </p>
              ))}
            </div>
            {mayChange(of.layer) && !feature?.waiting && Object.keys(cells).length > 0 && (
              <Button icon="undo" disabled={action.busy} onClick={() => undo(cells)}>
                {t("common.undo")}
              </Button>
            )}
          </li>
        ))}
      </ol>
    </>
  );
}
