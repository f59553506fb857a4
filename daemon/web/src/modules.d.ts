// Made by build.mjs from locales/ and presets/, so that adding a file is all it takes.
declare module "shipped-settings" {
  const settings: import("./core/settings").Settings;
  export default settings;
}

/** Where build.mjs put the coastline; the name changes with the content. */
declare const COASTLINE_URL: string;
