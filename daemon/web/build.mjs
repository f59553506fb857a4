// Usage: node build.mjs OUTDIR
// Bundles the app into OUTDIR, each file plain and gzipped, for CMake to embed in the program.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { coastline } from "./coastline.mjs";
import { catalogue } from "./node-messages.mjs";
import { shippedPhrases } from "./phrases.mjs";

// A first load over a crowded field hotspot.
const BUDGET_BYTES = 400_000;
// The part of it that is kept for headers, and for the box's answers up to the first map.
const ANSWERS_BYTES = 40_000;
// Any other file counts. languages.json does, because a tablet that is set to English waits for it.
const NOT_IN_FIRST_LOAD = ["later-screens.js", "node-messages.json", "licences.txt"];
const LIBRARIES = [
  "preact",
  "@preact/signals",
  "@preact/signals-core",
  "ol",
  "pbf",
  "rbush",
  "quickselect",
  "mgrs",
  "uqr",
  "idb-keyval",
  "world-atlas",
];

if (process.argv.length !== 3) throw new Error("usage: node build.mjs OUTDIR");
const output = resolve(process.argv[2]);
const here = dirname(fileURLToPath(import.meta.url));
const read = (...path) => readFileSync(join(here, ...path), "utf8");
const digest = (content) => createHash("sha256").update(content).digest("hex").slice(0, 12);

const files = new Map();

/** It changes with the content, so that browsers may keep the file for ever. The node checks it. */
const addressOf = (name) => `/app/${name}?v=${digest(files.get(name))}`;

function addAsset(name, content) {
  files.set(name, content);
  return addressOf(name);
}

function jsonFilesIn(folder) {
  const names = readdirSync(join(here, folder)).filter((name) => name.endsWith(".json"));
  return Object.fromEntries(
    names
      .sort()
      .reverse()
      .map((name) => [basename(name, ".json"), JSON.parse(read(folder, name))]),
  );
}

const { ja, ...otherLanguages } = shippedPhrases;
const languageNames = Object.entries(otherLanguages).map(([code, { language }]) => [code, { language }]);

const shippedSettings = {
  name: "shipped-settings",
  setup(bundler) {
    bundler.onResolve({ filter: /^shipped-settings$/ }, ({ path }) => ({ path, namespace: "settings" }));
    bundler.onLoad({ filter: /./, namespace: "settings" }, () => ({
      loader: "json",
      contents: JSON.stringify({
        locales: { ja, ...Object.fromEntries(languageNames) },
        presets: jsonFilesIn("presets"),
      }),
    }));
  },
};

/** The text of each output, by its name. */
async function bundle(entryPoints, options = {}) {
  const { outputFiles, warnings } = await build({
    absWorkingDir: here,
    outdir: output,
    bundle: true,
    minify: true,
    format: "esm",
    charset: "utf8",
    legalComments: "none",
    write: false,
    target: ["chrome105", "safari16", "firefox115"],
    plugins: [shippedSettings],
    entryPoints,
    ...options,
  });
  if (warnings.length > 0) throw new Error(`${Object.values(entryPoints)} has warnings`);
  return Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text]));
}

/** The first screen's script, that of the later screens, and what both use. */
async function addScripts() {
  const define = { COASTLINE_URL: JSON.stringify(addAsset("coastline.json", coastline())) };
  const entries = { app: "src/main.tsx", "later-screens": "src/later-screens.ts" };
  const { "shared.js": shared, ...scripts } = await bundle(entries, { splitting: true, chunkNames: "shared", define });
  const address = JSON.stringify(addAsset("shared.js", shared));
  for (const [name, text] of Object.entries(scripts)) addAsset(name, text.replaceAll('"./shared.js"', address));
}

function licences() {
  const notice = (library) => {
    const file = readdirSync(join(here, "node_modules", library)).find((name) => /^licen[cs]e/i.test(name));
    return `== ${library} ==\n\n${read("node_modules", library, file)}`;
  };
  return ["The coastline is made with Natural Earth, which is in the public domain.\n", ...LIBRARIES.map(notice)].join(
    "\n",
  );
}

const icon = addAsset("icon.svg", read("icon.svg"));
const manifest = {
  name: "xics",
  start_url: "/",
  display: "standalone",
  theme_color: "#14263a",
  icons: [{ src: icon, sizes: "any", type: "image/svg+xml" }],
};
addAsset("manifest.json", JSON.stringify(manifest));
addAsset("app.css", (await bundle({ app: "src/styles/index.css" }))["app.css"]);
addAsset("languages.json", JSON.stringify(otherLanguages));
addAsset("node-messages.json", JSON.stringify(catalogue));
await addScripts();
const page = read("index.html").replace(/\/app\/([\w.-]+)/g, (_, name) => addressOf(name));
const kept = {
  FILES: JSON.stringify(["/", ...[...files.keys()].map(addressOf)]),
  VERSION: JSON.stringify(digest(page)),
};
files.set("index.html", page);
files.set("service-worker.js", (await bundle(["service-worker.js"], { define: kept }))["service-worker.js"]);
files.set("licences.txt", licences());

const packed = [...files].map(([name, content]) => [name, gzipSync(content, { level: 9 })]);
const sizeOf = (some) => some.reduce((sum, [, bytes]) => sum + bytes.length, 0);
const first = sizeOf(packed.filter(([name]) => !NOT_IN_FIRST_LOAD.includes(name)));
if (first > BUDGET_BYTES - ANSWERS_BYTES)
  throw new Error(`the first load is ${first} bytes gzipped, over its budget of ${BUDGET_BYTES - ANSWERS_BYTES}`);
mkdirSync(output, { recursive: true });
for (const [name, content] of files) writeFileSync(join(output, name), content);
for (const [name, bytes] of packed) writeFileSync(join(output, `${name}.gz`), bytes);
console.log(`web app: ${first} bytes gzipped at first, ${sizeOf(packed) - first} later`);
