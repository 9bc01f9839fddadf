// Keeps the logger's page, so that it opens again with no network. A newer page is used from the next visit on.
const PAGE = registration.scope;
const refresh = () => caches.open("gaplab-logger").then((cache) => cache.add(PAGE));

addEventListener("install", (event) => event.waitUntil(refresh().then(() => skipWaiting())));

addEventListener("fetch", (event) => {
  if (event.request.mode !== "navigate") return;
  event.respondWith(caches.match(PAGE).then((kept) => kept ?? fetch(event.request)));
  event.waitUntil(refresh().catch(() => {}));
});
