import { signal } from "@preact/signals";
import { t } from "../core/i18n";
import { Button } from "./controls";

const SHOWN_MS = 6_000;

interface Message {
  text: string;
  action?: { label: string; run: () => void };
}

const message = signal<Message | null>(null);
let timer = 0;

function dismiss(): void {
  message.value = null;
}

/** Says something without taking the focus or stopping the work in hand. */
export function toast(text: string, action?: Message["action"]): void {
  message.value = { text, action };
  clearTimeout(timer);
  timer = setTimeout(dismiss, action ? 2 * SHOWN_MS : SHOWN_MS);
}

export function Toast() {
  const shown = message.value;
  const act = () => {
    dismiss();
    shown?.action?.run();
  };
  return (
    <div class="toast-place" role="status">
      {shown && (
        <div class="toast">
          <span>{shown.text}</span>
          {shown.action && <Button onClick={act}>{shown.action.label}</Button>}
          <Button icon="close" kind="plain" label={t("common.dismiss")} onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
