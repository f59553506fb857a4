import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useBack } from "../core/back";
import { t } from "../core/i18n";
import { mode } from "../core/route";
import type { Mode } from "../core/types";
import { Button, classes } from "./controls";

export function DrillBadge({ of = mode.value }: { of?: Mode }) {
  return of === "drill" ? <span class="drill-badge">{t("mode.drill")}</span> : null;
}

interface DialogProps {
  title: string;
  /** Left out for a dialog that only its own buttons can close. */
  onClose?: () => void;
  class?: string;
  badge?: ComponentChildren;
  children: ComponentChildren;
}

export function Dialog({ title, onClose, badge = <DrillBadge />, children, ...rest }: DialogProps) {
  const ref = useRef<HTMLDialogElement>(null);
  const show = () => {
    if (ref.current?.isConnected) ref.current.showModal();
  };
  useLayoutEffect(show, []);
  useBack(() => onClose?.());
  return (
    <dialog ref={ref} class={classes("dialog", rest.class)} aria-label={title} onClose={onClose ?? show}>
      <header>
        {badge}
        {/* Takes the focus, so that a key pressed just as the dialog opens presses no button. */}
        <h2 tabIndex={-1} autofocus>
          {title}
        </h2>
        {onClose && <Button icon="close" kind="plain" label={t("common.close")} onClick={onClose} />}
      </header>
      <div class="stack">{children}</div>
    </dialog>
  );
}

const question = signal<{ text: string; action: string; answer: (yes: boolean) => void } | null>(null);

/** For the few steps that cannot be undone. `action` is the verb on the button. */
export function confirmed(text: string, action: string): Promise<boolean> {
  return new Promise((resolve) => {
    const answer = (yes: boolean) => {
      question.value = null;
      resolve(yes);
    };
    question.value = { text, action, answer };
  });
}

export function Question() {
  if (!question.value) return null;
  const { text, action, answer } = question.value;
  return (
    <Dialog title={t("common.confirm")} onClose={() => answer(false)}>
      <p>{text}</p>
      <div class="row fill">
        <Button onClick={() => answer(false)}>{t("common.back")}</Button>
        <Button kind="danger" onClick={() => answer(true)}>
          {action}
        </Button>
      </div>
    </Dialog>
  );
}
