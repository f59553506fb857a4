// A tablet walks from box to box, and a box may not yet have what an edit is about.
import { effect, untracked } from "@preact/signals";
import { get, itemUrl, type Refusal, withQuery } from "../core/api";
import { status } from "../core/live";
import type { Feature } from "../core/types";
import type { Edit } from "./edits";

/** Whether a 404 means that there is nothing left to do, and not that this box has yet to hear of the feature. */
export async function isAlreadyGone(edit: Edit, { problem }: Refusal): Promise<boolean> {
  if (problem.status !== 404 || problem.code === "not_here_yet") return false;
  if (edit.kind !== "delete" && edit.kind !== "detach" && edit.kind !== "acknowledge") return false;
  const feature = await get<Feature>(withQuery(itemUrl(edit.mode, edit), { deleted: true })).catch(() => null);
  if (!feature) return false;
  // It may have arrived just after the refusal.
  const isDetached = edit.kind === "detach" && !feature.attachments?.some(({ id }) => id === edit.attachment);
  return Boolean(feature.deleted) || isDetached;
}

/** A refusal is one box's word. Each goes again to the next box, and "not found" also once this box has heard news. */
export function retryRefusals(waiting: () => Edit[], retry: (edit: Edit) => Promise<void>): void {
  let last = status.peek();
  effect(() => {
    const [before, now] = [last, status.value];
    last = now;
    const isOtherBox = before?.id !== now?.id;
    const hasNews = before?.digest !== now?.digest;
    untracked(() => {
      for (const edit of waiting())
        if (edit.refusal && (isOtherBox || (hasNews && edit.refusal.status === 404))) retry(edit);
    });
  });
}
