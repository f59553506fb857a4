// A map file that an administrator drops anywhere on the app goes to the screen of base maps.
import { signal } from "@preact/signals";
import { go } from "../core/route";
import { isAdmin } from "../core/session";

export const MAP_ENDING = /\.(mb|pm)tiles$/i;
/** That screen takes them, and clears it. */
export const droppedMaps = signal<File[]>([]);

export function takeDroppedMaps(): void {
  addEventListener("dragover", (event) => {
    if (isAdmin.peek() && event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  const dropped = (event: DragEvent) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (!isAdmin.peek() || files.length === 0) return;
    // Or the browser would leave the app to show the file.
    event.preventDefault();
    if (!files.every(({ name }) => MAP_ENDING.test(name))) return;
    event.stopPropagation();
    droppedMaps.value = files;
    go({ page: "admin", section: "maps" });
  };
  addEventListener("drop", dropped, { capture: true });
}
