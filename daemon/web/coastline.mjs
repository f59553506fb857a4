// The built-in coastline, from Natural Earth (public domain) as packaged by world-atlas:
// Japan at 1:10 million, its neighbours at 1:50 million and the rest of the world at 1:110 million.
import { createRequire } from "node:module";
import { merge } from "topojson-client";

const require = createRequire(import.meta.url);
const JAPAN = ["Japan"];
const NEIGHBOURS = ["South Korea", "North Korea", "Taiwan", "Philippines"];

function outlines(scale, wanted) {
  const topology = require(`world-atlas/countries-${scale}.json`);
  const countries = topology.objects.countries.geometries.filter(({ properties }) => wanted(properties.name));
  return merge(topology, countries).coordinates.map(([outer]) => outer);
}

/** x, y, x, y… each a step from the last point, in thousandths of a degree. */
function steps(ring) {
  let [x, y] = [0, 0];
  return ring.flatMap(([lon, lat], index) => {
    let dx = Math.round(lon * 1000) - x;
    // The source is drawn on a sphere; on a flat map a ring must not jump at the date line.
    if (index > 0) dx -= 360_000 * Math.round(dx / 360_000);
    const dy = Math.round(lat * 1000) - y;
    x += dx;
    y += dy;
    return [dx, dy];
  });
}

/** A ring that began east of the date line is moved to where most of it lies. */
function centred(ring) {
  let [x, sum] = [0, 0];
  for (let index = 0; index < ring.length; index += 2) {
    x += ring[index];
    sum += x;
  }
  return [ring[0] - 360_000 * Math.round(sum / (ring.length / 2) / 360_000), ...ring.slice(1)];
}

export function coastline() {
  const rings = [
    ...outlines("110m", (name) => ![...JAPAN, ...NEIGHBOURS, "Antarctica"].includes(name)),
    ...outlines("50m", (name) => NEIGHBOURS.includes(name)),
    ...outlines("10m", (name) => JAPAN.includes(name)),
  ];
  return JSON.stringify(rings.map(steps).map(centred));
}
