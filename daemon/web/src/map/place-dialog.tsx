import type { Position } from "geojson";
import { useState } from "preact/hooks";
import { t } from "../core/i18n";
import { Button, Failure, Form, Input, Note } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { formatLatLon, formatMgrs, parsePlace } from "./geo";

/** Asks for a place as MGRS or as latitude and longitude, and reads it back both ways. */
export function PlaceDialog({
  title,
  onPlace,
  onClose,
}: {
  title: string;
  onPlace: (position: Position) => void;
  onClose: () => void;
}) {
  const [text, setText] = useState("");
  const [tried, setTried] = useState(false);
  const position = parsePlace(text);
  const submit = () => {
    setTried(true);
    if (!position) return;
    onClose();
    onPlace(position);
  };
  return (
    <Dialog title={title} onClose={onClose}>
      <Form onSubmit={submit}>
        <Input label={t("place.label")} value={text} onInput={setText} />
        <p class="hint">{t("place.examples")}</p>
        {position && (
          <Note tone="safe" icon="check">
            {formatMgrs(position)} · {formatLatLon(position)}
          </Note>
        )}
        <Failure error={tried && !position && t("place.notUnderstood")} />
        <Button submit kind="primary">
          {t("place.use")}
        </Button>
      </Form>
    </Dialog>
  );
}
