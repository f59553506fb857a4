import { signal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { soundReady } from "../alerts/sound";
import { t } from "../core/i18n";
import { signedIn } from "../core/session";
import { Button } from "./controls";

const SHOWN_MS = 6_000;

interface Message {
  text: string;
  action?: { label: string; run: () => void };
}

const message = signal<Message | null>(null);
let timer = 0;

export function dismissToast(): void {
  message.value = null;
}

/** Says something without taking the focus or stopping the work in hand. */
export function toast(text: string, action?: Message["action"]): void {
  message.value = { text, action };
  clearTimeout(timer);
  timer = setTimeout(dismissToast, action ? 2 * SHOWN_MS : SHOWN_MS);
}

/** On a phone the notices hang under the top bar's buttons, which banners and an incident's name move. */
function usePlace(wanted: boolean) {
  const ref = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const app = ref.current?.parentElement;
    if (!wanted || !app) return;
    const place = () => {
      const buttons = app.querySelector(".top-actions")?.getBoundingClientRect().bottom ?? 0;
      const top = Math.max(0, buttons - app.getBoundingClientRect().top);
      ref.current?.style.setProperty("--under-top-buttons", `${top + 2}px`);
    };
    const observer = new ResizeObserver(place);
    for (const each of [app, ...app.querySelectorAll(".top-bar")]) observer.observe(each);
    return () => observer.disconnect();
  });
  return ref;
}

export function Toast() {
  const shown = message.value;
  // It floats, so that the touch which dismisses it does not move what was touched.
  const silent = signedIn.value && !soundReady.value;
  const place = usePlace(shown !== null || silent);
  const act = () => {
    dismissToast();
    shown?.action?.run();
  };
  return (
    <div ref={place} class="toast-place" role="status">
      {silent && <div class="sound-hint">{t("alert.touchForSound")}</div>}
      {shown && (
        <div class="toast">
          <span>{shown.text}</span>
          {shown.action && <Button onClick={act}>{shown.action.label}</Button>}
          <Button icon="close" kind="plain" label={t("common.dismiss")} onClick={dismissToast} />
        </div>
      )}
    </div>
  );
}
