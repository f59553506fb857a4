import { useEffect, useState } from "preact/hooks";
import { ExportForm } from "../admin/export";
import { AddButton } from "../card/add-button";
import { useWidth } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, layerTitle } from "../core/layers";
import { adjust, conditions, go, mode, NO_FILTER, part } from "../core/route";
import { isDesk, listedLayer, menuLayers, view } from "../core/screens";
import { mayEdit } from "../core/session";
import { followedViewport, showBox } from "../map/state";
import { QuoteListButton } from "../messages/quote-list";
import { NotHeld } from "../offline/copy/held";
import { heads } from "../offline/copy/layers";
import { HeldButton } from "../offline/held-dialog";
import { allWithUnsent } from "../offline/outbox";
import { useListPage } from "../offline/reads";
import { Awaited, onDemand } from "../shell/on-demand";
import { Button, Failure, Icon, Select } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { FilterChips, FilterDialog } from "./filter";
import { canPick, picked, setPicked } from "./selection";
import { Table } from "./table";
import { Totals } from "./totals";

const PAGE = 50;
const MAX_ROWS = 1_000;
const TYPING_PAUSE_MS = 200;

const SHELTER_TOTALS = "muni_shelter_summary";

const SelectionBar = onDemand("SelectionBar", Awaited);
const ShelterTotals = onDemand("ShelterTotals", Awaited);
const SetTexts = onDemand("SetTexts", Awaited);
const ColourRules = onDemand("ColourRules", Awaited);

function SearchBox() {
  const [text, setText] = useState(part.q.value);
  useEffect(() => setText(part.q.value), [part.q.value]);
  useEffect(() => {
    // A link or the back button may change the search during the pause, and must not be undone.
    const before = part.q.peek();
    if (text === before) return;
    const timer = setTimeout(() => part.q.peek() === before && adjust({ q: text }), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={t("list.search")}
        placeholder={t("list.search")}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
    </label>
  );
}

export function ListPane({ besideMap }: { besideMap: boolean }) {
  const layer = layerOf(listedLayer.value);
  const [element, width] = useWidth<HTMLDivElement>();
  const [limit, setLimit] = useState(PAGE);
  const [dialog, showDialog] = useState<"filter" | "export" | "texts" | "colours" | null>(null);
  const bbox = part.everywhere.value ? undefined : followedViewport.value?.bbox.join();
  const { data, error, stale } = useListPage(layer.id, { bbox, limit });
  useEffect(() => setLimit(PAGE), [layer.id, part.q.value, conditions.value]);
  // The answer to an earlier question must not stand under one that has failed.
  const page = data?.layer === layer.id && !(error instanceof NotHeld) ? data : undefined;
  const inPart = page?.copy?.some(({ whole }) => !whole);
  const scope = heads.value.get(`${mode.value}/${layer.id}`)?.scope ?? "whole";
  const features =
    page && !page.copy && !part.at.value && !part.deleted.value
      ? allWithUnsent(mode.value, layer.id, page.features)
      : (page?.features ?? []);
  const showOutside = () => (besideMap && page?.extent ? showBox(page.extent) : adjust({ everywhere: "1" }));
  const close = () => showDialog(null);
  // An area is a place and means the same for the next layer; conditions name this layer's fields.
  const listLayer = (id: string) =>
    go({
      ...NO_FILTER,
      within: part.within.value,
      near: part.near.value,
      against: part.against.value,
      against_where: part.against_where.value,
      buffer: part.buffer.value,
      layer: id,
      sort: "",
    });
  // Beside the search at a desk. On a tablet it is below the rows, out of a rescuer's way.
  const selectButton = canPick.value && !picked.value && (
    <Button icon="check" onClick={() => setPicked([])}>
      {t("many.select")}
    </Button>
  );

  return (
    <section class="panel list" aria-label={t("view.list")} aria-busy={stale}>
      <div class="list-head">
        {menuLayers.value.length > 1 && (
          <Select
            bare
            label={t("list.layer")}
            options={menuLayers.value.map((id) => [id, layerTitle(layerOf(id))])}
            value={layer.id}
            onChange={listLayer}
          />
        )}
        <SearchBox />
        <Button icon="filter" label={t("filter.title")} onClick={() => showDialog("filter")}>
          <span class="wide-only">{t("filter.title")}</span>
        </Button>
        {isDesk.value && selectButton}
        {view.value === "list" && <AddButton />}
      </div>
      <FilterChips />
      {page && <Totals layer={layer} page={page} />}
      <div class="panel-body" ref={element}>
        <Failure error={error} />
        {page && page.outside > 0 && (
          <Button kind="plain" class="outside" icon="fit" onClick={showOutside}>
            {t("list.outside", { n: page.outside })}
          </Button>
        )}
        {layer.id === SHELTER_TOTALS && canPick.value && <ShelterTotals layer={layer} />}
        {features.length > 0 && <Table layer={layer} features={features} width={width} />}
        {page && features.length === 0 && <p class="empty">{t(inPart ? "copy.noneHeld" : "list.empty")}</p>}
        <div class="row fill list-foot">
          {page && page.matched > page.features.length && (
            <Button disabled={limit >= MAX_ROWS} onClick={() => setLimit(Math.min(MAX_ROWS, 2 * limit))}>
              {t(limit < MAX_ROWS ? "list.more" : "list.narrow", { n: page.matched - page.features.length })}
            </Button>
          )}
          <Button icon="print" onClick={() => go({ page: "print" })}>
            {t("print.title")}
          </Button>
          <Button icon="download" onClick={() => showDialog("export")}>
            {t("export.title")}
          </Button>
          {scope !== "whole" && scope !== "coming" && <HeldButton />}
          {mayEdit.value && <QuoteListButton bbox={bbox} />}
          {!isDesk.value && selectButton}
          {canPick.value && !picked.value && <Button onClick={() => showDialog("texts")}>{t("texts.title")}</Button>}
          <Button onClick={() => showDialog("colours")}>{t("colours.title")}</Button>
        </div>
      </div>
      {picked.value && <SelectionBar layer={layer} bbox={bbox} />}
      {dialog === "texts" && <SetTexts layer={layer} onClose={close} />}
      {dialog === "colours" && <ColourRules layer={layer} onClose={close} />}
      {dialog === "filter" && <FilterDialog onClose={close} />}
      {dialog === "export" && (
        <Dialog title={t("export.title")} onClose={close}>
          <ExportForm />
        </Dialog>
      )}
    </section>
  );
}
