// What the atlas offers beside a form's field. Nothing is entered until someone taps it.
import type { Geometry } from "geojson";
import { type Draft, draft as openForm, updateDraft } from "../card/draft";
import { reachable } from "../core/api";
import { useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { fieldOf, GUESS_FIELD, layerOf } from "../core/layers";
import type { Field, Layer } from "../core/types";
import { centreOf } from "../map/geo";
import { Button } from "../ui/controls";
import { askPlaces } from "./ask";
import { addressField, atlas } from "./atlas";
import { areaQuery, People } from "./people";

interface HelpProps {
  layer: Layer;
  field: Field;
  draft: Draft;
  place: Geometry;
}

const valueIn = ({ entered, seen }: Draft, name: string) => (name in entered ? entered : seen?.properties)?.[name];

function NearestTown({ field, draft, place }: HelpProps) {
  const centre = centreOf(place);
  const { data, stale } = useLoad(centre.join(), reachable.value, (signal) => askPlaces(undefined, centre, signal));
  const town = !stale && data?.places[0];
  if (!town) return null;
  const address = t("search.around", { name: town.name });
  return (
    <Button
      class="entry"
      icon="add"
      onClick={() => updateDraft({ entered: { ...draft.entered, [field.name]: address } })}
    >
      <span>
        {address}
        <small>{t("search.suggestion")}</small>
      </span>
    </Button>
  );
}

function Counts({ layer, draft, place }: HelpProps) {
  const isAsSaved = draft.seen && !draft.sketch?.before;
  const use = (people: number, households: number, source: string) => {
    // The numbers travel far from this form, so the note says what they are.
    const mark = t("people.noted", { source });
    const note = String(valueIn(draft, "note") ?? "");
    const noted = fieldOf(layer, "note") && !note.includes(mark) ? { note: `${note}\n${mark}`.trim() } : undefined;
    const counts = { target_people: String(people), target_households: String(households) };
    updateDraft({ entered: { ...draft.entered, ...counts, ...noted } });
  };
  return <People query={areaQuery(place, isAsSaved ? draft : undefined)} onUse={use} />;
}

/** Unless the open form has one already. */
export function enterAddress(address: string): void {
  const draft = openForm.value;
  const field = draft && addressField(layerOf(draft.layer));
  if (field && !valueIn(draft, field.name)) updateDraft({ entered: { ...draft.entered, [field.name]: address } });
}

export function FieldHelp(props: HelpProps) {
  const { layer, field, draft, place } = props;
  if (field.name === "target_people" && fieldOf(layer, "target_households") && place.type.endsWith("Polygon"))
    return <Counts {...props} />;
  const isWanted = field === addressField(layer) && !valueIn(draft, field.name) && !valueIn(draft, GUESS_FIELD);
  return isWanted && atlas.value.places ? <NearestTown {...props} /> : null;
}
