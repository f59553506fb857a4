// Messages are features. Each repeats its thread's subject and recipients, so that it reads well if it arrives first.
import { useEffect } from "preact/hooks";
import { useGet } from "../core/hooks";
import { MESSAGES } from "../core/layers";
import { connections, status } from "../core/live";
import { mode } from "../core/route";
import { myUnit } from "../core/session";
import { stored } from "../core/stored";
import type { Feature } from "../core/types";
import { editsOf } from "../offline/outbox";

export interface Message extends Feature {
  thread: string;
  subject: string;
  from: string;
  /** Empty for every unit. */
  to: string[];
  sent: string;
}

export interface Thread {
  id: string;
  /** Oldest first. */
  messages: Message[];
  last: Message;
  subject: string;
  /** Empty for every unit. */
  units: string[];
  /** Its replies are private too. */
  isPrivate: boolean;
}

type Unit = { name: string; whiteboard: string };
export const knownUnits = stored<Unit[]>("units", []);

/** Kept on the tablet, so that a message can be addressed out of range. */
export function useUnits(version: unknown = status.value?.digest): Unit[] {
  const { data } = useGet<{ units: Unit[] }>("/api/units", `${connections.value} ${version}`);
  useEffect(() => {
    if (data) knownUnits.value = data.units;
  }, [data]);
  return data?.units ?? knownUnits.value;
}

export function messageOf(feature: Feature): Message {
  const text = (name: string) => String(feature.properties[name] ?? "");
  return {
    ...feature,
    thread: text("thread") || feature.id,
    subject: text("subject"),
    from: text("account"),
    to: text("to").split("\n").filter(Boolean),
    sent: text("sent") || (feature.updated ?? ""),
  };
}

export function threadsOf(features: Feature[]): Thread[] {
  const threads = new Map<string, Thread>();
  for (const last of features
    .map(messageOf)
    .sort((a, b) => Date.parse(a.sent) - Date.parse(b.sent) || a.id.localeCompare(b.id))) {
    const earlier = threads.get(last.thread);
    const isPrivate = earlier?.isPrivate || last.properties.private === true;
    const forAll = !isPrivate && (last.to.length === 0 || earlier?.units.length === 0);
    const messages = earlier?.messages ?? [];
    messages.push(last);
    // Set again, so that the map ends in the order of the latest message.
    threads.delete(last.thread);
    threads.set(last.thread, {
      id: last.thread,
      messages,
      last,
      subject: earlier?.subject || last.subject,
      isPrivate,
      units: forAll ? [] : [...new Set([...(earlier?.units ?? []), last.from, ...last.to])],
    });
  }
  return [...threads.values()].reverse();
}

export function isUnread({ id, from, to, acknowledged }: Message): boolean {
  const unit = myUnit.value;
  if (from === unit || (to.length > 0 && !to.includes(unit)) || acknowledged?.some(({ name }) => name === unit))
    return false;
  return !editsOf(mode.value, MESSAGES).some((edit) => edit.id === id && edit.kind === "acknowledge");
}

/** `view` is a URL's fragment. It is sent as the text's last line, and shown as a button. */
type Typed = { subject?: string; text?: string; view?: string; isPrivate?: boolean };

/** What is being typed, by mode and thread. It outlives a reload. */
export const typing = stored<Record<string, Typed>>("typing", {}, "sessionStorage");

export function type(thread: string, changes: Typed): void {
  const key = `${mode.value}/${thread}`;
  typing.value = { ...typing.value, [key]: { ...typing.value[key], ...changes } };
}
