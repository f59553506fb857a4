// The browser's history. Besides a step for each route, it has one for each thing that is open, which Back closes.
import { useLayoutEffect, useRef } from "preact/hooks";

interface Entry {
  /** Its place in the history. */
  depth: number;
  /** How many open things it stands for. The route's own entry is that many places before it. */
  over: number;
}

/** What is open, the topmost last. */
const open: { current: () => void }[] = [];
let here: Entry = history.state ?? { depth: 0, over: 0 };

function push(over: number, url?: string): void {
  here = { depth: here.depth + 1, over };
  history.pushState(here, "", url);
}

// An entry each, made by the tap that opens it: Chrome's back button skips entries that a page adds by itself.
function coverWhatIsOpen(): void {
  while (here.over < open.length) push(here.over + 1);
}

export function pushUrl(url: string): void {
  push(0, url);
  // Once the screen is redrawn, since a new route closes most things.
  setTimeout(coverWhatIsOpen);
}

export function replaceUrl(url: string): void {
  history.replaceState(here, "", url);
}

/** `arrive` is told whether the URL is now another route's. If not, the present route must be written to it again. */
export function followHistory(arrive: (atAnotherRoute: boolean) => void): void {
  addEventListener("popstate", () => {
    const left = here;
    // A link or a typed address makes an entry with no state.
    here = history.state ?? { depth: left.depth + 1, over: 0 };
    const sameRoute = here.depth - here.over === left.depth - left.over;
    arrive(!sameRoute);
    if (sameRoute && here.depth < left.depth) {
      const closing = open.slice(here.over).reverse();
      for (const close of closing) close.current();
      // What was closed by its own button left its entry behind. Removing that then would race with the next tap.
      if (closing.length === 0) history.back();
    }
    setTimeout(coverWhatIsOpen);
  });
}

/** While the component is mounted and `isOpen`, Back calls `close`. What opened last is closed first. */
export function useBack(close: () => void, isOpen = true): void {
  const latest = useRef(close);
  latest.current = close;
  useLayoutEffect(() => {
    if (!isOpen) return;
    open.push(latest);
    coverWhatIsOpen();
    return () => void open.splice(open.indexOf(latest), 1);
  }, [isOpen]);
}
