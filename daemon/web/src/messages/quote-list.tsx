import { get, queryString } from "../core/api";
import { boxNow } from "../core/clock";
import { formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { choiceLabel, featureTitle, layerOf, layerTitle, statusField, statusOf } from "../core/layers";
import { go, part, route } from "../core/route";
import { listedLayer } from "../core/screens";
import type { ListPage } from "../core/types";
import { filterParts } from "../list/filter";
import { listUrl } from "../offline/reads";
import { Button, Failure } from "../ui/controls";
import { type } from "./data";

// A message may cross a satellite link. The rest are behind its link to the map.
const MOST_QUOTED = 30;

/** Starts a message with the list as it is now in words, which stay true to that moment, and a link to the live view. */
export function QuoteListButton({ bbox }: { bbox?: string }) {
  const action = useAction();
  const quote = async () => {
    const layer = layerOf(listedLayer.value);
    const { features, matched, outside } = await get<ListPage>(listUrl(layer.id, { bbox, limit: MOST_QUOTED }));
    const subject = [layerTitle(layer), ...filterParts().map(({ text }) => text)].join(" / ");
    const lines = [
      t("message.quote", { subject, n: matched, time: formatTime(part.at.value || boxNow()) }),
      ...features.map((feature) =>
        `・${featureTitle(layer, feature)} ${choiceLabel(statusField(layer), statusOf(layer, feature))}`.trim(),
      ),
      matched > features.length && t("summary.more", { n: matched - features.length }),
      outside > 0 && t("print.outside", { n: outside }),
    ];
    const view = queryString({ ...route.value, layer: layer.id, open: "", view: "", thread: "" });
    type("new", { subject, text: lines.filter(Boolean).join("\n"), view });
    go({ page: "messages", thread: "new" });
  };
  return (
    <>
      <Button icon="message" disabled={action.busy} onClick={() => action.run(quote)}>
        {t("message.quoteList")}
      </Button>
      <Failure error={action.error} />
    </>
  );
}
