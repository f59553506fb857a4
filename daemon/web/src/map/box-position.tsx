import { Button } from "../ui/controls";
import { boxPosition, describeFix } from "./position";
import { showOnMap } from "./state";

/** Goes to the box's position. Shows nothing unless the box has a GNSS receiver. */
export function BoxPositionButton({ onDone }: { onDone: () => void }) {
  const fix = boxPosition.value;
  if (!fix) return null;
  const show = () => {
    onDone();
    showOnMap({ type: "Point", coordinates: fix.coordinates });
  };
  return (
    <Button icon="box" onClick={show}>
      {describeFix(fix)}
    </Button>
  );
}
