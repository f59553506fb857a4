// What the editors of presets and menus share.
import { language, t, translate } from "../../core/i18n";
import type { Words } from "../../core/types";
import { newUuid } from "../../core/uuid";
import { Button, Input } from "../../ui/controls";

export const DISASTERS = ["earthquake", "tsunami", "flood", "landslide", "volcano", "snow", "nuclear"];

/** A program may have set a kind of its own. */
export const disasterName = (kind: string) => translate(`disaster.${kind}`) ?? kind;

export const newScreenId = () => `s${newUuid().slice(-8)}`;

export function toggled(list: string[] | undefined, item: string): string[] {
  return list?.includes(item) ? list.filter((other) => other !== item) : [...(list ?? []), item];
}

export function replaced<T>(list: T[], index: number, ...items: T[]): T[] {
  return [...list.slice(0, index), ...items, ...list.slice(index + 1)];
}

interface OrderProps<T> {
  list: T[];
  index: number;
  name: string;
  onChange: (list: T[]) => void;
}

/** Moves an item up or down its list, or takes it out. The last one stays. */
export function OrderButtons<T>({ list, index, name, onChange }: OrderProps<T>) {
  const rest = replaced(list, index);
  const moveTo = (to: number) => onChange([...rest.slice(0, to), list[index] as T, ...rest.slice(to)]);
  return (
    <>
      <Button icon="up" label={t("screens.up", { name })} disabled={index === 0} onClick={() => moveTo(index - 1)} />
      <Button
        icon="down"
        label={t("screens.down", { name })}
        disabled={index === rest.length}
        onClick={() => moveTo(index + 1)}
      />
      <Button
        icon="trash"
        label={t("screens.takeOut", { name })}
        disabled={rest.length === 0}
        onClick={() => onChange(rest)}
      />
    </>
  );
}

interface WordsProps {
  label: string;
  words: Words | undefined;
  placeholder?: string;
  required?: boolean;
  lines?: number;
  /** Undefined once it is emptied, in every language. */
  onChange: (words: Words | undefined) => void;
}

/** Edits the text in the tablet's language, and keeps the others. */
export function WordsInput({ words, onChange, ...rest }: WordsProps) {
  const value = words?.[language.value] ?? Object.values(words ?? {})[0] ?? "";
  return (
    <Input
      {...rest}
      value={value}
      onInput={(text) => onChange(text ? { ...words, [language.value]: text } : undefined)}
    />
  );
}
