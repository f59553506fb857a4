// A person's text, in which web addresses and coordinates can be tapped. It is never parsed as markup.
import type { Position } from "geojson";
import { putDraftAside } from "../card/draft";
import { queryString } from "../core/api";
import { go, type Route, route } from "../core/route";
import { view } from "../core/screens";
import { parsePlace } from "../map/geo";

const STREET_ZOOM = 16;

// An address ends at the first character that is not ASCII, since Japanese puts no space after it.
const ADDRESS = /https?:\/\/[\w\-.~:/?#[\]@!$&'()*+,;=%]*[\w\-~/#=%]/;
const MGRS = /\d\d? ?[C-X] ?[A-Z]{2} ?(?:\d{3,5} \d{3,5}|\d{6,10})/;
// Three decimals at least, or "1.5, 2.5" metres of water would be a place.
const DEGREES = /-?\d{1,3}\.\d{3,}(?: ?[,、] ?| | ?東経 ?)-?\d{1,3}\.\d{3,}/;
const SEXAGESIMAL = /\d{1,3}[度°] ?\d\d?[分'′] ?\d\d?(?:\.\d+)?[秒"″]/;
const PLACE = [MGRS.source, DEGREES.source, `${SEXAGESIMAL.source}N?[ ,、]*(?:東経)?${SEXAGESIMAL.source}`].join("|");
// No look-behind, which iPads before 2023 lack: the last branch swallows words and numbers that are no place.
const PIECES = new RegExp(`(${ADDRESS.source})|(${PLACE})(?![A-Za-z\\d])|[A-Za-z]+|\\d[\\d.]*`, "g");

/** A Japanese keyboard types "３８．２" as readily as "38.2". Each character keeps its position. */
function halfWidth(text: string): string {
  return text.replace(/[！-～\u3000]/g, (character) => character.normalize("NFKC"));
}

function routeTo([lon, lat]: Position): Partial<Route> {
  const shown = view.peek() === "list" ? "map" : route.peek().view;
  return { page: "", open: "", at: "", view: shown, c: `${lon?.toFixed(5)},${lat?.toFixed(5)},${STREET_ZOOM}.00` };
}

/** Puts the place under the map's crosshair. On a phone an open form would hide it. */
export function showPlace(position: Position): void {
  putDraftAside();
  go(routeTo(position));
}

/** `https://box@elsewhere` would read as one host and lead to another. */
function isPlainAddress(address: string): boolean {
  try {
    const { username, password } = new URL(address);
    return username === "" && password === "";
  } catch {
    return false;
  }
}

/** `onPlace` is called before a tap leads to the map, so that a dialog can get out of the way. */
export function LinkedText({ text, onPlace }: { text: string; onPlace?: () => void }) {
  const pieces = [];
  let done = 0;
  for (const { 0: match, 1: address, 2: place, index } of halfWidth(text).matchAll(PIECES)) {
    const written = text.slice(index, index + match.length);
    const position = place && parsePlace(place);
    const follow = (event: Event) => {
      event.preventDefault();
      onPlace?.();
      if (position) showPlace(position);
    };
    // A full-width bracket or question mark after an address is the sentence's own.
    const typed = address && ADDRESS.exec(written)?.[0];
    const link = position ? (
      <a class="linked" href={`#${queryString({ ...route.peek(), ...routeTo(position) })}`} onClick={follow}>
        {written}
      </a>
    ) : typed && written.startsWith(typed) && isPlainAddress(typed) ? (
      <a class="linked" href={typed} target="_blank" rel="noopener noreferrer">
        {typed}
      </a>
    ) : null;
    if (!link) continue;
    pieces.push(text.slice(done, index), link);
    done = index + (typed || written).length;
  }
  return <>{[...pieces, text.slice(done)]}</>;
}
