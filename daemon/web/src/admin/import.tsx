import { useState } from "preact/hooks";
import { exchange, FILE_TIMEOUT_MS, type Problem, Refusal, withQuery } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, layerTitle, loadLayers } from "../core/layers";
import { go, mode, NO_FILTER } from "../core/route";
import type { Mode } from "../core/types";
import { Button, Failure, FileButton, Input, Note } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { LayerSelect } from "./layer-select";

interface Report {
  read: number;
  created: number;
  updated: number;
  unchanged: number;
  rejected: number;
  layers: string[];
  mode: Mode;
  warnings: string[];
}

interface Progress {
  done: number;
  total: number;
}

/** Reads the JSON lines of an import with `progress=true`. */
async function follow(response: Response, onProgress: (progress: Progress) => void): Promise<Report> {
  const reader = response.body?.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (rest + decoder.decode(chunk.value, { stream: true })).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines.filter(Boolean)) {
      const { progress, result, problem }: { progress?: Progress; result?: Report; problem?: Problem } =
        JSON.parse(line);
      if (problem) throw new Refusal(problem);
      if (result) return result;
      if (progress) onProgress(progress);
    }
  }
  throw new Error("the answer ended before the import did");
}

function ReportView({ report }: { report: Report }) {
  const { read, created, updated, unchanged, rejected } = report;
  return (
    <>
      <Note tone={rejected > 0 ? "caution" : "safe"} icon={rejected > 0 ? "warning" : "check"}>
        <DrillBadge of={report.mode} />
        {t("import.report", { read, created, updated, unchanged, rejected })}
        {report.warnings.map((warning) => (
          <p key={warning}>{warning}</p>
        ))}
      </Note>
      {report.layers.map((layer) => (
        <Button
          key={layer}
          icon="map"
          onClick={() =>
            go({ ...NO_FILTER, page: "", section: "", mode: report.mode, menu: "", layer, sort: "", open: "" })
          }
        >
          {t("import.show", { layer: layerTitle(layerOf(layer)) })}
        </Button>
      ))}
    </>
  );
}

export function ImportScreen() {
  const [layer, setLayer] = useState("");
  const [key, setKey] = useState("");
  const [progress, setProgress] = useState<Progress | null>(null);
  const [report, setReport] = useState<Report | null>(null);
  const action = useAction();
  const send = async (file: File) => {
    setReport(null);
    setProgress(null);
    // In live mode the file's own test flag decides, so that a drill file never lands among real cases.
    const url = withQuery("/api/import", {
      name: file.name,
      layer,
      key,
      mode: mode.value === "drill" && "drill",
      progress: true,
    });
    const result = await exchange("POST", url, { body: file, timeoutMs: FILE_TIMEOUT_MS }, (response) =>
      follow(response, setProgress),
    );
    await loadLayers();
    setReport(result);
  };
  return (
    <div class="box stack">
      <p class="hint">{t("import.explain")}</p>
      <LayerSelect blank={t("import.automaticLayer")} value={layer} onChange={setLayer} />
      <Input label={t("import.key")} value={key} onInput={setKey} />
      <FileButton
        name="import"
        kind="primary"
        icon="upload"
        disabled={action.busy}
        onFiles={([file]) => file && action.run(() => send(file))}
      >
        {t("import.choose")}
      </FileButton>
      {action.busy && (progress?.total ? <progress max={progress.total} value={progress.done} /> : <progress />)}
      <Failure error={action.error} />
      {report && <ReportView report={report} />}
    </div>
  );
}
