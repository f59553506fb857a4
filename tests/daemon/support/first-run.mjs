// Boxes as the package leaves them: an empty folder, and a daemon that waits to be set up.
import { must, until } from "./fleet.mjs";

export function codeOf(node) {
  return until("the code is logged", () => [...node.log.matchAll(/one-time code is ([\d-]{14})/g)].at(-1)?.[1]);
}

export async function bareBox(fleet, name, prepare = () => {}) {
  const node = fleet.adopt(name);
  node.token = "none yet";
  prepare(node);
  await node.start("--setup");
  node.code = await codeOf(node);
  return node;
}

/** Waits until the box serves under a key that it has just been given, which `isIt` knows by its id. */
export async function followEnrolment(node, isIt = () => true) {
  await until("the box is back", async () => {
    const answer = await node.request("GET", "/api/setup", undefined, {}).catch(() => null);
    return answer && isIt(answer.json.id);
  });
  node.token = node.cli(["token"]).out.trim();
  node.listen = (await node.status()).addresses.listen;
}

/** A real MBTiles file, of one tile that covers the world. */
export function basemapFile(fleet, name, png) {
  const file = fleet.path(`${name}.mbtiles`);
  must("sqlite3", [file], {
    input: `CREATE TABLE metadata (name, value); CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data);
      INSERT INTO metadata VALUES ('name', '${name}'); INSERT INTO tiles VALUES (0, 0, 0, X'${png.toString("hex")}');`,
  });
  return file;
}

export const ONE_PIXEL = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==",
  "base64",
);
