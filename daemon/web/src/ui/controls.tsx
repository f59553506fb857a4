import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import { explain } from "../core/i18n";
import { ICONS, type IconName } from "./icons";

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface ButtonProps {
  icon?: IconName;
  /** The name of a button that shows only its icon. */
  label?: string;
  kind?: "primary" | "danger" | "plain";
  class?: string;
  pressed?: boolean;
  disabled?: boolean;
  submit?: boolean;
  onClick?: () => void;
  children?: ComponentChildren;
}

export function Button({ icon, label, kind, pressed, submit, children, ...rest }: ButtonProps) {
  return (
    <button
      {...rest}
      type={submit ? "submit" : "button"}
      class={classes("button", kind, rest.class)}
      aria-label={label}
      title={label}
      aria-pressed={pressed}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}

interface FileButtonProps extends Omit<ButtonProps, "onClick"> {
  name: string;
  accept?: string;
  capture?: "environment";
  multiple?: boolean;
  onFiles: (files: File[]) => void;
}

/** Opens the camera or the file chooser. A file input is the one way to the camera that plain HTTP has. */
export function FileButton({ name, accept, capture, multiple, onFiles, ...button }: FileButtonProps) {
  const input = useRef<HTMLInputElement>(null);
  const chosen = ({ currentTarget }: JSX.TargetedEvent<HTMLInputElement>) => {
    const files = [...(currentTarget.files ?? [])];
    currentTarget.value = "";
    if (files.length > 0) onFiles(files);
  };
  return (
    <>
      <Button {...button} onClick={() => input.current?.click()} />
      <input
        ref={input}
        hidden
        type="file"
        name={name}
        accept={accept}
        capture={capture}
        multiple={multiple}
        onChange={chosen}
      />
    </>
  );
}

export type Option<T> = readonly [value: T, label: ComponentChildren];

interface ChoiceProps<T> {
  label: string;
  options: readonly Option<T>[];
  value: T | null;
  onChange: (value: T) => void;
}

/** Large buttons of which one is chosen. */
export function Choices<T extends string | number | boolean>({
  label,
  options,
  value,
  onChange,
  note,
  disabled,
}: ChoiceProps<T> & { note?: ComponentChildren; disabled?: boolean }) {
  return (
    <fieldset class="field" disabled={disabled}>
      <legend>
        {label}
        {note}
      </legend>
      <div class="choices">
        {options.map(([option, text]) => (
          <Button key={option} pressed={option === value} onClick={() => onChange(option)}>
            {text}
          </Button>
        ))}
      </div>
    </fieldset>
  );
}

export function Select<T extends string>({
  label,
  options,
  value,
  onChange,
  bare,
}: ChoiceProps<T> & { bare?: boolean }) {
  return (
    <label class="field">
      <span class={classes(bare && "unseen")}>{label}</span>
      <select value={value ?? ""} onChange={(event) => onChange(event.currentTarget.value as T)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

interface InputProps {
  label: string;
  value: string;
  onInput: (value: string) => void;
  type?: "text" | "password" | "date" | "datetime-local";
  note?: ComponentChildren;
  required?: boolean;
  placeholder?: string;
  pattern?: string;
  inputMode?: "decimal" | "numeric";
  autocomplete?: string;
  lines?: number;
}

export function Input({ label, note, lines, onInput, type = "text", ...rest }: InputProps) {
  const typed = (event: JSX.TargetedEvent<HTMLInputElement | HTMLTextAreaElement>) =>
    onInput(event.currentTarget.value);
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is one of the two below
    <label class="field">
      <span>
        {label}
        {note}
      </span>
      {lines ? (
        <textarea {...rest} rows={lines} onInput={typed} />
      ) : (
        <input autocomplete="off" autocapitalize="none" {...rest} type={type as "text"} onInput={typed} />
      )}
    </label>
  );
}

export function Check({
  checked,
  onChange,
  children,
}: {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}) {
  return (
    <label class="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      {children}
    </label>
  );
}

export function Form({
  onSubmit,
  children,
  ...rest
}: {
  onSubmit: () => void;
  class?: string;
  children: ComponentChildren;
}) {
  const submitted = (event: Event) => {
    event.preventDefault();
    onSubmit();
  };
  return (
    <form class="stack" {...rest} onSubmit={submitted}>
      {children}
    </form>
  );
}

export function Note({
  tone = "info",
  icon,
  children,
}: {
  tone?: "info" | "caution" | "danger" | "safe";
  icon?: IconName;
  children: ComponentChildren;
}) {
  return (
    <div class={`note ${tone}`} role={tone === "danger" ? "alert" : undefined}>
      {icon && <Icon name={icon} />}
      <div>{children}</div>
    </div>
  );
}

/** Shows nothing when there is no error. */
export function Failure({ error }: { error: unknown }) {
  return error ? (
    <Note tone="danger" icon="warning">
      {explain(error)}
    </Note>
  ) : null;
}
