// Thumbnails and base-map tiles in the copy. They are bytes under an address, and nothing here looks inside them.
import { signal } from "@preact/signals";
import { exchange, Refusal, reachable, Unreachable, withQuery } from "../../core/api";
import { boxNow } from "../../core/clock";
import { PICTURES, read, readAll, writePictures } from "./shelf";

/** A tile has the stamp of its base map, which changes with the file. A thumbnail never changes, and has none. */
export interface PictureRef {
  path: string;
  stamp?: string;
}

/** Kept apart from the bytes, so that all can be listed. 0 bytes: the base map has no such tile. */
export interface About {
  stamp?: string;
  bytes: number;
  time: number;
}

// Not a Blob, which Safari will not store in a private window.
type Kept = { stamp?: string; type: string; bytes: ArrayBuffer };

const ABOUT = `${PICTURES}about/`;
const BYTES = `${PICTURES}bytes/`;

/** Grows as this tab keeps and drops pictures. */
export const picturesChanged = signal(0);

export const readAbouts = () => readAll<About>(ABOUT);

export async function dropPictures(paths: string[]): Promise<void> {
  if (paths.length === 0) return;
  await writePictures(
    paths.flatMap((path) => [ABOUT, BYTES].map((kind): [string, undefined] => [kind + path, undefined])),
  );
  picturesChanged.value += 1;
}

export async function fetchPicture({ path, stamp }: PictureRef, signal?: AbortSignal): Promise<Kept> {
  const take = async (response: Response) => ({
    stamp,
    type: response.headers.get("Content-Type") ?? "",
    bytes: await response.arrayBuffer(),
  });
  // The browser's own cache outlives a sign-out, so it gets no photo.
  const options = { signal, background: true, cache: stamp ? "default" : "no-store" } as const;
  const kept = await exchange("GET", withQuery(path, { v: stamp }), options, take).catch((error) => {
    if (stamp && error instanceof Refusal && error.problem.status === 404)
      return { stamp, type: "", bytes: new ArrayBuffer(0) };
    throw error;
  });
  const about: About = { stamp, bytes: kept.bytes.byteLength, time: boxNow() };
  await writePictures([
    [BYTES + path, kept],
    [ABOUT + path, about],
  ]);
  picturesChanged.value += 1;
  return kept;
}

/** From the copy, or else from the box and into the copy. Null when there is none, undefined when it cannot be had. */
export async function picture(wanted: PictureRef): Promise<Blob | null | undefined> {
  let kept = await read<Kept>(BYTES + wanted.path);
  try {
    if ((!kept || kept.stamp !== wanted.stamp) && reachable.peek()) kept = await fetchPicture(wanted);
  } catch (error) {
    if (!(error instanceof Unreachable || error instanceof Refusal)) throw error;
  }
  return kept && (kept.bytes.byteLength > 0 ? new Blob([kept.bytes], { type: kept.type }) : null);
}
