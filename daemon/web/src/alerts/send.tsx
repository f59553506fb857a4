import type { Position } from "geojson";
import { useState } from "preact/hooks";
import { reachable } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { ALERTS, layerOf } from "../core/layers";
import { part } from "../core/route";
import { formatMgrs } from "../map/geo";
import { PlaceDialog } from "../map/place-dialog";
import { canLocate, type Fix, findFix, ownPosition } from "../map/position";
import { parseCamera } from "../map/scene";
import { MapSymbol } from "../map/symbol";
import { Recipients } from "../messages/recipients";
import { Button, Choices, Failure, Form, Input, Note, type Option } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { placeOf, raise } from "./actions";
import { LEVELS, type Level } from "./data";
import { DistressButton } from "./distress";

/** By its words, so that a fleet's own set phrases, and what is typed, get their level too. */
function levelOf(message: string): Level {
  const words = t("alert.emergencyWords").toLowerCase().split("|").filter(Boolean);
  return words.some((word) => message.toLowerCase().includes(word)) ? "emergency" : "warning";
}

function withSymbol<T>(value: T, level: Level, text: string): Option<T> {
  return [
    value,
    <>
      <MapSymbol layer={layerOf(ALERTS)} status={level} />
      {text}
    </>,
  ];
}

type Source = "none" | "here" | "centre" | "typed";
type Place = { source: Source; position?: Position; fix?: Fix };

export function SendAlert({ text = "", onClose }: { text?: string; onClose: () => void }) {
  const [message, setMessage] = useState(text);
  const [chosenLevel, chooseLevel] = useState<Level | null>(null);
  const [to, setTo] = useState<string[]>([]);
  const [place, setPlace] = useState<Place>({ source: "none" });
  const [typing, setTyping] = useState(false);
  const action = useAction();
  const locating = useAction();
  const level = chosenLevel ?? levelOf(message);
  const centre = parseCamera(part.c.value)?.slice(0, 2);

  const choosePhrase = (phrase: string) => {
    setMessage(phrase);
    if (levelOf(phrase) === "emergency") chooseLevel(null);
  };
  const choosePlace = (source: Source) => {
    if (source === "typed") return setTyping(true);
    setPlace({ source, position: source === "centre" ? centre : undefined });
    if (source === "here")
      locating.run(async () => {
        const fix = await findFix();
        setPlace((now) => (now.source === "here" ? { source, position: fix.coordinates, fix } : now));
      });
  };
  const send = async () => {
    const geometry = place.position ? { type: "Point" as const, coordinates: place.position } : null;
    const located = place.fix && placeOf(place.fix).properties;
    await raise({ message, level, ...located, ...(to.length > 0 && { to: to.join("\n") }) }, geometry);
    onClose();
  };
  const sources = (["none", "here", "centre", "typed"] as const).filter(
    (source) =>
      (source !== "here" || canLocate || ownPosition.value?.source === "box") && (source !== "centre" || centre),
  );
  return (
    <>
      <Dialog title={t("alert.send")} class="send-alert" onClose={onClose}>
        <DistressButton onSent={onClose} />
        <Form onSubmit={() => action.run(send)}>
          {!reachable.value && <Note tone="danger">{t("alert.offline")}</Note>}
          <Choices
            label={t("alert.phrases")}
            options={t("alert.phraseList")
              .split("|")
              .map((phrase) => withSymbol(phrase, levelOf(phrase), phrase))}
            value={message}
            onChange={choosePhrase}
          />
          <Input label={t("alert.message")} lines={2} required value={message} onInput={setMessage} />
          <Choices
            label={t("alert.level")}
            options={LEVELS.map((each) => withSymbol(each, each, t(`choice.${each}`)))}
            value={level}
            onChange={chooseLevel}
          />
          <Recipients to={to} withOwn onChange={setTo} />
          <Choices
            label={t("alert.place")}
            note={place.position && `: ${formatMgrs(place.position)}`}
            options={sources.map((source) => [source, t(`alert.place.${source}`)])}
            value={place.source}
            onChange={choosePlace}
          />
          {place.source === "here" && !place.position && (
            <Note tone="caution">{`${locating.error} ${t("alert.withoutPlace")}`}</Note>
          )}
          {place.fix?.source === "box" && <Note tone="caution">{t("position.usedBox")}</Note>}
          <Failure error={action.error} />
          <footer>
            <Button submit kind="danger" icon="siren" disabled={action.busy}>
              {t(to.length > 0 ? "alert.sendToUnits" : "alert.sendToAll", { units: to.join(", ") })}
            </Button>
          </footer>
        </Form>
      </Dialog>
      {typing && (
        <PlaceDialog
          title={t("alert.place")}
          onPlace={(position) => setPlace({ source: "typed", position })}
          onClose={() => setTyping(false)}
        />
      )}
    </>
  );
}
