import { render } from "preact";
import { startAlarms } from "./alerts/alarms";
import { prepareSound } from "./alerts/sound";
import { inBackground } from "./core/live";
import { startNightMode } from "./core/night";
import { adjust } from "./core/route";
import { loadSettings } from "./core/settings";
import { startBasemaps } from "./map/basemap";
import { startPositions } from "./map/position";
import { startCopy } from "./offline/copy/keeper";
import { startOutbox } from "./offline/outbox";
import { App } from "./shell/app";

// Puts the mode into the URL, so that a link copied during a drill opens the drill.
adjust({});
inBackground(loadSettings());
startNightMode();
prepareSound();
startOutbox();
startCopy();
startBasemaps();
startPositions();
startAlarms();
render(<App />, document.getElementById("app") as HTMLElement);

// Both exist on HTTPS only. Without them the app works, but cannot be opened out of range.
navigator.serviceWorker?.register("/service-worker.js").catch((error) => console.warn("cannot start offline", error));
navigator.storage?.persist?.();
