import { useState } from "preact/hooks";
import { collectionUrl, download, withQuery } from "../core/api";
import { formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { mode, part } from "../core/route";
import { listedLayer } from "../core/screens";
import { Button, Check, Choices, Failure, Form, Note } from "../ui/controls";
import { LayerSelect } from "./layer-select";

const FORMATS = {
  sip4d: { name: "SIP4D-ZIP", extension: "zip" },
  geojson: { name: "GeoJSON", extension: "geojson" },
};
type Format = keyof typeof FORMATS;

export function ExportForm() {
  const [chosen, setLayer] = useState("");
  const layer = chosen || listedLayer.value;
  const [format, setFormat] = useState<Format>("sip4d");
  const [publicOnly, setPublicOnly] = useState(false);
  const action = useAction();
  const at = part.at.value;
  const save = () =>
    download(
      withQuery(`${collectionUrl(mode.value, layer)}/export`, { format, at, public: publicOnly }),
      `${layer}-${mode.value}.${FORMATS[format].extension}`,
    );
  return (
    <Form class="box stack" onSubmit={() => action.run(save)}>
      <p class="hint">{t("export.explain")}</p>
      {at && <Note tone="caution">{t("print.asOf", { time: formatTime(at, true) })}</Note>}
      <LayerSelect value={layer} onChange={setLayer} />
      <Choices
        label={t("export.format")}
        options={Object.entries(FORMATS).map(([id, { name }]) => [id as Format, name])}
        value={format}
        onChange={setFormat}
      />
      <Check checked={publicOnly} onChange={setPublicOnly}>
        {t("export.publicOnly")}
      </Check>
      <Failure error={action.error} />
      {action.busy && <progress />}
      <Button submit kind="primary" icon="download" disabled={action.busy}>
        {t("export.save")}
      </Button>
    </Form>
  );
}
