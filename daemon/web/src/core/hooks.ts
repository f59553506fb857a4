import { useEffect, useRef, useState } from "preact/hooks";
import { get } from "./api";
import { explain } from "./i18n";

export interface Loaded<T> {
  /** The latest answer. While `stale`, it answers an earlier key. */
  data?: T;
  error?: unknown;
  stale: boolean;
}

/**
 * Loads when `key` changes, cancelling the load under way. A new `version` waits for that load and then
 * loads again, so that a steady stream of changes cannot keep the screen from ever being drawn.
 */
export function useLoad<T>(key: string, version: unknown, load: (signal: AbortSignal) => Promise<T>): Loaded<T> {
  const [result, setResult] = useState<{ key?: string; data?: T; error?: unknown }>({});
  const latest = useRef({ load, version, refresh: () => {} });
  Object.assign(latest.current, { load, version });

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    let running = false;
    let loaded: unknown = Symbol("nothing yet");
    const refresh = async () => {
      if (running) return;
      running = true;
      while (!signal.aborted && loaded !== latest.current.version) {
        loaded = latest.current.version;
        const outcome = await latest.current.load(signal).then(
          (data) => ({ data }),
          (error) => ({ error }),
        );
        if (!signal.aborted) setResult((old) => ({ key, data: old.key === key ? old.data : undefined, ...outcome }));
      }
      running = false;
    };
    latest.current.refresh = refresh;
    refresh();
    return () => controller.abort();
  }, [key]);
  useEffect(() => void latest.current.refresh(), [version]);
  return { data: result.data, error: result.key === key ? result.error : undefined, stale: result.key !== key };
}

/** Asks nothing while `url` is null. */
export function useGet<T>(url: string | null, version: unknown = 0): Loaded<T | undefined> {
  return useLoad(url ?? "", version, async (signal) => (url ? get<T>(url, signal) : undefined));
}

export interface Action {
  busy: boolean;
  error: string;
  /** Counts the runs that succeeded; a `version` for whatever the action changes. */
  done: number;
  run(work: () => Promise<unknown>): Promise<void>;
}

/** Something a button starts. A second tap while it runs is ignored: gloves often tap twice. */
export function useAction(): Action {
  const [state, setState] = useState({ busy: false, error: "", done: 0 });
  const running = useRef(false);
  const run = async (work: () => Promise<unknown>) => {
    if (running.current) return;
    running.current = true;
    setState((old) => ({ ...old, busy: true, error: "" }));
    try {
      await work();
      setState((old) => ({ busy: false, error: "", done: old.done + 1 }));
    } catch (error) {
      setState((old) => ({ ...old, busy: false, error: explain(error) }));
    }
    running.current = false;
  };
  return { ...state, run };
}

/** The element's width in pixels, kept up to date. */
export function useWidth<T extends HTMLElement>() {
  const ref = useRef<T>(null);
  const [width, setWidth] = useState(0);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(entry?.contentRect.width ?? 0));
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return [ref, width] as const;
}
