import { effect, type Signal, signal } from "@preact/signals";

/** What a tab has just heard from another. Writing it back could undo a later value. */
const heard = new Map<string, string>();

/** A signal that survives a reload. A browser that refuses storage still works, and only forgets. */
export function stored<T>(
  key: string,
  initial: T,
  scope: "localStorage" | "sessionStorage" = "localStorage",
): Signal<T> {
  const name = `xics.${key}`;
  const state = signal(initial);
  try {
    const text = window[scope].getItem(name);
    if (text !== null) state.value = JSON.parse(text);
  } catch (error) {
    console.warn(`cannot read ${name}`, error);
  }
  effect(() => {
    const text = JSON.stringify(state.value);
    if (heard.get(name) === text) return;
    heard.delete(name);
    try {
      window[scope].setItem(name, text);
    } catch (error) {
      console.warn(`cannot keep ${name}`, error);
    }
  });
  return state;
}

/** As stored, and the same in all of the browser's tabs. */
export function shared<T>(key: string, initial: T): Signal<T> {
  const name = `xics.${key}`;
  const state = stored(key, initial);
  addEventListener("storage", (event) => {
    const text = event.key === name && localStorage.getItem(name);
    if (!text) return;
    heard.set(name, text);
    state.value = JSON.parse(text);
  });
  return state;
}
