// A layer that a file made is called after the file. Only its title changes, so the next such file still finds it.
import { useState } from "preact/hooks";
import { request } from "../core/api";
import { useAction } from "../core/hooks";
import { language, t } from "../core/i18n";
import { layers, layerTitle, loadLayers } from "../core/layers";
import type { Layer } from "../core/types";
import { Button, Failure, Form, Input } from "../ui/controls";

/** Two layers of one name could not be told apart. */
export function refuseTakenName(id: string, name: string): void {
  const plain = (text: string) => text.normalize("NFKC").trim().toLowerCase();
  if (layers.value.some((other) => other.id !== id && plain(layerTitle(other)) === plain(name)))
    throw new Error(t("import.nameTaken", { name }));
}

export async function nameLayer(layer: Layer, name: string): Promise<void> {
  refuseTakenName(layer.id, name);
  // Japanese is what every language falls back on, so it must not stay the file's name.
  const languages = layer.title?.en ? [language.value] : ["ja"];
  const title = Object.fromEntries(languages.map((code) => [code, name.trim()]));
  await request("POST", "/api/layers", { body: { id: layer.id, title } });
  await loadLayers();
}

export function RenameLayer({ layer }: { layer: Layer }) {
  const [name, setName] = useState(layerTitle(layer));
  const action = useAction();
  return (
    <Form class="box stack" onSubmit={() => action.run(() => nameLayer(layer, name))}>
      <Input label={t("import.ownName")} required value={name} onInput={setName} />
      <Failure error={action.error} />
      <Button submit disabled={action.busy || !name.trim() || name.trim() === layerTitle(layer)}>
        {t("import.rename")}
      </Button>
    </Form>
  );
}
