import { useEffect, useState } from "preact/hooks";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, layerTitle } from "../core/layers";
import { go, NO_FILTER, part } from "../core/route";
import { hiddenLayers } from "../core/screens";
import { Button, Failure, FileButton } from "../ui/controls";
import type { Report } from "./request";
import { Outcome, Review } from "./review";
import { asOneFile } from "./together";

/** Nothing that was set before may keep the new data out of sight: a filter, a hidden layer, the past or the list. */
function showImported({ mode }: Report, layer: string): void {
  const hide = hiddenLayers.value.filter((id) => id !== layer).join();
  const view = part.view.value === "list" ? "" : part.view.value;
  go({ ...NO_FILTER, page: "", section: "", mode, menu: "", layer, sort: "", open: "", at: "", hide, view });
}

export function ImportScreen() {
  const [file, setFile] = useState<File | null>(null);
  const [report, setReport] = useState<Report | null>(null);
  const action = useAction();
  const take = (files: File[]) => action.run(async () => setFile(await asOneFile(files)));
  // Anywhere on the page, because a file that misses would make the browser leave the app to show it.
  useEffect(() => {
    const dropped = (event: DragEvent) => {
      event.preventDefault();
      const files = [...(event.dataTransfer?.files ?? [])];
      if (event.type === "drop" && files.length > 0) take(files);
    };
    for (const type of ["dragover", "drop"] as const) addEventListener(type, dropped);
    return () => {
      for (const type of ["dragover", "drop"] as const) removeEventListener(type, dropped);
    };
  }, []);

  const end = (result: Report | null) => {
    setReport(result);
    setFile(null);
  };
  if (file) return <Review key={action.done} file={file} onEnd={end} />;
  return (
    <div class="box stack">
      {report && <Outcome report={report} />}
      {report?.overlay && (
        <Button kind="primary" icon="map" onClick={() => showImported(report, part.layer.value)}>
          {t("import.show", { layer: report.overlay })}
        </Button>
      )}
      {report?.layers.map((layer) => (
        <Button key={layer} kind="primary" icon="map" onClick={() => showImported(report, layer)}>
          {t("import.show", { layer: layerTitle(layerOf(layer)) })}
        </Button>
      ))}
      <div class="import-drop stack">
        <b>{t("import.drop")}</b>
        <FileButton name="import" kind="primary" icon="upload" multiple disabled={action.busy} onFiles={take}>
          {t("import.choose")}
        </FileButton>
        <p class="hint">{t("import.explain")}</p>
      </div>
      <Failure error={action.error} />
    </div>
  );
}
