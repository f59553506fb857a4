// Makes one layer of the copy equal to the box's, by the comparison of docs/programs/copies.md.
import { collectionUrl, type QueryParameters, Refusal, request, withQuery } from "../../core/api";
import { boxNow } from "../../core/clock";
import { counts } from "../../core/live";
import type { Feature } from "../../core/types";
import {
  digestOf,
  type Entry,
  entryOf,
  type LayerRef,
  type Part,
  partOf,
  readHead,
  readParts,
  readSummaries,
  readViewed,
  type Standing,
  writeLayer,
} from "./layers";

const PARTS = 256;
const FEATURES_PER_REQUEST = 400;
const IDS_PER_REQUEST = 200;
// After this many a large layer lets the others go first, so that a new case never waits for the shelters.
const REQUESTS_PER_TURN = 8;
const EMPTY = digestOf([]);

/** `digest` is null when there is too much to copy. `parts` is absent when the copy is the same. */
type Digests = { digest: string | null; count?: number; parts?: Record<string, string> };
type Lacking = { features: (Feature & { tag: string })[]; gone: string[]; more: boolean };

function batches<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

export class LayerUpdate {
  private standing: Standing;
  private viewed = new Set<string>();
  private readonly started = new Date(boxNow()).toISOString();

  /** `toCheck` is the viewed features that may have changed. */
  constructor(
    private readonly of: LayerRef,
    private readonly area: string | undefined,
    private readonly toCheck: Set<string> | "all",
    private readonly signal: AbortSignal,
  ) {
    this.standing = { scope: "coming", total: this.counted(), time: this.started };
  }

  /** False when it needs another turn. */
  async run(): Promise<boolean> {
    const summaries = await readSummaries(this.of);
    const held = digestOf([...summaries.values()].map(({ digest }) => digest));
    let box = await this.ask<Digests>("digest", { held }).catch((error) => {
      // A box that has features of the layer, and no such route, is of an earlier release. The copy then only ages.
      if (error instanceof Refusal && error.problem.status === 404 && this.counted() === 0) return undefined;
      if (error instanceof Refusal && error.problem.status === 403) return undefined;
      throw error;
    });
    if (!box || box.count === 0) {
      await this.write(new Map([...summaries.keys()].map((name) => [name, {}])), false);
      return true;
    }
    const whole = box.digest !== null;
    const bbox = whole ? undefined : this.area;
    if (bbox) box = await this.ask<Digests>("digest", { held, bbox });
    const scope = whole ? "whole" : !bbox ? "viewed" : box.digest ? "area" : "areaTooLarge";
    if (!whole) this.viewed = await readViewed(this.of);
    const total = whole ? (box.count ?? 0) : this.counted();
    const before = await readHead(this.of);
    const sameKind = before && (before.scope === "whole") === whole;
    this.standing = { scope: sameKind ? before.scope : "coming", total, time: before?.time ?? this.started };

    const theirs = box.parts ?? {};
    const names = box.digest === held ? [] : [...new Set([...Object.keys(theirs), ...summaries.keys()])];
    const differing = names.filter((name) => (theirs[name] ?? EMPTY) !== (summaries.get(name)?.digest ?? EMPTY));
    const largest = Math.max(box.count ?? 0, before?.held ?? 0, 1);
    const requests = batches(differing, Math.ceil((FEATURES_PER_REQUEST * PARTS) / largest));
    if (!whole) await this.checkViewed(this.toCheck);
    for (const some of requests.slice(0, REQUESTS_PER_TURN)) await this.fetchParts(some, bbox, box.digest !== null);
    if (requests.length > REQUESTS_PER_TURN) return false;
    await this.dropUnviewed();
    this.standing = { scope, total, time: this.started };
    await this.write(new Map());
    return true;
  }

  private counted(): number {
    return counts.peek()[this.of.mode][this.of.layer] ?? 0;
  }

  private ask<T>(route: string, parameters: QueryParameters): Promise<T> {
    const url = withQuery(`${collectionUrl(this.of.mode, this.of.layer)}/${route}`, parameters);
    return request("GET", url, { signal: this.signal, background: true });
  }

  private write(parts: Map<string, Part>, keepHead = true): Promise<void> {
    this.signal.throwIfAborted();
    return writeLayer(this.of, keepHead ? this.standing : undefined, parts);
  }

  /** Asks until the box has no more. `compared` picks the entries that the question is about. */
  private async exchange(
    names: string[],
    compared: (id: string, entry: Entry) => boolean,
    ask: (tags: string[]) => Promise<Lacking>,
    place: (id: string, old: Entry | undefined, fresh: Entry | undefined) => Entry | undefined,
  ): Promise<void> {
    const parts = await readParts(this.of, names);
    const put = (id: string, fresh?: Entry) => {
      const part = parts.get(partOf(id)) ?? {};
      const entry = place(id, part[id], fresh);
      if (entry) part[id] = entry;
      else delete part[id];
    };
    for (let more = true; more; ) {
      const entries = [...parts.values()].flatMap((part) => Object.entries(part)).filter((each) => compared(...each));
      const answer = await ask(entries.map(([, { tag }]) => tag));
      const gone = new Set(answer.gone);
      const replaced = new Set(answer.features.map(({ id }) => id));
      for (const [id, { tag }] of entries) if (gone.has(tag) && !replaced.has(id)) put(id);
      for (const feature of answer.features) put(feature.id, entryOf(this.of, feature));
      if (gone.size + replaced.size > 0) await this.write(parts);
      more = answer.more;
    }
  }

  /** With no scope, nothing belongs in these parts but what was viewed. */
  private async fetchParts(names: string[], bbox: string | undefined, hasScope: boolean): Promise<void> {
    const left = new Set<string>();
    await this.exchange(
      names,
      (_, { extra }) => !extra,
      async (tags) =>
        hasScope
          ? this.ask("items", { detail: true, bbox, "_copy:parts": names.join(""), "_copy:held": tags.join("") })
          : { features: [], gone: tags, more: false },
      (id, old, fresh) => {
        if (fresh || !old || !this.viewed.has(id)) return fresh;
        left.add(id);
        return { ...old, extra: true };
      },
    );
    // Each has either left the area or been deleted.
    await this.checkViewed(left);
  }

  private async checkViewed(among: Set<string> | "all"): Promise<void> {
    const ids = [...this.viewed].filter((id) => among === "all" || among.has(id));
    const byPart = ids.map((id) => partOf(id) + id).sort();
    for (const some of batches(byPart, IDS_PER_REQUEST)) {
      const asked = new Set(some.map((text) => text.slice(2)));
      await this.exchange(
        [...new Set([...asked].map(partOf))],
        (id) => asked.has(id),
        (tags) => this.ask("items", { detail: true, "_copy:ids": [...asked].join(), "_copy:held": tags.join("") }),
        (_, old, fresh) => fresh && { ...fresh, extra: old ? old.extra : true },
      );
    }
  }

  private async dropUnviewed(): Promise<void> {
    const extras = [...(await readSummaries(this.of)).values()].flatMap((summary) => summary.extras);
    const unwanted = extras.filter((id) => !this.viewed.has(id));
    if (unwanted.length === 0) return;
    const parts = await readParts(this.of, [...new Set(unwanted.map(partOf))]);
    for (const id of unwanted) delete parts.get(partOf(id))?.[id];
    await this.write(parts);
  }
}
