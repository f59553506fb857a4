import { effect, type Signal, signal } from "@preact/signals";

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
    try {
      window[scope].setItem(name, text);
    } catch (error) {
      console.warn(`cannot keep ${name}`, error);
    }
  });
  return state;
}
