import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

const TURN_MS = 10_000;
const MEASURE_MS = 1_000;
// The rest of a screenful is shown again, so that a row which was cut by the edge is seen whole.
const STEP = 0.8;

/** A part of the wall. What does not fit is shown in turn, and the heading says which page this is. */
export function Turning({ title, name, children }: { title: string; name: string; children: ComponentChildren }) {
  const body = useRef<HTMLDivElement>(null);
  const [pages, setPages] = useState(1);
  const [turns, setTurns] = useState(0);
  const page = turns % pages;
  useEffect(() => {
    const measure = () => {
      const { scrollHeight = 0, clientHeight = 0 } = body.current ?? {};
      if (clientHeight > 0)
        setPages(1 + Math.ceil(Math.max(0, scrollHeight - clientHeight - 1) / (clientHeight * STEP)));
    };
    const timers = [setInterval(measure, MEASURE_MS), setInterval(() => setTurns((n) => n + 1), TURN_MS)];
    return () => timers.forEach(clearInterval);
  }, []);
  useEffect(() => body.current?.scrollTo(0, page * STEP * body.current.clientHeight), [page, pages]);
  return (
    <section class={`wall-part ${name}`} aria-label={title}>
      <h2>
        {title}
        {pages > 1 && <span>{`${page + 1} / ${pages}`}</span>}
      </h2>
      <div ref={body}>{children}</div>
    </section>
  );
}
