import { Card } from "../card/card";
import { draft } from "../card/draft";
import { DraftsAside } from "../card/drafts-aside";
import { FeatureForm } from "../card/form";
import { step } from "../card/steps";
import { mode, openFeature, part } from "../core/route";
import { isPhone, listedLayer, view } from "../core/screens";
import { ListPane } from "../list/list-pane";
import { MapPane } from "../map/map-pane";
import { activeSketch } from "../map/state";
import { classes } from "../ui/controls";
import { Navigation } from "./navigation";
import { TimeSlider } from "./time-slider";

/** The map, the list and the card. The map stays mounted when hidden, so that the list can still follow it. */
export function Workspace() {
  const open = openFeature.value;
  const side = draft.value ? (
    <FeatureForm key={draft.value.id} draft={draft.value} />
  ) : (
    open && <Card key={`${mode.value} ${part.open.value}`} of={open} />
  );
  const mapShown = view.value !== "list" || activeSketch.value !== null;
  const listShown = view.value !== "map" && !(mapShown && view.value === "list") && listedLayer.value !== "";
  return (
    <>
      {!draft.value && <DraftsAside />}
      {!draft.value && !(side && isPhone.value) && <Navigation />}
      <main
        class={classes(
          "workspace",
          mapShown ? "with-map" : "without-map",
          Boolean(side) && "with-card",
          step.value ?? false,
        )}
      >
        <MapPane />
        {listShown && <ListPane besideMap={mapShown} />}
        {side}
      </main>
      {!draft.value && <TimeSlider />}
    </>
  );
}
