// Searching the place names that the tablet keeps. They are of a few municipalities, so each is simply tried.
import type { Position } from "geojson";
import { getDistance } from "ol/sphere";
import { addressKey } from "./address-key";

export interface Place {
  name: string;
  coordinates: Position;
  precision: "town" | "district" | "municipality" | "prefecture";
  /** For /api/population, where its boundaries are held. */
  area?: string;
}

export interface Names {
  cities: {
    name: string;
    /** Its own, and those of its city and prefecture. */
    keys: string[];
    coordinates: Position | null;
    towns: [key: string, name: string, coordinates: Position, isDistrict: boolean][];
  }[];
  same: string;
  credit: string;
}

const MOST_HITS = 10;
const FARTHEST_TOWN_M = 3_000;

/** What is left once the prefecture, the county, the city and the ward are taken off, each way that they can be. */
function restsOf(key: string, names: string[]): string[] {
  const county = /^.{1,5}?(郡|ぐん)/.exec(key)?.[0] ?? "";
  const found = [key, ...(county ? [key.slice(county.length)] : [])].flatMap((start) =>
    names.filter((name) => start.startsWith(name)).map((name) => start.slice(name.length)),
  );
  return [key, ...[...new Set(found)].flatMap((rest) => restsOf(rest, names))];
}

function fits(rest: string, key: string, name: string, hasCity: boolean): boolean {
  const after = rest.slice(key.length);
  if (!rest.startsWith(key) || (/\d$/.test(key) && (name.endsWith("丁目") ? /^[\d番]/ : /^\d/).test(after)))
    return false;
  // With no municipality to go by, what follows must not be the rest of another one's name.
  return hasCity || /^($|[-\d])/.test(after) || (key.length >= 3 && !/^[市区町村]/.test(after));
}

function placeOf(city: string, [, name, coordinates, isDistrict]: Names["cities"][0]["towns"][0]): Place {
  return { name: city + name, coordinates, precision: isDistrict ? "district" : "town" };
}

interface Hit {
  place: Place;
  /** The part of the text that it does not account for. */
  left: string;
  completes: boolean;
}

function hitsFor({ cities, same }: Names, whole: string): Hit[] {
  const hits: Hit[] = [];
  for (const { name, keys, coordinates, towns } of whole ? cities : [])
    for (const rest of new Set(restsOf(whole, keys))) {
      const hasCity = /[市区町村]$/.test(whole.slice(0, whole.length - rest.length));
      const isNamed = hasCity && addressKey(name, same).endsWith(whole.slice(0, whole.length - rest.length).slice(-2));
      if (coordinates && isNamed)
        hits.push({ place: { name, coordinates, precision: "municipality" }, left: rest, completes: false });
      const mayComplete = /\D$/.test(rest) && (hasCity || rest.length >= 2);
      for (const town of towns)
        if (fits(rest, town[0], town[1], hasCity))
          hits.push({ place: placeOf(name, town), left: rest.slice(town[0].length), completes: false });
        else if (mayComplete && town[0].startsWith(rest))
          hits.push({ place: placeOf(name, town), left: "", completes: true });
    }
  return hits;
}

export function searchNames(names: Names, text: string, near: Position): Place[] {
  const whole = addressKey(text, names.same).replace(/^〒?\d{3}-\d{4}-?/, "");
  const hits = hitsFor(names, whole);
  // Hokkaido's grid is spoken without its 条: 北1西2 is 北1条西2, and 琴似1-2 is 琴似1条2.
  if (!hits.some(({ place, left }) => place.precision === "town" && /^($|[-\d])/.test(left)))
    hits.push(...hitsFor(names, whole.replace(/(\d)(?:-|(?=[東西南北]))/, "$1条")));
  const least = hits.reduce((fewest, { left }) => Math.min(fewest, left.length), Infinity);
  const distance = ({ place }: Hit) => getDistance(near, place.coordinates);
  const best = hits
    .filter(({ left }) => left.length === least)
    .sort((a, b) => Number(a.completes) - Number(b.completes) || distance(a) - distance(b));
  return [...new Map(best.map(({ place }) => [place.name, place])).values()].slice(0, MOST_HITS);
}

export function nearestName({ cities }: Names, near: Position): Place[] {
  return cities
    .flatMap(({ name, towns }) => towns.map((town) => placeOf(name, town)))
    .map((place) => ({ place, metres: getDistance(near, place.coordinates) }))
    .filter(({ place, metres }) => place.precision === "town" && metres <= FARTHEST_TOWN_M)
    .sort((a, b) => a.metres - b.metres)
    .slice(0, 1)
    .map(({ place }) => place);
}
