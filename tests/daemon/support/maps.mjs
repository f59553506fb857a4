// Tiny map files, made from the formats' specifications.
import { randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { ONE_PIXEL } from "./first-run.mjs";
import { must } from "./fleet.mjs";

function varints(numbers) {
  const bytes = [];
  for (let rest of numbers) {
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push((rest % 128) + 128);
    bytes.push(rest);
  }
  return Buffer.from(bytes);
}

function field(number, content) {
  if (typeof content === "number") return varints([number * 8, content]);
  const bytes = Array.isArray(content) ? Buffer.concat(content) : Buffer.from(content);
  return Buffer.concat([varints([number * 8 + 2, bytes.length]), bytes]);
}

const zigzag = (number) => (number < 0 ? -2 * number - 1 : 2 * number);
const SHAPES = { point: 1, line: 2, area: 3 };

function commands(shape, points) {
  const [first, ...rest] = points.map(([x, y], index) => {
    const [fromX, fromY] = points[index - 1] ?? [0, 0];
    return [zigzag(x - fromX), zigzag(y - fromY)];
  });
  const lines = rest.length > 0 ? [rest.length * 8 + 2, ...rest.flat()] : [];
  return varints([9, ...first, ...lines, ...(shape === "area" ? [15] : [])]);
}

/** `layers` has a list of [shape, points from 0 to 4096, properties] by name. */
export function vectorTile(layers) {
  const layer = ([name, features]) => {
    const tags = features.flatMap(([, , properties = {}]) => Object.entries(properties));
    let next = 0;
    const feature = ([shape, points, properties = {}]) => {
      const indexes = Object.keys(properties).flatMap(() => [next, next++]);
      return field(2, [field(2, varints(indexes)), field(3, SHAPES[shape]), field(4, commands(shape, points))]);
    };
    return field(3, [
      field(15, 2),
      field(1, name),
      ...features.map(feature),
      ...tags.map(([key]) => field(3, key)),
      ...tags.map(([, value]) => field(4, [field(typeof value === "number" ? 5 : 1, value)])),
      field(5, 4096),
    ]);
  };
  return Buffer.concat(Object.entries(layers).map(layer));
}

export const WHOLE_TILE = [
  [0, 0],
  [4096, 0],
  [4096, 4096],
  [0, 4096],
];

/** An OpenMapTiles tile of one road, whose name tells which tile it is. */
export const namedTile = (name) =>
  vectorTile({ transportation: [["line", WHOLE_TILE.slice(1), { class: "primary", name }]] });

/** Every [zoom, x, y] of these levels in the box. */
export function tilesOver([west, south, east, north], zooms) {
  return zooms.flatMap((zoom) => {
    const column = (lon) => Math.floor((lon / 360 + 0.5) * 2 ** zoom);
    const row = (lat) => Math.floor((0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)) * 2 ** zoom);
    const places = [];
    for (let x = column(west); x <= column(east); x += 1)
      for (let y = row(north); y <= row(south); y += 1) places.push([zoom, x, y]);
    return places;
  });
}

function tileId([zoom, column, row]) {
  let [x, y, id] = [column, row, (4 ** zoom - 1) / 3];
  for (let side = 2 ** zoom / 2; side >= 1; side /= 2) {
    const [right, down] = [x >= side, y >= side];
    id += side * side * (right ? (down ? 2 : 3) : down ? 1 : 0);
    [x, y] = [x % side, y % side];
    if (!down) [x, y] = right ? [side - 1 - y, side - 1 - x] : [y, x];
  }
  return id;
}

/** Pieces end to end: their bytes, and each one's `offset` and `length`. */
function laidOut(pieces) {
  let end = 0;
  const entries = pieces.map(({ bytes, ...rest }) => {
    end += bytes.length;
    return { ...rest, offset: end - bytes.length, length: bytes.length };
  });
  return { entries, bytes: Buffer.concat(pieces.map(({ bytes }) => bytes)) };
}

const directory = (entries) =>
  gzipSync(
    varints([
      entries.length,
      ...entries.map(({ id }, index) => id - (entries[index - 1]?.id ?? 0)),
      ...entries.map(({ run }) => run),
      ...entries.map(({ length }) => length),
      ...entries.map(({ offset }, index) => (index === 0 ? offset + 1 : 0)),
    ]),
  );

/** `tiles` are [[zoom, x, y], bytes as stored]. Equal neighbours become a run, and each 8 entries a leaf directory. */
export function pmtiles(tiles, { bounds = [-180, -85, 180, 85], metadata = {} } = {}) {
  const runs = [];
  for (const [id, bytes] of tiles.map(([place, bytes]) => [tileId(place), bytes]).sort(([a], [b]) => a - b)) {
    const last = runs.at(-1);
    if (last && last.id + last.run === id && last.bytes.equals(bytes)) last.run += 1;
    else runs.push({ id, run: 1, bytes });
  }
  const data = laidOut(runs);
  const groups = Array.from({ length: Math.ceil(runs.length / 8) }, (_, at) => data.entries.slice(8 * at, 8 * at + 8));
  const leaves = laidOut(groups.map((group) => ({ id: group[0].id, run: 0, bytes: directory(group) })));
  const header = Buffer.alloc(127);
  const sections = [header, directory(leaves.entries), gzipSync(JSON.stringify(metadata)), leaves.bytes, data.bytes];
  header.write("PMTiles\x03");
  for (const [index, { offset, length }] of laidOut(sections.map((bytes) => ({ bytes })))
    .entries.slice(1)
    .entries()) {
    header.writeBigUInt64LE(BigInt(offset), 8 + 16 * index);
    header.writeBigUInt64LE(BigInt(length), 16 + 16 * index);
  }
  const zooms = tiles.map(([[zoom]]) => zoom);
  const isVector = tiles[0]?.[1][0] === 0x1f;
  header.set([1, 2, ...(isVector ? [2, 1] : [1, 2]), Math.min(...zooms), Math.max(...zooms)], 96);
  for (const [index, degrees] of bounds.entries()) header.writeInt32LE(Math.round(degrees * 1e7), 102 + 4 * index);
  return Buffer.concat(sections);
}

/** Writes the same as MBTiles, and returns the path. */
export function mbtiles(path, tiles, { bounds, metadata = {}, pragma = "" } = {}) {
  const stated = Object.entries({ ...metadata, ...(bounds && { bounds: bounds.join() }) });
  const row = ([[zoom, x, y], bytes]) => `(${zoom}, ${x}, ${2 ** zoom - 1 - y}, X'${bytes.toString("hex")}')`;
  must("sqlite3", [path], {
    input: `${pragma} CREATE TABLE metadata (name, value); CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);
      ${stated.map(([name, value]) => `INSERT INTO metadata VALUES ('${name}', '${value}');`).join("")}
      INSERT INTO tiles VALUES ${tiles.map(row).join()};`,
  });
  return path;
}

/** A raster archive of about this size, which nothing can compress. Each is unlike any other. */
export const bulkyMap = (bytes) => pmtiles([[[0, 0, 0], Buffer.concat([ONE_PIXEL, randomBytes(bytes)])]]);

export const mapUrl = (name) => `/api/basemaps/${encodeURIComponent(name)}`;
export const mapIds = async (node) => (await node.get("/api/basemaps")).basemaps.map(({ id }) => id).sort();
export const referencesOf = async (node) => (await node.get("/api/references")).references;
