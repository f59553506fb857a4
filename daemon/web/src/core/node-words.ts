// The node speaks English, with ids for layers and fields. This says the same in the user's language and names.
import { computed } from "@preact/signals";
import { formatTime } from "./format";
import { language, translate } from "./i18n";
import { laterWords } from "./later";
import { fieldLabel, fieldOf, isKnownLayer, layerOf, layers, layerTitle } from "./layers";
import { type Entries, type Kind, layersIn, MessageCatalogue, type Reading, say } from "./message-catalogue";

// Notices and warnings are drawn again every few seconds.
const MOST_REMEMBERED = 500;

const entries = laterWords<Entries>("node-messages.json");
const catalogue = computed(() => entries.content.value && new MessageCatalogue(entries.content.value));
const remembered = new Map<string, Reading | undefined>();

function readingOf(text: string): Reading | undefined {
  if (!catalogue.value) return undefined;
  if (remembered.size > MOST_REMEMBERED) remembered.clear();
  if (!remembered.has(text)) remembered.set(text, catalogue.value.read(text));
  return remembered.get(text);
}

/** Undefined until the catalogue has come, and for a text that it lacks. `about` is the layer that was worked on. */
export function translateMessage(text: string, about?: string): string | undefined {
  const reading = readingOf(text);
  if (!reading) return undefined;
  const named = [...layersIn(reading), ...(about ? [about] : [])].map(layerOf);
  const label = (field: string) => {
    const owner = (named.length > 0 ? named : layers.value).find((layer) => fieldOf(layer, field));
    return owner ? fieldLabel(owner, field) : (translate(`cell.${field}`) ?? field);
  };
  const name = (kind: Kind, value: string) => {
    if (kind === "field") return value.split(", ").map(label).join(", ");
    if (kind === "layer") return isKnownLayer(value) ? layerTitle(layerOf(value)) : value;
    return kind === "time" ? formatTime(value, true) : value;
  };
  return say(reading, language.value === "ja" ? "ja" : "en", name);
}

/** For anything that the node wrote for a person to read. What cannot be translated is shown as it came. */
export function nodeWords(text: string, about?: string): string {
  return translateMessage(text, about) ?? text;
}
