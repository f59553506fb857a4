// Damage to a node's database, as a card or another program does it.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { must, until } from "./fleet.mjs";

export const databaseOf = (node) => `${node.data}/xics.sqlite`;

export const sql = (node, statements) =>
  must("sqlite3", ["-cmd", ".timeout 10000", databaseOf(node), statements]).out.trim();

/** Flips the bits of `mask` in the byte at `offset` from `text`, in the first revision that has it. The node is stopped. */
export function flipInRevision(node, text, offset, mask) {
  sql(node, "PRAGMA wal_checkpoint(TRUNCATE)");
  const found = sql(node, `SELECT hex(body) FROM xics_revisions WHERE instr(body, CAST('${text}' AS BLOB)) LIMIT 1`);
  const [body, file] = [Buffer.from(found, "hex"), readFileSync(databaseOf(node))];
  assert.ok(body.length > 0 && file.includes(body));
  // Free space may have earlier copies.
  for (let at = file.indexOf(body); at >= 0; at = file.indexOf(body, at + 1))
    file[at + body.indexOf(text) + offset] ^= mask;
  writeFileSync(databaseOf(node), file);
}

export const noticeOf = (node, code) =>
  until(`${node.name} warns of ${code}`, async () => (await node.status()).notices.find((each) => each.code === code));
