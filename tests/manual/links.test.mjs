// The links between the project's Markdown files. Nothing outside the project is fetched.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { root } from "../daemon/support/fleet.mjs";

function filesUnder(folder) {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesUnder(join(folder, entry.name)) : [join(folder, entry.name)],
  );
}

const manual = filesUnder("docs");
const pages = [...readdirSync(root), ...manual].filter((path) => path.endsWith(".md"));
const prose = (page) => readFileSync(join(root, page), "utf8").replace(/^ *```[\s\S]*?^ *```/gm, "");

/** Its links and pictures that stay within the project: { written, path, anchor }. */
function linksOf(page) {
  return [
    ...prose(page)
      .replace(/`[^`\n]*`/g, "")
      .matchAll(/\]\(([^)]*)\)/g),
  ]
    .filter(([, written]) => !/^[a-z]+:/.test(written))
    .map(([, written]) => {
      const [file, anchor] = decodeURI(written).split("#");
      return { written: `${page}: ${written}`, path: file ? join(dirname(page), file) : page, anchor };
    });
}

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  return [...prose(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function unreachableFrom(start) {
  const reached = new Set([start]);
  for (const page of reached) if (pages.includes(page)) for (const { path } of linksOf(page)) reached.add(path);
  return [...new Set([...pages, ...manual])].filter((path) => !reached.has(path) && path !== "docs/xics.1");
}

test("every relative link, anchor and picture resolves", () => {
  const links = pages.flatMap(linksOf);
  assert.ok(links.some(({ anchor }) => anchor) && links.some(({ path }) => path.endsWith(".png")));
  const broken = links.filter(
    ({ path, anchor }) => !existsSync(join(root, path)) || (anchor && !anchorsOf(path).includes(anchor)),
  );
  assert.deepEqual(
    broken.map(({ written }) => written),
    [],
  );
});

test("every page and picture can be reached from the README", () => {
  assert.deepEqual(unreachableFrom("README.md"), []);
});

test("the installed manual stands alone: its index reaches all of it, and no link leaves it", () => {
  const inManual = (path) => path.startsWith("docs/");
  const links = pages.filter(inManual).flatMap(linksOf);
  assert.deepEqual(
    links.filter(({ path }) => !inManual(path)).map(({ written }) => written),
    [],
  );
  assert.deepEqual(unreachableFrom("docs/README.md").filter(inManual), []);
});
