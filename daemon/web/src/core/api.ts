import { effect, signal } from "@preact/signals";
import { isPassShown, showPass } from "./pass";
import { stored } from "./stored";
import type { FeatureRef, Mode } from "./types";
import { newUuid } from "./uuid";

/** False while the box does not answer. */
export const reachable = signal(true);
/** True once the box has said that it no longer accepts this sign-in. */
export const signInExpired = signal(false);

// A box with no sound clock takes the time from its tablets, and gives each one vote.
const voter = stored("time-voter", newUuid());

export interface Problem {
  status: number;
  detail: string;
  code?: string;
  field?: string;
  /** Set on the tablet: the layer that was asked about, whose fields `detail` names. */
  layer?: string;
}

/** The box answered, and said no. */
export class Refusal extends Error {
  constructor(readonly problem: Problem) {
    super(problem.detail);
  }
}

/** No answer came. A write may or may not have happened. */
export class Unreachable extends Error {}

interface Options {
  body?: unknown;
  signal?: AbortSignal;
  timeoutMs?: number;
  headers?: Record<string, string>;
  /** Ends as soon as the box is found to be out of reach, so that the copy can answer and the connection is free. */
  whileReachable?: boolean;
  /** For the copy. It yields to other requests and may be slow, so its failure is no news of the box. */
  background?: boolean;
  cache?: RequestCache;
}

const outages = new EventTarget();
effect(() => {
  if (!reachable.value) outages.dispatchEvent(new Event("lost"));
});

// At the edge of Wi-Fi range a request neither fails nor ends by itself.
const DEFAULT_TIMEOUT_MS = 20_000;
const BACKGROUND_TIMEOUT_MS = 120_000;
/** For imports, exports and bundles, which take as long as the file is big. */
export const FILE_TIMEOUT_MS = 3_600_000;

async function problemOf(response: Response): Promise<Problem> {
  const problem = await response.json().catch(() => ({}));
  const layer = decodeURIComponent(/\/collections\/([^/?]+)/.exec(response.url)?.[1] ?? "");
  return { layer, ...problem, status: response.status, detail: problem.detail ?? `HTTP ${response.status}` };
}

/** Sends one request and hands a 2xx answer to `read`. Throws Refusal or Unreachable. */
export async function exchange<T>(
  method: string,
  url: string,
  options: Options,
  read: (response: Response) => Promise<T>,
): Promise<T> {
  const { body, signal: cancelled, background, cache } = options;
  const { timeoutMs = background ? BACKGROUND_TIMEOUT_MS : DEFAULT_TIMEOUT_MS, whileReachable = background } = options;
  const headers: Record<string, string> = {
    "X-Requested-With": "xics",
    "X-Tablet-Time": `${Date.now()} ${voter.peek()}`,
    ...options.headers,
  };
  const hadPass = isPassShown();
  const isJson = body !== undefined && !(body instanceof Blob);
  if (isJson) headers["Content-Type"] = method === "PATCH" ? "application/merge-patch+json" : "application/json";
  const controller = new AbortController();
  const abort = () => controller.abort();
  const timer = setTimeout(abort, timeoutMs);
  cancelled?.addEventListener("abort", abort);
  if (whileReachable) outages.addEventListener("lost", abort);
  try {
    const response = await fetch(url, {
      method,
      headers,
      body: isJson ? JSON.stringify(body) : (body as Blob | undefined),
      signal: controller.signal,
      cache,
      priority: background ? "low" : "auto",
    });
    // A tile may have come from the browser's own cache.
    if (!background) reachable.value = true;
    if (response.ok) return await read(response);
    const signingIn = method === "POST" && url === "/api/session";
    if (response.status === 401 && !signingIn && !hadPass && showPass())
      return await exchange(method, url, options, read);
    if (response.status === 401 && !signingIn) signInExpired.value = true;
    throw new Refusal(await problemOf(response));
  } catch (error) {
    if (error instanceof Refusal || cancelled?.aborted) throw error;
    if (!background) reachable.value = false;
    throw new Unreachable(String(error));
  } finally {
    clearTimeout(timer);
    cancelled?.removeEventListener("abort", abort);
    outages.removeEventListener("lost", abort);
  }
}

export function request<T>(method: string, url: string, options: Options = {}): Promise<T> {
  return exchange(method, url, options, async (response) => {
    const text = await response.text();
    return text ? JSON.parse(text) : undefined;
  });
}

export function get<T>(url: string, signal?: AbortSignal): Promise<T> {
  return request("GET", url, { signal, whileReachable: true });
}

export type QueryParameters = Record<string, string | number | boolean | null | undefined>;

/** `a=1&b=2`, without the parameters that are unset, empty or false. */
export function queryString(parameters: QueryParameters): string {
  const present = Object.entries(parameters).filter(([, value]) => value || value === 0);
  return new URLSearchParams(present.map(([name, value]) => [name, String(value)])).toString();
}

export function withQuery(path: string, parameters: QueryParameters): string {
  const query = queryString(parameters);
  return query ? `${path}?${query}` : path;
}

export function collectionUrl(mode: Mode, layer: string): string {
  return `/api/${mode}/collections/${encodeURIComponent(layer)}`;
}

export function itemUrl(mode: Mode, { layer, id }: FeatureRef): string {
  return `${collectionUrl(mode, layer)}/items/${encodeURIComponent(id)}`;
}

/** Fetches first and saves after, so that a refusal is shown as words instead of being saved as the file. */
export async function download(url: string, fallbackName: string, body?: object): Promise<File> {
  const { blob, name } = await exchange(
    body ? "POST" : "GET",
    url,
    { body, timeoutMs: FILE_TIMEOUT_MS },
    async (response) => ({
      blob: await response.blob(),
      name: /filename\*=UTF-8''([^;]+)/i.exec(response.headers.get("Content-Disposition") ?? "")?.[1],
    }),
  );
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name ? decodeURIComponent(name) : fallbackName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return new File([blob], link.download, { type: blob.type });
}
