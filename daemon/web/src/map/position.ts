// This tablet's position: finding it, falling back on the box's, and telling the others.
import { computed, effect, signal } from "@preact/signals";
import type { Position } from "geojson";
import { reachable } from "../core/api";
import { boxNow } from "../core/clock";
import { ageMs, formatAge, MINUTE } from "../core/format";
import { t } from "../core/i18n";
import { DEVICES } from "../core/layers";
import { status } from "../core/live";
import { mode } from "../core/route";
import { signedIn } from "../core/session";
import { stored } from "../core/stored";
import { newUuid } from "../core/uuid";
import { enqueue } from "../offline/outbox";
import { toast } from "../ui/toast";

// A case placed at "my position" must not land where the user stood a while ago.
const FRESH_MS = 30_000;

export interface Fix {
  /** Whose receiver it is from. A tablet may be a Wi-Fi's range away from its box. */
  source: "tablet" | "box";
  coordinates: Position;
  /** In metres, where it is known. */
  accuracy: number | null;
  time: string;
}

export const tabletPosition = signal<Fix | null>(null);

/** From the box's GNSS receiver, however old. */
export const boxPosition = computed((): Fix | null => {
  const position = status.value?.gnss?.position;
  return position ? { ...position, source: "box" } : null;
});

const isCurrent = (fix: Fix | null) => fix !== null && ageMs(fix.time) < 2 * MINUTE;

// Out of range, or once the box has driven on without a fix, its position says nothing of this tablet's.
const offeredByBox = computed(() => (reachable.value && isCurrent(boxPosition.value) ? boxPosition.value : null));

/** The best that is known of where this tablet is. Whatever shows it must say when its `source` is the box. */
export const ownPosition = computed(() =>
  isCurrent(tabletPosition.value) ? tabletPosition.value : (offeredByBox.value ?? tabletPosition.value),
);

/** Whose it is, how exact, and how old. */
export function describeFix({ source, accuracy, time }: Fix, separator = " · "): string {
  const whose = t(source === "box" ? "position.box" : "position.own");
  return `${whose}${accuracy === null ? "" : ` ±${Math.round(accuracy)} m`}${separator}${formatAge(time)}`;
}

export const sharePosition = stored("share-position", false);
export const agency = stored("agency", "");
const device = stored("device", newUuid());

/** Browsers give a location to HTTPS pages only. */
export const canLocate = isSecureContext && "geolocation" in navigator;

let reportedAt = 0;

export async function reportPosition(coordinates: Position): Promise<void> {
  reportedAt = Date.now();
  await enqueue(
    mode.peek(),
    { layer: DEVICES, id: device.peek() },
    { kind: "position", coordinates, agency: agency.peek() || undefined },
  );
}

function noteFix({ coords }: GeolocationPosition): Fix {
  const coordinates = [coords.longitude, coords.latitude];
  const time = new Date(boxNow()).toISOString();
  const fix: Fix = { source: "tablet", coordinates, accuracy: coords.accuracy, time };
  tabletPosition.value = fix;
  if (sharePosition.peek() && Math.abs(Date.now() - reportedAt) > MINUTE) reportPosition(coordinates);
  return fix;
}

function locateTablet(): Promise<Fix> {
  return new Promise((resolve, reject) => {
    if (!canLocate) throw new Error(t("position.needsHttps"));
    const failed = (error: GeolocationPositionError) =>
      reject(new Error(t(error.code === error.PERMISSION_DENIED ? "position.denied" : "position.notFound")));
    navigator.geolocation.getCurrentPosition((fix) => resolve(noteFix(fix)), failed, {
      enableHighAccuracy: true,
      timeout: 20_000,
      maximumAge: FRESH_MS,
    });
  });
}

/** A fresh fix: the tablet's own, or failing that the box's. Throws the tablet's reason when there is neither. */
export function findFix(): Promise<Fix> {
  return locateTablet().catch((error) => offeredByBox.peek() ?? Promise.reject(error));
}

/** Renews the tablet's fix where that is allowed already, so that no question of the browser's comes in the way. */
export async function locateUnasked(): Promise<void> {
  try {
    if (canLocate && (await navigator.permissions.query({ name: "geolocation" })).state === "granted")
      await locateTablet();
  } catch {
    // The screen already says that there is no fix.
  }
}

/** As findFix, and tells the user when the place is the box's. */
export async function locate(): Promise<Position> {
  const { source, coordinates } = await findFix();
  if (source === "box") toast(t("position.usedBox"));
  return coordinates;
}

export function startPositions(): void {
  effect(() => {
    if (!canLocate || !sharePosition.value || !signedIn.value) return;
    const watch = navigator.geolocation.watchPosition(noteFix, null, { enableHighAccuracy: true });
    // A watch is silent while the tablet lies still, and the others would take that for a lost device.
    const timer = setInterval(
      () => navigator.geolocation.getCurrentPosition(noteFix, null, { maximumAge: FRESH_MS }),
      MINUTE,
    );
    return () => {
      navigator.geolocation.clearWatch(watch);
      clearInterval(timer);
    };
  });
}
