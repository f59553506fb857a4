// Reference layers say what was there before the disaster. Thousands of their symbols must not hide one trapped person.
import { statusField } from "./layers";
import type { Layer } from "./types";

const SHIPPED = new Set([
  "fire_headquarters",
  "fire_station",
  "government_office",
  "tide_station",
  "muni_airport",
  "muni_ashfall_projected",
  "muni_boundary",
  "muni_bridge",
  "muni_contractor",
  "muni_crater_projected",
  "muni_ejecta_projected",
  "muni_fire_area",
  "muni_fire_service",
  "muni_flood_projected",
  "muni_fuel_station",
  "muni_lahar_projected",
  "muni_landslide_zone",
  "muni_lava_projected",
  "muni_park",
  "muni_past_damage",
  "muni_past_flood",
  "muni_police",
  "muni_pyroclastic_projected",
  "muni_railway_station",
  "muni_shop",
  "muni_tsunami_projected",
]);

/** A fleet's own layer is one unless it has a status to show, was given a priority, or was made for people to fill in. */
export function isReference(layer: Layer): boolean {
  if (layer.preset) return SHIPPED.has(layer.id);
  return !statusField(layer) && !layer.priority && !layer.fields.some(({ auto }) => auto === "author");
}
