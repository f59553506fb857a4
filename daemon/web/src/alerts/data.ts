// The alerts that this tablet knows of. The box says when each was issued, and whether it has ended.
import { computed } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { collectionUrl, get } from "../core/api";
import { useLoad } from "../core/hooks";
import { ALERTS, INCIDENTS } from "../core/layers";
import { counts, generation, status } from "../core/live";
import { mode } from "../core/route";
import { myUnit } from "../core/session";
import { stored } from "../core/stored";
import type { Feature, Mode } from "../core/types";
import { knownUnits, useUnits } from "../messages/data";
import { allWithUnsent } from "../offline/outbox";
import { freshness, readFeature } from "../offline/reads";
import { repeatLostAnswer } from "./actions";

/** Most urgent first. */
export const LEVELS = ["emergency", "warning", "info"] as const;
export type Level = (typeof LEVELS)[number];

interface Held extends Feature {
  issued?: string;
  ended?: { cause: "all_clear" | "incident"; time: string; name: string; account?: string };
  /** The tablet heard this from another box. The present one lacks the alert or, if it has ended, its all-clear. */
  elsewhere?: boolean;
}

export interface Alert extends Held {
  mode: Mode;
  level: Level;
  message: string;
  issued: string;
  /** Empty for every unit. */
  to: string[];
  distress: boolean;
  /** The box is not known to have it. */
  unsent: boolean;
}

const ENDED_KEPT = 50;

/** Kept on the tablet, so that a reload out of range silences nothing. */
const held = stored<Record<Mode, Held[]>>("alerts", { live: [], drill: [] });

export function forgetAlerts(): void {
  held.value = { live: [], drill: [] };
}

export function forgetAlert({ mode: inMode, id }: Alert): void {
  held.value = { ...held.value, [inMode]: held.value[inMode].filter((each) => each.id !== id) };
}

const issuedAt = ({ issued, updated }: Held) => issued ?? updated ?? "";
const newestFirst = (a: Held, b: Held) => Date.parse(issuedAt(b)) - Date.parse(issuedAt(a));

/** An order must not vanish, nor one that was lifted return, because the tablet has walked to a box that knows less. */
async function readAlerts(inMode: Mode, signal: AbortSignal): Promise<Held[]> {
  const { features } = await get<{ features: Held[] }>(`${collectionUrl(inMode, ALERTS)}/items?limit=10000`, signal);
  const found = new Map(features.map((each) => [each.id, each]));
  for (const earlier of held.peek()[inMode]) {
    const { id, ended } = earlier;
    const here = found.get(id);
    if (here && !here.ended && ended?.cause === "all_clear") found.set(id, { ...here, ended, elsewhere: true });
    if (!here && !ended && !(await isDeleted(inMode, id, signal))) found.set(id, { ...earlier, elsewhere: true });
  }
  return [...found.values()];
}

async function isDeleted(inMode: Mode, id: string, signal: AbortSignal): Promise<boolean> {
  return Boolean((await readFeature(inMode, { layer: ALERTS, id }, "", signal))?.deleted);
}

function useFeed(inMode: Mode, wanted: boolean): void {
  // The heartbeat also tells of a new alert, for an event stream can be dead and look open.
  const heartbeat = `${counts.value[inMode][ALERTS]} ${status.value?.incidents?.length}`;
  const version = `${freshness(inMode, [ALERTS, INCIDENTS])} ${heartbeat}`;
  const { data } = useLoad(`${inMode} ${wanted}`, version, async (signal) => wanted && readAlerts(inMode, signal));
  useEffect(() => {
    if (!data) return;
    const ended = data.filter((each) => each.ended).sort(newestFirst);
    const kept = [...data.filter((each) => !each.ended), ...ended.slice(0, ENDED_KEPT)];
    held.value = { ...held.peek(), [inMode]: kept };
    for (const alert of kept) if (!alert.ended && !alert.elsewhere) repeatLostAnswer(inMode, alert);
  }, [data]);
}

/** Keeps `alerts` current, and the units that one can be sent to. Mount it once. */
export function useAlertFeed(): void {
  useFeed("live", true);
  useFeed("drill", mode.value === "drill");
  useUnits(generation(mode.value, [ALERTS]));
}

function alertsIn(inMode: Mode): Alert[] {
  const ids = new Set(held.value[inMode].map(({ id }) => id));
  return allWithUnsent(inMode, ALERTS, held.value[inMode]).map((feature) => ({
    ...feature,
    mode: inMode,
    level: LEVELS.find((level) => level === feature.properties.level) ?? "warning",
    message: String(feature.properties.message ?? ""),
    issued: issuedAt(feature),
    to: String(feature.properties.to ?? "")
      .split("\n")
      .map((unit) => unit.trim())
      .filter(Boolean),
    distress: feature.properties.distress === true,
    unsent: !ids.has(feature.id),
  }));
}

/** Newest first. A real alert also reaches a drill; a drill's alert never reaches real work. */
export const alerts = computed(() =>
  [...alertsIn("live"), ...(mode.value === "drill" ? alertsIn("drill") : [])].sort(newestFirst),
);

/** Most urgent first. */
export const inForce = computed(() =>
  alerts.value.filter(({ ended }) => !ended).sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level)),
);

export function isForMe({ to }: Alert): boolean {
  return to.length === 0 || to.includes(myUnit.value);
}

export function isFromMe({ properties }: Alert): boolean {
  return properties.account === myUnit.value;
}

/** The units that it is for, and from which no answer has come. The sender's may have no other device, so it counts only if named. */
export function silentUnits({ to, properties, acknowledged = [] }: Alert): string[] {
  const others = knownUnits.value.map(({ name }) => name).filter((name) => name !== properties.account);
  const units = to.length > 0 ? to : others;
  return units.filter((unit) => !acknowledged.some(({ account }) => account === unit));
}
