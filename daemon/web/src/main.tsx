import { render } from "preact";
import { startAlarms } from "./alerts/alarms";
import { prepareSound } from "./alerts/sound";
import { language } from "./core/i18n";
import { loadTheRest } from "./core/later";
import { inBackground } from "./core/live";
import { startNightMode } from "./core/night";
import { adjust } from "./core/route";
import { loadSettings, otherLanguages } from "./core/settings";
import { startBasemaps } from "./map/basemap";
import { takeDroppedMaps } from "./map/dropped";
import { startPositions } from "./map/position";
import { startCopy } from "./offline/copy/keeper";
import { startOutbox } from "./offline/outbox";
import { startAtlas } from "./places/atlas";
import { App } from "./shell/app";

// On a bad link the app starts in Japanese, and changes when the chosen language comes.
const LANGUAGE_WAIT_MS = 2_000;

// Puts the mode into the URL, so that a link copied during a drill opens the drill.
adjust({});
inBackground(loadSettings());
startNightMode();
prepareSound();
startOutbox();
startCopy();
startBasemaps();
startAtlas();
takeDroppedMaps();
startPositions();
startAlarms();
const show = () => {
  render(<App />, document.getElementById("app") as HTMLElement);
  // After the requests of the first screen have gone out.
  setTimeout(loadTheRest, 300);
};
if (language.value === "ja") show();
else Promise.race([otherLanguages.load(), new Promise((done) => setTimeout(done, LANGUAGE_WAIT_MS))]).then(show);

// Both exist on HTTPS only. Without them the app works, but cannot be opened out of range.
navigator.serviceWorker?.register("/service-worker.js").catch((error) => console.warn("cannot start offline", error));
navigator.storage?.persist?.();
