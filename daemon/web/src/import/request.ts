// POST /api/import, as docs/command-post/files.md describes it.
import type { Geometry } from "geojson";
import { exchange, FILE_TIMEOUT_MS, type Problem, Refusal, request, withQuery } from "../core/api";
import { t } from "../core/i18n";
import { mode } from "../core/route";
import type { Mode } from "../core/types";
import type { Box } from "../map/state";

export interface Column {
  name: string;
  label: string;
  /** A field's name, or a part of the position such as "@lat". */
  target: string;
  new: boolean;
  /** Whether public exports and printouts leave it out. */
  personal?: boolean;
  examples: string[];
}

export interface Doubt {
  /** "line 12". */
  row: string;
  /** What the row is called, if anything. */
  name: string;
  /** Or "@latlon". */
  column: string;
  text: string;
  warning: string;
}

/** Corrections, by row and then by column. */
export type Cells = Record<string, Record<string, string>>;

export interface Preview {
  format: string;
  new_layer: boolean;
  title: string;
  columns: Column[];
  doubts: Doubt[];
  placed: number;
  unplaced: number;
  bbox: Box | null;
  shapes: Geometry[];
}

export interface Report {
  read: number;
  created: number;
  updated: number;
  unchanged: number;
  rejected: number;
  layers: string[];
  mode: Mode;
  warnings: string[];
  /** The rows that have left a keyed list, if any have. */
  left?: { id: string; name: string }[];
  overlay?: string;
  preview?: Preview;
}

export interface Progress {
  done: number;
  total: number;
}

/** By the API's names, which a refusal gives as its `field`. Empty leaves it to the box. */
export const NO_SETTINGS = {
  layer: "",
  key: "",
  source: "",
  left: "",
  newest: false,
  accept_moved: false,
  mode: "",
  encoding: "",
  header_row: "",
  sheet: "",
  crs: "",
  axes: "",
  columns: {} as Record<string, string>,
  cells: {} as Cells,
};
export type Settings = typeof NO_SETTINGS;

function urlFor(file: File, { columns, cells, ...settings }: Settings, more: Record<string, boolean>): string {
  return withQuery("/api/import", {
    ...settings,
    ...more,
    name: file.name,
    modified: file.lastModified > 0 && new Date(file.lastModified).toISOString(),
    columns: Object.keys(columns).length > 0 && JSON.stringify(columns),
    cells: Object.keys(cells).length > 0 && JSON.stringify(cells),
    // In live mode the file's own test flag decides, so that a drill file never lands among real cases.
    mode: mode.value === "drill" ? "drill" : settings.mode,
  });
}

// The box takes 32 KiB of address and headers.
const LONGEST_URL = 28_000;

export async function tryImport(file: File, settings: Settings, signal: AbortSignal): Promise<Report> {
  const url = urlFor(file, settings, { dry_run: true });
  if (url.length > LONGEST_URL) throw new Error(t("import.tooManyCorrections"));
  return request("POST", url, { body: file, signal, timeoutMs: FILE_TIMEOUT_MS });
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

export function runImport(file: File, settings: Settings, onProgress: (progress: Progress) => void): Promise<Report> {
  const url = urlFor(file, settings, { progress: true });
  return exchange("POST", url, { body: file, timeoutMs: FILE_TIMEOUT_MS }, (response) => follow(response, onProgress));
}
