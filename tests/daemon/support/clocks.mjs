// Boxes whose system clocks are wrong.
import { must } from "./fleet.mjs";

export const hour = 3_600_000;
export const day = 24 * hour;
export const year = 365 * day;

/** Gives the node a system clock that is `offset` ms wrong. Returns a function that changes it while the node runs. */
export function fakeClock(fleet, node, offset) {
  const set = (ms) => fleet.file(`${node.name}.time`, `${ms < 0 ? "" : "+"}${Math.round(ms / 1000)}\n`);
  node.env = {
    LD_PRELOAD: must("faketime", ["-m", "-f", "+0", "printenv", "LD_PRELOAD"]).out.trim(),
    FAKETIME_TIMESTAMP_FILE: set(offset),
    FAKETIME_CACHE_DURATION: "1",
    FAKETIME_DONT_FAKE_MONOTONIC: "1",
    ASAN_OPTIONS: "verify_asan_link_order=0",
  };
  return set;
}

export const errorOf = async (node) => Date.parse((await node.status()).time) - Date.now();
export const isRight = async (node) => Math.abs(await errorOf(node)) < 30_000;
export const codesOf = async (node) => (await node.status()).notices.map((notice) => notice.code).sort();
