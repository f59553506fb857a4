import { useRef, useState } from "preact/hooks";
import { LayerSelect } from "../admin/layer-select";
import { Refusal } from "../core/api";
import { useAction, useLoad } from "../core/hooks";
import { explain, t, translate } from "../core/i18n";
import { layerOf, layerTitle, loadLayers } from "../core/layers";
import { inBackground } from "../core/live";
import { nodeWords } from "../core/node-words";
import { mode } from "../core/route";
import { loadBasemaps } from "../map/basemap";
import { showBox } from "../map/state";
import { Button, Failure, Input, Note, type Option, Select } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { CellCorrections, cellKey, correctedCells } from "./cells";
import { ColumnMatching } from "./columns";
import { nameLayer, refuseTakenName } from "./layer-name";
import { ListChoices } from "./list-choices";
import { PreviewMap } from "./preview-map";
import { ReadingSettings } from "./reading";
import {
  type Column,
  type Doubt,
  NO_SETTINGS,
  type Progress,
  type Report,
  runImport,
  type Settings,
  tryImport,
} from "./request";

export function Outcome({ report }: { report: Report }) {
  const { read, created, updated, unchanged, rejected, overlay, preview } = report;
  const besideCells = new Set(preview?.doubts.map(({ warning }) => warning));
  return (
    <Note tone={rejected > 0 ? "caution" : preview ? "info" : "safe"} icon={rejected > 0 ? "warning" : "check"}>
      <DrillBadge of={report.mode} />
      <b>
        {overlay
          ? t(preview ? "import.overlayPlan" : "import.overlay", { name: overlay })
          : t(preview ? "import.plan" : "import.report", { read, created, updated, unchanged, rejected })}
      </b>
      <ul class="import-warnings">
        {report.warnings
          .filter((warning) => !besideCells.has(warning))
          .map((warning) => (
            <li key={warning}>{nodeWords(warning, report.layers[0])}</li>
          ))}
      </ul>
    </Note>
  );
}

const quotedIn = (text: string) => [...text.matchAll(/"([^"]+)"/g)].map(([, name]) => name ?? "");

/** Shows what the import would do, and again after each correction. Nothing is written until it is confirmed. */
export function Review({ file, onEnd }: { file: File; onEnd: (report: Report | null) => void }) {
  const [settings, setSettings] = useState(NO_SETTINGS);
  const [progress, setProgress] = useState<Progress | null>(null);
  const [name, setName] = useState("");
  const [typed, setTyped] = useState<Record<string, string>>({});
  const action = useAction();
  const tried = useLoad(JSON.stringify([settings, mode.value]), 0, (signal) => tryImport(file, settings, signal));
  const problem = tried.error instanceof Refusal ? tried.error.problem : undefined;
  const asked = problem?.field;

  // Kept through a refusal, so that the choice which caused it can be taken back.
  const known = useRef({
    report: tried.data,
    columns: new Map<string, Column>(),
    doubts: new Map<string, Doubt>(),
    sheets: new Set<string>(),
  }).current;
  if (tried.data && !tried.stale) {
    known.report = tried.data;
    for (const column of tried.data.preview?.columns ?? []) known.columns.set(column.name, column);
    const corrected = [...known.doubts].filter(([key]) => key in typed);
    const listed = (tried.data.preview?.doubts ?? []).map((doubt) => [cellKey(doubt), doubt] as const);
    const current = new Map([...listed, ...corrected]);
    // In the order in which they were first shown, so that no box moves under a finger.
    for (const key of known.doubts.keys()) if (!current.has(key)) known.doubts.delete(key);
    for (const [key, doubt] of current) known.doubts.set(key, doubt);
  }
  const named = quotedIn(problem?.detail.replace(/^cannot import "[^"]*"/, "") ?? "");
  const unread = (tried.data?.warnings ?? []).filter((warning) => warning.includes("--sheet")).flatMap(quotedIn);
  for (const sheet of asked === "sheet" ? named : unread) known.sheets.add(sheet);

  const change = (changed: Partial<Settings>) => setSettings({ ...settings, ...changed });
  const reread = (changed: Partial<Settings>) => {
    const sameColumns = "crs" in changed || "axes" in changed || "mode" in changed;
    if (sameColumns) return change(changed);
    known.columns.clear();
    setTyped({});
    change({ ...changed, columns: {}, cells: {}, key: "", left: "" });
  };
  const confirm = async () => {
    const title = preview?.new_layer ? name.trim() : "";
    if (title) refuseTakenName(layer.id, title);
    const report = await runImport(file, settings, setProgress);
    await loadLayers();
    if (report.overlay) inBackground(loadBasemaps());
    if (preview?.bbox) showBox(preview.bbox);
    // The rows are in by now, so a name that fails is a warning and no reason to import again.
    if (title)
      await nameLayer(layerOf(report.layers[0] ?? ""), title).catch((error) =>
        report.warnings.push(t("import.notNamed", { cause: explain(error) })),
      );
    onEnd(report);
  };

  const { report } = known;
  const preview = report?.preview;
  const layer = layerOf(report?.layers[0] ?? "");
  const columns = [...known.columns.values()];
  const keys = columns.filter(({ target }) => !target.startsWith("@"));
  const hint = asked && translate(`import.ask.${asked}`);
  const doubts = [...known.doubts.values()];
  const cells = correctedCells(doubts, typed);
  const checked = JSON.stringify(cells) === JSON.stringify(settings.cells);
  const ready = checked && Boolean(tried.data) && !tried.stale && !tried.error;
  return (
    <div class="box stack" aria-busy={tried.stale}>
      <h3>{file.name}</h3>
      {hint ? (
        <Note tone="caution" icon="warning">
          <b>{hint}</b>
          <p class="hint">{nodeWords(problem?.detail ?? "", layer.id)}</p>
        </Note>
      ) : (
        <Failure error={tried.error} />
      )}
      {asked === "columns" &&
        !preview &&
        named.map((name) => (
          <Button key={name} onClick={() => change({ columns: { ...settings.columns, [name]: "+" } })}>
            {t("import.notPosition", { column: name })}
          </Button>
        ))}
      <ReadingSettings settings={settings} sheets={[...known.sheets]} asked={asked} onChange={reread} />
      {preview?.bbox && !tried.error && <PreviewMap preview={preview} />}
      {preview && !report.overlay && (
        <>
          <p class="hint">{t("import.places", { placed: preview.placed, unplaced: preview.unplaced })}</p>
          <LayerSelect
            blank={
              settings.layer
                ? t("import.automaticLayer")
                : t(preview.new_layer ? "import.newLayer" : "import.foundLayer", {
                    layer: preview.new_layer ? name.trim() || preview.title : layerTitle(layer),
                  })
            }
            value={settings.layer}
            onChange={(id) => {
              const kept = Object.entries(settings.columns).filter(([, target]) => /^[-@]/.test(target));
              change({ layer: id, columns: Object.fromEntries(kept) });
            }}
          />
          {preview.new_layer && (
            <Input label={t("import.name")} placeholder={preview.title} value={name} onInput={setName} />
          )}
          <Select
            label={t("import.key")}
            options={[["", t("import.noKey")], ...keys.map(({ name, label }): Option<string> => [name, label || name])]}
            value={settings.key}
            onChange={(key) => change({ key, left: "" })}
          />
          <h3>{t("import.matching")}</h3>
          <ColumnMatching
            preview={preview}
            columns={columns}
            layer={layer}
            chosen={settings.columns}
            onChange={(chosen) => change({ columns: chosen })}
          />
          <CellCorrections
            layer={layer.id}
            doubts={doubts}
            remaining={preview.doubts}
            typed={typed}
            checked={checked}
            onType={setTyped}
            onCheck={() => change({ cells })}
          />
        </>
      )}
      {report && !tried.error && <Outcome report={report} />}
      <ListChoices settings={settings} report={report} asked={asked} onChange={change} />
      {action.busy && progress?.total ? (
        <progress max={progress.total} value={progress.done} />
      ) : (
        (tried.stale || action.busy) && <progress />
      )}
      <Failure error={action.error} />
      <div class="row fill">
        <Button disabled={action.busy} onClick={() => onEnd(null)}>
          {t("import.cancel")}
        </Button>
        <Button kind="primary" icon="check" disabled={!ready || action.busy} onClick={() => action.run(confirm)}>
          {t("import.confirm")}
        </Button>
      </div>
    </div>
  );
}
