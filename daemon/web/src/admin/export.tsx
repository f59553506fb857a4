import { useState } from "preact/hooks";
import { models } from "../../../formats/sip4d/models.json";
import { collectionUrl, download, withQuery } from "../core/api";
import { formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t, translate } from "../core/i18n";
import { filtering, filterParameters, mode, part } from "../core/route";
import { listedLayer } from "../core/screens";
import { Button, Check, Choices, Failure, Form, Note, type Option, Select } from "../ui/controls";
import { LayerSelect } from "./layer-select";

const FORMATS = {
  sip4d: { name: "SIP4D-ZIP", extension: "zip" },
  geojson: { name: "GeoJSON", extension: "geojson" },
  xlsx: { name: "Excel", extension: "xlsx" },
  csv: { name: "CSV", extension: "csv" },
  kml: { name: "KML", extension: "kml" },
  shp: { name: "Shapefile", extension: "shp.zip" },
  gpkg: { name: "GeoPackage", extension: "gpkg" },
};
type Format = keyof typeof FORMATS;

const MODELS = models.flatMap(({ codes, layers }) => Object.keys(codes).map((code) => ({ code, layers })));

export function ExportForm() {
  const [chosen, setLayer] = useState("");
  const layer = chosen || listedLayer.value;
  const [format, setFormat] = useState<Format>("sip4d");
  const [publicOnly, setPublicOnly] = useState(false);
  const [wantedModel, setModel] = useState("");
  const offered = MODELS.filter(({ layers }) => format === "sip4d" && layer in layers).map(({ code }) => code);
  const model = offered.includes(wantedModel) ? wantedModel : "";
  const action = useAction();
  const at = part.at.value;
  const [wantsFilter, setWantsFilter] = useState(true);
  const filterable = filtering.value && layer === listedLayer.value && !part.deleted.value;
  const filter = filterable && wantsFilter ? filterParameters.value : {};
  const save = () =>
    download(
      withQuery(`${collectionUrl(mode.value, layer)}/export`, { format, model, at, public: publicOnly, ...filter }),
      `${layer}-${mode.value}.${FORMATS[format].extension}`,
    );
  return (
    <Form class="box stack" onSubmit={() => action.run(save)}>
      {!filterable && <p class="hint">{t("export.explain")}</p>}
      {at && <Note tone="caution">{t("print.asOf", { time: formatTime(at, true) })}</Note>}
      <LayerSelect value={layer} onChange={setLayer} />
      <Choices
        label={t("export.format")}
        options={Object.entries(FORMATS).map(([id, { name }]) => [id as Format, name])}
        value={format}
        onChange={setFormat}
      />
      {offered.length > 0 && (
        <Select
          label={t("export.model")}
          options={[
            ["", t("export.noModel")],
            ...offered.map((code): Option<string> => [code, `${translate(`export.${code}`) ?? ""} ${code}`]),
          ]}
          value={model}
          onChange={setModel}
        />
      )}
      {filterable && (
        <Check checked={wantsFilter} onChange={setWantsFilter}>
          {t("export.filtered")}
        </Check>
      )}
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
