// This tablet and its box on the map, each with the age of its fix.
import { Circle, Fill, RegularShape, Stroke, Style, Text } from "ol/style";
import { useEffect } from "preact/hooks";
import { boxPosition, describeFix, type Fix, tabletPosition } from "./position";
import { type Scene, styled } from "./scene";
import { FONT } from "./styles";

function mark({ source, coordinates }: Fix, text: string) {
  const stroke = new Stroke({ color: "#fff", width: 4 });
  const fill = new Fill({ color: source === "box" ? "#14263c" : "#0b5cc4" });
  const image =
    source === "box"
      ? new RegularShape({ points: 4, radius: 14, angle: Math.PI / 4, fill, stroke })
      : new Circle({ radius: 10, fill, stroke });
  // One above and one below, since the two are often in one place.
  const label = new Text({ text, font: `bold 13px ${FONT}`, offsetY: source === "box" ? 40 : -40, fill, stroke });
  return styled({ type: "Point", coordinates }, new Style({ image, text: label }));
}

export function usePositionMarks(scene: Scene): void {
  const fixes = [boxPosition.value, tabletPosition.value].filter((fix) => fix !== null);
  const labelled = fixes.map((fix) => [fix, describeFix(fix, "\n")] as const);
  const drawn = labelled.map(([fix, text]) => `${fix.coordinates} ${text}`).join();
  useEffect(() => {
    scene.show(
      "position",
      labelled.map(([fix, text]) => mark(fix, text)),
    );
  }, [scene, drawn]);
}
