// What the first screen does not need. It is fetched when it is asked for, or else soon after the app has started, and
// then stays in memory: neither going out of range nor an upgrade of the box can take it from an open tab.
import { type ReadonlySignal, signal } from "@preact/signals";
import type * as screens from "../later-screens";

const RETRY_MS = 3_000;
// At the edge of Wi-Fi range a request neither fails nor ends by itself.
const TIMEOUT_MS = 30_000;
// On weak Wi-Fi, signing in and the first map must not wait behind screens that nobody has opened.
const SCREENS_AFTER_MS = 10_000;

/** The box has been upgraded since this page was loaded, and no longer has the file. */
class Outdated extends Error {}

export interface Later<T> {
  content: ReadonlySignal<T | undefined>;
  /** Why it is not here yet, once a try has failed. */
  obstacle: ReadonlySignal<"unreachable" | "outdated" | undefined>;
  /** Ends with the first try. Further tries follow by themselves. */
  load(): Promise<void>;
}

const everything: Later<unknown>[] = [];

/** build.mjs writes the addresses into the page, since a script cannot hold the digest of one that imports it. */
function addressOf(name: string): string {
  return document.querySelector<HTMLMetaElement>(`meta[name="${name}"]`)?.content ?? "";
}

async function fetchFile(url: string): Promise<Response> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.ok) return response;
  throw response.status === 404 ? new Outdated() : new Error(`HTTP ${response.status}`);
}

function later<T>(read: (attempt: number) => Promise<T>): Later<T> {
  const content = signal<T | undefined>(undefined);
  const obstacle = signal<Later<T>["obstacle"]["value"]>(undefined);
  const attempt = async (count: number) => {
    try {
      content.value = await read(count);
    } catch (error) {
      obstacle.value = error instanceof Outdated ? "outdated" : "unreachable";
      if (!(error instanceof Outdated)) setTimeout(attempt, RETRY_MS, count + 1);
    }
  };
  let first: Promise<void> | undefined;
  const part = { content, obstacle, load: () => (first ??= attempt(0)) };
  everything.push(part);
  return part;
}

/** Words of a later version still serve, so an upgraded box is asked for its own. */
export function laterWords<T>(name: string): Later<T> {
  return later(async () => {
    const response = await fetchFile(addressOf(name)).catch((error) => {
      if (error instanceof Outdated) return fetchFile(`/app/${name}`);
      throw error;
    });
    return response.json();
  });
}

function laterScript<T>(name: string): Later<T> {
  return later(async (attempt) => {
    // Fetched first, because import() has no time-out and does not say why it failed.
    await (await fetchFile(addressOf(name))).arrayBuffer();
    // A browser remembers a failed import by its address, so each try has an address of its own.
    return import(`${addressOf(name)}#${attempt}`);
  });
}

export const laterScreens = laterScript<typeof screens>("later-screens.js");

export function loadTheRest(): void {
  for (const part of everything) setTimeout(part.load, part === laterScreens ? SCREENS_AFTER_MS : 0);
}
