// Filters under a name. They are features, so every unit has them.
import { useState } from "preact/hooks";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, layerTitle, SAVED_FILTERS } from "../core/layers";
import { filtering, filterParameters, go, mode, NO_FILTER, parseJson } from "../core/route";
import { listedLayer, menuLayers } from "../core/screens";
import { mayEdit } from "../core/session";
import type { Feature } from "../core/types";
import { newUuid } from "../core/uuid";
import { submit } from "../offline/outbox";
import { useItems } from "../offline/reads";
import { Button, Failure, Form, Input } from "../ui/controls";

function apply({ properties }: Feature): void {
  const layer = String(properties.layer);
  const saved = Object.entries(parseJson(String(properties.query)) ?? {})
    .filter(([key]) => key in NO_FILTER)
    .map(([key, value]) => [key, typeof value === "string" ? value : JSON.stringify(value)]);
  // The question is about the whole layer, and not about what the map happens to show.
  go({
    ...NO_FILTER,
    ...Object.fromEntries(saved),
    layer,
    sort: "",
    everywhere: "1",
    ...(!menuLayers.value.includes(layer) && { menu: "" }),
  });
}

export function SavedFilters({ onChosen }: { onChosen: () => void }) {
  const { data = [], error } = useItems(SAVED_FILTERS, { detail: true });
  // Those with a text are set texts.
  const filters = data.filter(({ properties }) => !properties.text);
  const [name, setName] = useState("");
  const action = useAction();
  const save = async () => {
    const parts = Object.entries(filterParameters.value).filter(([, value]) => value && typeof value === "string");
    const properties = {
      name: name.trim(),
      layer: listedLayer.value,
      query: JSON.stringify(Object.fromEntries(parts)),
    };
    await submit(mode.value, { layer: SAVED_FILTERS, id: newUuid() }, { kind: "create", properties, geometry: null });
    setName("");
  };
  const remove = ({ id, versions = {} }: Feature) =>
    submit(mode.value, { layer: SAVED_FILTERS, id }, { kind: "delete", base: versions });
  const choose = (filter: Feature) => {
    onChosen();
    apply(filter);
  };
  const nameOf = (filter: Feature) => String(filter.properties.name);
  return (
    <>
      {filters.length > 0 && <h3>{t("saved.title")}</h3>}
      {[...filters]
        .sort((a, b) => nameOf(a).localeCompare(nameOf(b)))
        .map((filter) => (
          <div key={filter.id} class="saved-filter">
            <Button class="entry" icon="filter" onClick={() => choose(filter)}>
              <span>
                {nameOf(filter)}
                <small>{layerTitle(layerOf(String(filter.properties.layer)))}</small>
              </span>
            </Button>
            {mayEdit.value && (
              <Button
                icon="trash"
                label={t("saved.remove", { name: nameOf(filter) })}
                onClick={() => action.run(() => remove(filter))}
              />
            )}
          </div>
        ))}
      {filtering.value && mayEdit.value && (
        <Form class="saved-filter" onSubmit={() => action.run(save)}>
          <Input label={t("saved.name")} required value={name} onInput={setName} />
          <Button submit disabled={action.busy}>
            {t("common.save")}
          </Button>
        </Form>
      )}
      <Failure error={action.error || error} />
    </>
  );
}
