// The area of which the tablet keeps large layers and the detailed base map.
import { shared } from "../../core/stored";
import type { Box } from "../../map/state";

export const keptArea = shared<Box | null>("kept-area", null);
