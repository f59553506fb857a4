// Messages between this browser's tabs. Unlike Web Locks and service workers, they exist on plain HTTP.

export interface Topic<T> {
  /** To the other tabs, and not to this one. */
  tell(body: T): void;
  hear(listener: (body: T) => void, signal?: AbortSignal): void;
}

const channel = new BroadcastChannel("xics");

export function topic<T = void>(name: string): Topic<T> {
  return {
    tell: (body) => channel.postMessage({ name, body }),
    hear: (listener, signal) =>
      channel.addEventListener("message", ({ data }) => data.name === name && listener(data.body), { signal }),
  };
}
