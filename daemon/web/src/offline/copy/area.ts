// The area of which the tablet keeps large layers and the detailed base map.
import { stored } from "../../core/stored";
import { topic } from "../../core/tabs";
import type { Box } from "../../map/state";

export const keptArea = stored<Box | null>("kept-area", null);

const choices = topic<Box | null>("kept-area");
choices.hear((area) => {
  keptArea.value = area;
});

export function chooseArea(area: Box | null): void {
  keptArea.value = area;
  choices.tell(area);
}
