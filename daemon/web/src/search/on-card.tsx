// On a search area's card: who marked it and when, and cutting it into squares.
import { describeOrigin } from "../card/cells";
import { formatLength } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, SEARCH_AREAS } from "../core/layers";
import { go, mode } from "../core/route";
import { mayChange } from "../core/screens";
import { statusLabel } from "../map/symbol";
import { enqueue } from "../offline/outbox";
import { tasksAbout } from "../tasks/data";
import { Button, Failure, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { SEARCH, type SearchArea, searchStatus } from "./marks";
import { MOST_SQUARES, SQUARE_SIZES, squareId, squaresOver } from "./squares";

async function cut(area: SearchArea, size: number): Promise<void> {
  const inMode = mode.value;
  const squares = area.geometry && squaresOver(area.geometry, size);
  if (!squares) throw new Error(t("coverage.tooMany", { n: MOST_SQUARES }));
  if (squares.length < 2) throw new Error(t("coverage.tooSmall"));
  if (!(await confirmed(t("coverage.cutQuestion", { n: squares.length }), t("coverage.cutConfirm")))) return;
  const restored = Number.parseInt(area.versions?.time_to?.at(-1)?.replace(/^\D+/, "") ?? "0", 10);
  const { note = null } = area.properties;
  for (const square of squares) {
    const id = squareId(area.id, restored, square);
    // No status, which is "not searched": a second post's cut must not overrule a mark on the first's square.
    const properties = { name: square.name, note };
    await enqueue(inMode, { layer: SEARCH_AREAS, id }, { kind: "create", properties, geometry: square.geometry });
  }
  await enqueue(inMode, { layer: SEARCH_AREAS, id: area.id }, { kind: "delete", base: area.versions ?? {} });
  go({ open: "" });
}

export function SearchAreaPart({ area }: { area: SearchArea }) {
  const action = useAction();
  const layer = layerOf(SEARCH_AREAS);
  const status = searchStatus(area);
  // Its marks and tasks would go with it.
  const untouched = status === SEARCH.not && !tasksAbout({ layer: SEARCH_AREAS, id: area.id }).some(({ open }) => open);
  return (
    <>
      {area.conflicts?.includes("status") && (
        <Note>{t("coverage.countsAs", { status: statusLabel(layer, status) })}</Note>
      )}
      {Boolean(area.marks?.length) && (
        <ul class="box" aria-label={t("coverage.marks")}>
          {area.marks?.map((mark) => (
            <li key={`${mark.time} ${mark.node}`}>
              <b>{statusLabel(layer, mark.status)}</b> {describeOrigin(mark)}
            </li>
          ))}
        </ul>
      )}
      {mayChange(SEARCH_AREAS) && !area.deleted && untouched && area.geometry?.type.endsWith("Polygon") && (
        <div class="row fill">
          {SQUARE_SIZES.map((size) => (
            <Button key={size} icon="grid" disabled={action.busy} onClick={() => action.run(() => cut(area, size))}>
              {t("coverage.cut", { size: formatLength(size) })}
            </Button>
          ))}
        </div>
      )}
      <Failure error={action.error} />
    </>
  );
}
