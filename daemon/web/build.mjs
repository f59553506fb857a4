// Usage: node build.mjs OUTDIR
// Bundles the app into OUTDIR, each file plain and gzipped, for CMake to embed in the program.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { coastline } from "./coastline.mjs";
import { shippedPhrases } from "./phrases.mjs";

// A first load over a crowded field hotspot.
const BUDGET_BYTES = 400_000;
const LIBRARIES = [
  "preact",
  "@preact/signals",
  "@preact/signals-core",
  "ol",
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

/** Adds a file and returns its URL, which changes with the content so that browsers may keep it for ever. */
function addAsset(name, content) {
  files.set(name, content);
  return `/app/${name}?v=${digest(content)}`;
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

const shippedSettings = {
  name: "shipped-settings",
  setup(bundler) {
    bundler.onResolve({ filter: /^shipped-settings$/ }, ({ path }) => ({ path, namespace: "settings" }));
    bundler.onLoad({ filter: /./, namespace: "settings" }, () => ({
      loader: "json",
      contents: JSON.stringify({ locales: shippedPhrases, presets: jsonFilesIn("presets") }),
    }));
  },
};

async function bundle(entry, define = {}) {
  const target = ["chrome105", "safari16", "firefox115"];
  const options = {
    absWorkingDir: here,
    bundle: true,
    minify: true,
    format: "esm",
    charset: "utf8",
    legalComments: "none",
    write: false,
  };
  const { outputFiles, warnings } = await build({
    ...options,
    entryPoints: [entry],
    target,
    define,
    plugins: [shippedSettings],
  });
  if (warnings.length > 0) throw new Error(`${entry} has warnings`);
  return outputFiles[0].text;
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
const links = {
  "/app/icon.svg": icon,
  "/app/manifest.json": addAsset("manifest.json", JSON.stringify(manifest)),
  "/app/app.css": addAsset("app.css", await bundle("src/styles/index.css")),
  "/app/app.js": addAsset(
    "app.js",
    await bundle("src/main.tsx", { COASTLINE_URL: JSON.stringify(addAsset("coastline.json", coastline())) }),
  ),
};
const assets = [...files].map(([name, content]) => addAsset(name, content));
const page = read("index.html").replace(/\/app\/[\w.]+/g, (link) => links[link]);
files.set("index.html", page);
files.set(
  "service-worker.js",
  await bundle("service-worker.js", { FILES: JSON.stringify(["/", ...assets]), VERSION: JSON.stringify(digest(page)) }),
);
files.set("licences.txt", licences());

const packed = [...files].map(([name, content]) => [name, gzipSync(content, { level: 9 })]);
const total = packed.reduce((sum, [, bytes]) => sum + bytes.length, 0);
if (total > BUDGET_BYTES) throw new Error(`the app is ${total} bytes gzipped, over its budget of ${BUDGET_BYTES}`);
mkdirSync(output, { recursive: true });
for (const [name, content] of files) writeFileSync(join(output, name), content);
for (const [name, bytes] of packed) writeFileSync(join(output, `${name}.gz`), bytes);
console.log(`web app: ${total} bytes gzipped`);
