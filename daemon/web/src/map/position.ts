// This tablet's own position: finding it, and telling the others.
import { effect, signal } from "@preact/signals";
import type { Position } from "geojson";
import { boxNow } from "../core/clock";
import { MINUTE } from "../core/format";
import { t } from "../core/i18n";
import { DEVICES } from "../core/layers";
import { mode } from "../core/route";
import { signedIn } from "../core/session";
import { stored } from "../core/stored";
import { newUuid } from "../core/uuid";
import { enqueue } from "../offline/outbox";

// A case placed at "my position" must not land where the user stood a while ago.
const FRESH_MS = 30_000;

export const ownPosition = signal<{ coordinates: Position; accuracy: number; time: string } | null>(null);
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

function noteFix({ coords }: GeolocationPosition): Position {
  const coordinates = [coords.longitude, coords.latitude];
  ownPosition.value = { coordinates, accuracy: coords.accuracy, time: new Date(boxNow()).toISOString() };
  if (sharePosition.peek() && Math.abs(Date.now() - reportedAt) > MINUTE) reportPosition(coordinates);
  return coordinates;
}

export function locate(): Promise<Position> {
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
