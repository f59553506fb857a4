// The data that the benchmarks run on.
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { samples } from "../../tests/daemon/support/fleet.mjs";

/** Shaped like the national list of evacuation places: clustered points with 15 attributes. Always the same. */
export function generate(path, count) {
  let state = 1;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const word = (length) =>
    Array.from({ length }, () => "山川田中東西南北本大小上下原野島"[Math.floor(random() * 16)]).join("");
  const file = openSync(path, "w");
  writeSync(file, '{"type":"FeatureCollection","features":[');
  let town;
  let lines = [];
  for (let number = 0; number < count; number += 1) {
    if (number % 70 === 0)
      town = { name: `${word(2)}県${word(2)}市`, lon: 130 + random() * 12, lat: 32 + random() * 11 };
    const coordinates = [town.lon, town.lat].map((degrees) => Number((degrees + random() / 10).toFixed(6)));
    const properties = { NO: number, 共通ID: `E${String(number).padStart(13, "0")}`, 市町村: town.name };
    Object.assign(properties, {
      名称: `${word(3)}小学校`,
      住所: `${town.name}${word(2)}${Math.floor(random() * 900)}`,
    });
    for (const hazard of ["洪水", "崖崩れ", "高潮", "地震", "津波", "火事", "内水氾濫", "火山現象", "住所同一"])
      properties[hazard] = random() < 0.4 ? "1" : "";
    properties.備考 = "";
    lines.push(
      (number > 0 ? "," : "") +
        JSON.stringify({ type: "Feature", geometry: { type: "Point", coordinates }, properties }),
    );
    if (lines.length === 5000 || number === count - 1) {
      writeSync(file, lines.join(""));
      lines = [];
    }
  }
  writeSync(file, "]}");
  closeSync(file);
  return { path, flags: ["--layer", "places", "--key", "共通ID"] };
}

/** { path, flags }: a plain GeoJSON file, and how to import it. */
export function prepare(fleet, file, { key, features }) {
  if (!file && (features || !samples)) return generate(fleet.path("places.geojson"), Number(features ?? 115_402));
  const source = file ?? `${samples}/gsi-evacuation-places.geojson.gz`;
  const column = file ? key : "共通ID";
  const path = source.endsWith(".gz") ? fleet.file("places.geojson", gunzipSync(readFileSync(source))) : source;
  return { path, flags: ["--layer", "places", ...(column ? ["--key", column] : [])] };
}
