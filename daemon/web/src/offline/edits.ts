// One edit made on this tablet: how it is sent, and how it shows before it has been.
import type { Geometry } from "geojson";
import { collectionUrl, itemUrl, type Problem, request, withQuery } from "../core/api";
import { ALERTS, GUESS_FIELD } from "../core/layers";
import { shared } from "../core/stored";
import type { Changes, Feature, FeatureRef, Mode, Properties, Versions } from "../core/types";

export type Intent =
  | { kind: "create"; properties: Properties; geometry: Geometry | null }
  | { kind: "change"; properties: Properties; geometry?: Geometry | null; base: Versions }
  | { kind: "delete"; base: Versions }
  | { kind: "undelete" }
  | { kind: "attach"; name: string; file: Blob }
  | { kind: "detach"; attachment: string }
  | { kind: "acknowledge" }
  /** `message` is the alert's, for saying which all-clear waits. */
  | { kind: "all-clear"; message: string }
  | { kind: "position"; coordinates: number[]; agency?: string };

export type Edit = Intent &
  FeatureRef & {
    /** Unique, and sorts in the order the edits were made. */
    key: string;
    mode: Mode;
    /** By the box's clock. */
    time: string;
    author: string;
    /** An edit kept by release 0.1.0 has none. */
    account?: string;
    /** The id of the box whose clock that was. An edit that waited in release 0.1.0 has none. */
    box?: string;
    /** Why the box would not take it. It then waits for a person to retry or discard it. */
    refusal?: Problem;
  };

// A second edit of a field may be made before the first has a version. It names the first by this prefix and
// its key; otherwise the two would reach the box as rivals, and the user would be in conflict with themselves.
const UNSENT = "unsent:";
const SENT_EDITS_REMEMBERED = 300;
const versionsWritten = shared<[key: string, versions: Versions][]>("versions-written", []);

function resolve(base: Versions): Versions {
  const written = new Map(versionsWritten.peek());
  const real = (cell: string, version: string) =>
    version.startsWith(UNSENT) ? (written.get(version.slice(UNSENT.length))?.[cell] ?? []) : [version];
  return Object.fromEntries(
    Object.entries(base).map(([cell, versions]) => [cell, versions.flatMap((version) => real(cell, version))]),
  );
}

/** The cells that an edit sets, with their values. */
export function cellsOf(edit: Edit): Changes {
  if (edit.kind === "delete" || edit.kind === "undelete") return { time_to: edit.kind === "delete" ? edit.time : null };
  if (edit.kind !== "create" && edit.kind !== "change") return {};
  return edit.geometry === undefined ? edit.properties : { ...edit.properties, geometry: edit.geometry };
}

/**
 * Of the versions that stand after an edit, those that it wrote, told by the stamp rule of docs/developers/merge.md. A rival's
 * version must not be among them, or the next edit would replace a value that this user never saw.
 */
function ownVersions(edit: Edit, base: Versions, answer: Feature): Versions {
  const stampOf = (version: string) => Number.parseInt(version, 10);
  const shown: Changes = { ...answer.properties, geometry: answer.geometry, time_to: answer.deleted ?? null };
  const own = ([cell, value]: [string, Changes[string]]) => {
    const standing = answer.versions?.[cell] ?? [];
    const agreed = !answer.conflicts?.includes(cell) && JSON.stringify(shown[cell]) === JSON.stringify(value);
    const stamp = Math.max(Date.parse(edit.time), ...(base[cell] ?? []).map((version) => stampOf(version) + 1));
    return [cell, standing.filter((version) => agreed || stampOf(version) === stamp)];
  };
  return Object.fromEntries(Object.entries(cellsOf(edit)).map(own));
}

// A photo on a weak signal may crawl, but must not hold up the queue for ever.
const SLOWEST_BYTES_PER_MS = 20;
// After lost packets TCP waits ever longer, so an alert soon tries a new connection instead.
const ALERT_TIMEOUT_MS = 8_000;

/** Harmless to repeat, which is what makes "sent once" hold when an answer is lost on the way back. */
export async function send(edit: Edit): Promise<void> {
  const url = itemUrl(edit.mode, edit);
  const { time } = edit;
  const timeoutMs = edit.layer === ALERTS ? ALERT_TIMEOUT_MS : undefined;
  const headers = { "X-Carried": edit.box ?? "unknown" };
  const write = async (method: string, target: string, body: { base?: Versions } & Record<string, unknown>) => {
    const answer = await request<Feature>(method, target, { body: { ...body, time }, headers, timeoutMs });
    versionsWritten.value = [
      ...versionsWritten.peek().slice(-SENT_EDITS_REMEMBERED),
      [edit.key, ownVersions(edit, body.base ?? {}, answer)],
    ];
  };
  switch (edit.kind) {
    case "create":
      return write("POST", `${collectionUrl(edit.mode, edit.layer)}/items`, {
        type: "Feature",
        id: edit.id,
        geometry: edit.geometry,
        properties: edit.properties,
      });
    case "change":
      return write("PATCH", url, { properties: edit.properties, geometry: edit.geometry, base: resolve(edit.base) });
    case "delete":
      return request("DELETE", url, { body: { base: resolve(edit.base), time }, headers });
    case "undelete":
      return write("POST", `${url}/undelete`, {});
    case "attach":
      return request("POST", withQuery(`${url}/attachments`, { name: edit.name, time }), {
        body: edit.file,
        headers,
        timeoutMs: 30_000 + edit.file.size / SLOWEST_BYTES_PER_MS,
      });
    case "detach":
      return request("DELETE", `${url}/attachments/${encodeURIComponent(edit.attachment)}`, { headers });
    case "acknowledge":
      return request("POST", `${url}/acknowledge`, {
        body: { name: edit.author, account: edit.account, time },
        timeoutMs,
      });
    case "all-clear":
      return request("POST", `${url}/all-clear`, { body: { time }, timeoutMs });
    case "position":
      return request("PUT", `/api/${edit.mode}/devices/${edit.id}/position`, {
        body: { coordinates: edit.coordinates, agency: edit.agency, time },
      });
  }
}

function afterWriting(feature: Feature, edit: Edit): Pick<Feature, "versions" | "conflicts"> {
  const cells = Object.keys(cellsOf(edit));
  const versions = { ...feature.versions };
  const seen = "base" in edit ? edit.base : {};
  for (const cell of cells) versions[cell] = [...(seen[cell] ?? []), UNSENT + edit.key];
  return { versions, conflicts: feature.conflicts?.filter((cell) => !cells.includes(cell)) };
}

/** The feature as it will be once the box has this edit. */
export function applyEdit(known: Feature | undefined, edit: Edit): Feature | undefined {
  const base = known ?? (edit.kind === "create" ? { id: edit.id, geometry: null, properties: {} } : undefined);
  if (!base) return undefined;
  const feature: Feature = { ...base, waiting: true };
  switch (edit.kind) {
    case "create":
    case "change": {
      const moved = edit.geometry !== undefined;
      const unmarked: Properties = moved && feature.properties[GUESS_FIELD] ? { [GUESS_FIELD]: null } : {};
      return {
        ...feature,
        ...afterWriting(feature, edit),
        properties: { ...feature.properties, ...unmarked, ...edit.properties },
        geometry: moved ? (edit.geometry ?? null) : feature.geometry,
        updated: edit.time,
      };
    }
    case "delete":
      return { ...feature, deleted: edit.time };
    case "undelete":
      return { ...feature, ...afterWriting(feature, edit), deleted: undefined };
    case "acknowledge":
      return {
        ...feature,
        acknowledged: [...(feature.acknowledged ?? []), { name: edit.author, account: edit.account, time: edit.time }],
      };
    default:
      return feature;
  }
}
