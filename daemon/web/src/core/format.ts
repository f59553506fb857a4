import { signal } from "@preact/signals";
import { boxNow, tick } from "./clock";
import { language, t } from "./i18n";
import { part } from "./route";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function formatNumber(value: number, decimals = 6): string {
  return value.toLocaleString("en", { maximumFractionDigits: decimals });
}

/** The year appears when it is not this one, which is how a wrong clock gives itself away. */
export function formatTime(time: string | number, withYear = false): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return String(time);
  const year = withYear || date.getFullYear() !== new Date(boxNow()).getFullYear() ? "numeric" : undefined;
  const month = language.value === "ja" ? "numeric" : "short";
  return date.toLocaleString(language.value, {
    year,
    month,
    day: "numeric",
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
  });
}

export function formatDuration(ms: number): string {
  if (ms < HOUR) return t("time.minutes", { n: Math.floor(ms / MINUTE) });
  return ms < 2 * DAY ? t("time.hours", { n: Math.floor(ms / HOUR) }) : t("time.days", { n: Math.floor(ms / DAY) });
}

export function ageMs(time: string): number {
  return Math.max(tick.value, boxNow()) - Date.parse(time);
}

// The browser's own menu can print any screen.
const printing = signal(false);
addEventListener("beforeprint", () => (printing.value = true));
addEventListener("afterprint", () => (printing.value = false));

/** Paper is read hours later, so there it is the clock time. */
export function formatAge(time: string): string {
  const age = ageMs(time);
  if (age < -5 * MINUTE || printing.value || part.page.value === "print") return formatTime(time);
  return age < MINUTE ? t("time.justNow") : t("time.ago", { span: formatDuration(age) });
}

export function formatBytes(bytes: number): string {
  if (bytes >= 1e9) return `${formatNumber(bytes / 1e9, 1)} GB`;
  return bytes >= 1e6 ? `${formatNumber(bytes / 1e6, 1)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

export function formatLength(metres: number): string {
  return metres < 1000 ? `${Math.round(metres)} m` : `${formatNumber(metres / 1000, 2)} km`;
}

export function formatArea(squareMetres: number): string {
  return squareMetres < 1e6 ? `${formatNumber(squareMetres, 0)} m²` : `${formatNumber(squareMetres / 1e6, 2)} km²`;
}

/** The value of an `<input type="datetime-local">`, which has no time zone. */
export function toLocalInput(time: string | number): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "";
  return new Date(date.getTime() - date.getTimezoneOffset() * MINUTE).toISOString().slice(0, 16);
}

export function fromLocalInput(text: string): string | null {
  const date = new Date(text);
  return Number.isNaN(date.getTime()) ? null : date.toISOString();
}

/** A Japanese keyboard types "１２" as readily as "12". NaN for anything but a plain number. */
export function parseNumber(text: string): number {
  const plain = text
    .normalize("NFKC")
    .trim()
    .replace(/^[−ー]/, "-")
    .replace(/,(?=\d{3}(\D|$))/g, "");
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : Number.NaN;
}
