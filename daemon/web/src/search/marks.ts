import type { Feature } from "../core/types";

export const SEARCH = { not: "未捜索", underWay: "捜索中", done: "捜索済", again: "要再捜索" };

export interface SearchArea extends Feature {
  marks?: { status: string; time: string; author: string; node: string }[];
  /** Of marks that were made apart, the one that counts. */
  counts_as?: string;
}

export function searchStatus({ properties, conflicts, counts_as }: SearchArea): string {
  return (conflicts?.includes("status") && counts_as) || String(properties.status ?? SEARCH.not);
}
