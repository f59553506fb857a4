import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";

const ROWS = 30_000;
const url = "/api/import?name=all.csv&layer=shelter&key=no";
const rowsFrom = (first) =>
  Array.from({ length: ROWS }, (_, n) => `${n},${first}${n},${(35 + n / 1e4).toFixed(4)},139`);
const national = (rows = rowsFrom("避難所")) => `no,施設名称,緯度,経度\n${rows.join("\n")}\n`;
const countOn = async (node) => (await node.get("/api/live/collections/shelter")).count;

test("an edit is stored while a large import is under way, and an import that is cut short is finished", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const answer = post.request("POST", url, national()).catch(() => null);
  await until("the first slice is stored", () => countOn(post));
  const item = await post.post(rescues, rescueCase());
  await post.stop("SIGKILL");
  await answer;
  await post.start();
  assert.deepEqual([await countOn(post), await post.has(item), (await post.status()).notices], [ROWS, true, []]);
  assert.deepEqual(readdirSync(join(post.data, "importing")), []);
  assert.equal((await post.call("POST", url, national())).json.unchanged, ROWS);
});

test("a large dry run and a large file that is refused at its last row write nothing", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  await post.call("POST", url, national([`${ROWS - 1},遠い公民館,43,141`]));
  const { digest } = await post.status();
  assert.equal((await post.request("POST", url, national())).json.field, "source");
  const { created, updated } = (await post.call("POST", `${url}&dry_run=true&accept_moved=true`, national())).json;
  assert.deepEqual([created, updated, (await post.status()).digest], [ROWS - 1, 1, digest]);
});

test("a large reset that is cut short is finished", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const incident = await post.post("/api/live/incidents", { name: "地震" });
  await post.call("POST", url, national());
  const answer = post.request("POST", `${incident}/close`, { reset: true }).catch(() => null);
  await until("the first slice is stored", async () => (await countOn(post)) < ROWS);
  await post.stop("SIGKILL");
  await answer;
  await post.start();
  assert.deepEqual([await countOn(post), (await post.status()).notices], [0, []]);
});

test("an import that is cut short still puts a column into the field that was added for it", async (t) => {
  const fleet = fleetFor(t);
  const post = await fleet.start("post");
  const columns = encodeURIComponent(JSON.stringify({ 施設名称: "+" }));
  const answer = post.request("POST", `${url}&columns=${columns}`, national()).catch(() => null);
  await until("the first slice is stored", () => countOn(post));
  await post.stop("SIGKILL");
  await answer;
  await post.start();
  const shelters = post.features("shelter");
  assert.equal(shelters.filter(({ properties }) => properties.施設名称 && !properties.name).length, ROWS);
});
