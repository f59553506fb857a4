// Lets the app open out of range. It holds the app's own files and never an answer of the API.
// build.mjs fills in FILES, whose URLs change with their content, and VERSION.
const CACHE = `xics-${VERSION}`;
// At the edge of range a request hangs; after this long the copy is better than waiting.
const PAGE_TIMEOUT_MS = 3000;

self.addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(FILES)));
  self.skipWaiting();
});

self.addEventListener("activate", (event) => {
  const dropOld = async () => {
    for (const name of await caches.keys()) if (name !== CACHE) await caches.delete(name);
    await self.clients.claim();
  };
  event.waitUntil(dropOld());
});

async function answer(path) {
  const kept = await caches.match(path, { ignoreVary: true });
  if (!kept) return fetch(path);
  if (path !== "/") return kept;
  // The page comes from the box when it can, so that an upgraded box upgrades its tablets.
  const late = new Promise((resolve) => setTimeout(resolve, PAGE_TIMEOUT_MS, kept));
  return Promise.race([fetch(path).catch(() => kept), late]);
}

self.addEventListener("fetch", (event) => {
  const { pathname, search } = new URL(event.request.url);
  const path = pathname + search;
  if (event.request.method === "GET" && FILES.includes(path)) event.respondWith(answer(path));
});
