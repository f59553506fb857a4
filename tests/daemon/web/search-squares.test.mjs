// The arithmetic of search areas and calls, with no browser.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { root } from "../support/fleet.mjs";

const { buildSync } = createRequire(`${root}daemon/web/`)("esbuild");
const contents = 'export * from "./search/squares"; export * from "./units/roll"; export { toPoint } from "mgrs";';
const [{ text }] = buildSync({
  stdin: { contents, resolveDir: `${root}daemon/web/src` },
  bundle: true,
  format: "esm",
  write: false,
}).outputFiles;
const { squaresOver, rollOf, toPoint } = await import(`data:text/javascript,${encodeURIComponent(text)}`);

const box = (west, south, east, north) => ({
  type: "Polygon",
  coordinates: [
    [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
      [west, south],
    ],
  ],
});

test("each square lies where its name says, and a kilometre's square has a hundred within it", () => {
  const [large] = squaresOver(box(140.9224, 38.2627, 140.9225, 38.2628), 1000);
  assert.equal(large.name, "54S VH 93 34");
  const small = squaresOver(large.geometry, 100);
  assert.equal(new Set([large, ...small].map(({ key }) => key)).size, 101);
  for (const { name, geometry } of small) {
    const [[a, , c]] = geometry.coordinates;
    const [lon, lat] = toPoint(name.replaceAll(" ", ""));
    assert.ok(Math.hypot(lon - (a[0] + c[0]) / 2, lat - (a[1] + c[1]) / 2) < 1e-5, name);
  }
});

test("squares end at the edge of their zone, and too many are refused", () => {
  const squares = squaresOver(box(137.995, 36.2, 138.005, 36.203), 100);
  assert.deepEqual([...new Set(squares.map(({ name }) => name.slice(0, 2)))], ["53", "54"]);
  for (const { name, geometry } of squares)
    assert.ok(
      geometry.coordinates[0].every(([lon]) => (name.startsWith("53") ? lon <= 138 : lon >= 138)),
      name,
    );
  assert.equal(squaresOver(box(140, 38, 140.05, 38.05), 100), null);
  assert.equal(squaresOver(box(130, 30, 145, 45), 100), null);
});

test("an answer under a name that two members have is given to neither", () => {
  const members = ["a", "b"].map((id) => ({ id, properties: { unit: "fire", name: "隊員A" } }));
  const answer = (id, more) => ({
    id,
    properties: { unit: "fire", name: "隊員A", answer: "無事", answered: "2026-03-11T06:00:00Z", ...more },
  });
  const roll = rollOf(["fire"], members, [answer("1"), answer("2", { member: "b" })]);
  assert.deepEqual(
    roll.map(({ member, answer }) => [member, answer?.id]),
    [
      ["a", undefined],
      ["b", "2"],
      [undefined, "1"],
    ],
  );
});
