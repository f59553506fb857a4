import { CASES, formatCaseNumber } from "../card/case-number";
import { queryString } from "../core/api";
import { boxNow } from "../core/clock";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { choiceLabel, featureTitle, layerOf, layerTitle, statusField, statusOf } from "../core/layers";
import { go, mode, part, refText } from "../core/route";
import { mayEdit } from "../core/session";
import type { Feature, FeatureRef } from "../core/types";
import { centreOf, formatMgrs } from "../map/geo";
import { Button } from "../ui/controls";
import { type } from "./data";

/** Starts a message with a link to the card, and its gist in words, since the message may arrive before the feature. */
export function QuoteCardButton({ of, feature }: { of: FeatureRef; feature: Feature }) {
  if (!mayEdit.value) return null;
  const quote = () => {
    const layer = layerOf(of.layer);
    const subject = `${layerTitle(layer)} / ${featureTitle(layer, feature)}`;
    const lines = [
      t("message.quoteCard", { subject, time: formatTime(part.at.value || boxNow()) }),
      of.layer === CASES && `${t("case.number")} ${formatCaseNumber(of.id)}`,
      choiceLabel(statusField(layer), statusOf(layer, feature)),
      feature.geometry && formatMgrs(centreOf(feature.geometry)),
    ];
    const view = queryString({ mode: mode.value, layer: of.layer, open: refText(of) });
    type("new", { subject, text: lines.filter(Boolean).join("\n"), view });
    go({ page: "messages", thread: "new" });
  };
  return (
    <Button icon="message" onClick={quote}>
      {t("message.sendCard")}
    </Button>
  );
}
