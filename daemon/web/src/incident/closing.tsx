// Closing an incident, with a preview of the reset.
import { useState } from "preact/hooks";
import { inForce } from "../alerts/data";
import { FILE_TIMEOUT_MS, request, withQuery } from "../core/api";
import { formatTime, fromLocalInput, toLocalInput } from "../core/format";
import { useAction, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, layerTitle } from "../core/layers";
import { adjust, mode, refText } from "../core/route";
import { Button, Check, Choices, Failure, Input, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { ACTIONS, type Incident, incidentUrl, type Reversion } from "./data";
import { OpenCases, openCasesText, readOpenCases } from "./open-cases";
import { ReversionText } from "./reversion";

type LayerPreview = Record<Reversion["action"], number> & { id: string; features: Reversion[] };
type Preview = { to: string; plan: string; layers: LayerPreview[]; unjudged: { count: number } };

const ALERTS_NAMED = 3;

function LayerChanges({
  layer,
  except,
  onExcept,
}: {
  layer: LayerPreview;
  except: string[];
  onExcept: (next: string[]) => void;
}) {
  const check = (key: string) => ({
    checked: !except.includes(key),
    onChange: (resets: boolean) => onExcept(resets ? except.filter((other) => other !== key) : [...except, key]),
  });
  const unlisted = ACTIONS.reduce((sum, action) => sum + layer[action], 0) - layer.features.length;
  return (
    <section class="box reset-layer">
      <Check {...check(layer.id)}>
        <span>
          <b>{layerTitle(layerOf(layer.id))}</b>
          <small>
            {ACTIONS.filter((action) => layer[action] > 0)
              .map((action) => t("reset.count", { action: t(`reset.${action}`), n: layer[action] }))
              .join(" · ")}
          </small>
        </span>
      </Check>
      {!except.includes(layer.id) && (
        <div>
          {layer.features.map((each) => (
            <Check key={each.id} {...check(refText(each))}>
              <ReversionText reversion={each} />
            </Check>
          ))}
          {unlisted > 0 && <p class="hint">{t("reset.unlisted", { n: unlisted })}</p>}
        </div>
      )}
    </section>
  );
}

/** Closing silences these on every device, and tells nobody. Empty when none is in force. */
function endingAlertsText(): string {
  const ending = inForce.value.filter((alert) => alert.mode === mode.value && !alert.unsent && !alert.elsewhere);
  const sentences = [true, false].flatMap((distress) => {
    const all = ending.filter((alert) => alert.distress === distress).map(({ message }) => message);
    const messages = (all.length > ALERTS_NAMED ? [...all.slice(0, ALERTS_NAMED), "…"] : all).join(" / ");
    return all.length > 0 ? t(distress ? "open.calls" : "open.alerts", { n: all.length, messages }) : [];
  });
  return sentences.join(" ");
}

export function Closing({ incident }: { incident: Incident }) {
  const [reset, setReset] = useState<"no" | "opening" | "time">("no");
  const [typed, setTyped] = useState(toLocalInput(incident.opened_at));
  const [except, setExcept] = useState<string[]>([]);
  const action = useAction();
  const to = { no: null, opening: incident.opened_at, time: fromLocalInput(typed) }[reset];
  // It does not follow edits: what is confirmed must be what was read. If the map has moved on, the box refuses.
  const preview = useLoad(to ?? "", action.error, async (signal) =>
    to
      ? request<Preview>("GET", withQuery(incidentUrl(incident, "reset"), { to }), {
          signal,
          timeoutMs: FILE_TIMEOUT_MS,
        })
      : undefined,
  );
  const shown = preview.stale ? undefined : preview.data;
  const ending = endingAlertsText();
  const close = async () => {
    const question = shown
      ? t("reset.question", { name: incident.name, time: formatTime(shown.to, true) })
      : t("incident.closeQuestion", { name: incident.name });
    // Asked for afresh, since a case may have come in while the list was read.
    const unfinished = openCasesText(await readOpenCases());
    const text = [endingAlertsText(), unfinished, question].filter(Boolean).join(" ");
    if (!(await confirmed(text, t("incident.close")))) return;
    const body = shown ? { reset: true, to: shown.to, plan: shown.plan, except } : {};
    await request("POST", incidentUrl(incident, "close"), { body, timeoutMs: FILE_TIMEOUT_MS });
    adjust({ section: "" });
  };
  return (
    <>
      <h2>{incident.name}</h2>
      {ending && (
        <Note tone="danger" icon="siren">
          <b>{ending}</b>
        </Note>
      )}
      <OpenCases />
      <Choices
        label={t("reset.title")}
        options={(["no", "opening", "time"] as const).map((each) => [each, t(`reset.${each}`)])}
        value={reset}
        onChange={setReset}
      />
      {reset === "time" && <Input type="datetime-local" label={t("past.time")} value={typed} onInput={setTyped} />}
      {to && preview.stale && <progress />}
      <Failure error={preview.error} />
      {shown && <Note>{t(shown.layers.length > 0 ? "reset.explain" : "reset.nothing")}</Note>}
      {shown && shown.unjudged.count > 0 && (
        <Note tone="caution" icon="warning">
          {t("reset.unjudged", { n: shown.unjudged.count })}
        </Note>
      )}
      {shown?.layers.map((layer) => (
        <LayerChanges key={layer.id} layer={layer} except={except} onExcept={setExcept} />
      ))}
      <Failure error={action.error} />
      <Button kind="danger" disabled={action.busy || (reset !== "no" && !shown)} onClick={() => action.run(close)}>
        {t(reset === "no" ? "incident.closeOnly" : "incident.closeAndReset")}
      </Button>
    </>
  );
}
