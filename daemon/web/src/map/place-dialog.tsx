import type { Position } from "geojson";
import { useState } from "preact/hooks";
import { t } from "../core/i18n";
import type { FeatureRef } from "../core/types";
import type { Place } from "../places/kept-names";
import { PlaceResults } from "../places/results";
import { Button, Failure, Form, Input, Note } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { formatLatLon, formatMgrs, parsePlace } from "./geo";

const COORDINATE_CHARACTERS = /^[ -~°′″’”、度分秒北南東西緯経]+$/;

export interface FoundAddress {
  text: string;
  precision: Place["precision"];
}

interface Props {
  title: string;
  /** `exactness` is given for a position that is only approximate. */
  onPlace: (position: Position, address?: FoundAddress, exactness?: string) => void;
  /** Without it, a feature stands for its position. */
  onFeature?: (of: FeatureRef) => void;
  onClose: () => void;
}

/** One box for an address, words from a record, or coordinates. Coordinates are read back both ways. */
export function PlaceDialog({ title, onPlace, onFeature, onClose }: Props) {
  const [typed, setTyped] = useState("");
  const [tried, setTried] = useState("");
  const text = typed.trim();
  const position = parsePlace(text);
  const folded = text.normalize("NFKC");
  const meansCoordinates = position !== null || (COORDINATE_CHARACTERS.test(folded) && /\d/.test(folded));
  const submit = () => {
    setTried(text);
    if (position) choosePlace(position);
  };
  const choosePlace = (chosen: Position, hit?: Place, exactness?: string) => {
    onClose();
    // Only what was typed has the house number, or the part that the atlas does not know.
    const hasMore = /\d/.test(folded) || hit?.precision !== "town";
    onPlace(chosen, hit && { text: hasMore ? text : hit.name, precision: hit.precision }, exactness);
  };
  const chooseFeature = (of: FeatureRef) => {
    onClose();
    onFeature?.(of);
  };
  return (
    <Dialog title={title} class="finder" onClose={onClose}>
      <Form onSubmit={submit}>
        <Input label={t("place.label")} value={typed} onInput={setTyped} />
        {(!text || meansCoordinates) && <p class="hint">{t("place.examples")}</p>}
        {position && (
          <Note tone="safe" icon="check">
            {formatMgrs(position)} · {formatLatLon(position)}
          </Note>
        )}
        <Failure error={meansCoordinates && tried === text && !position && t("place.notUnderstood")} />
        {meansCoordinates && (
          <Button submit kind="primary">
            {t("place.use")}
          </Button>
        )}
      </Form>
      {text && !position && <PlaceResults text={text} onPlace={choosePlace} onFeature={onFeature && chooseFeature} />}
    </Dialog>
  );
}
