// Edits from a box that was away while the map was reset.
import { request } from "../core/api";
import { formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { layerOf, layerTitle } from "../core/layers";
import { go, mode, refText } from "../core/route";
import { mayEdit } from "../core/session";
import { Button, Failure, Icon, Note } from "../ui/controls";
import { type Reversion, useLateEdits } from "./data";
import { ReversionText } from "./reversion";

export function LateEdits() {
  const { count, features } = useLateEdits();
  const action = useAction();
  if (count === 0) return null;
  const decide = (late: Reversion, decision: "keep" | "reset") =>
    action.run(() => request("POST", `/api/${mode.value}/late-edits/${refText(late)}`, { body: { decision } }));
  return (
    <>
      <Note tone="caution" icon="flag">
        {t("late.explain", { n: count })}
      </Note>
      <Failure error={action.error} />
      {features.map((late) => (
        <article key={refText(late)} class="box stack tight">
          <p class="hint">
            {[layerTitle(layerOf(late.layer)), late.properties.author, formatTime(late.updated)]
              .filter(Boolean)
              .join(" · ")}
          </p>
          <Button kind="plain" class="entry" onClick={() => go({ page: "", open: refText(late) })}>
            <ReversionText reversion={late} />
            <Icon name="map" />
          </Button>
          {mayEdit.value && (
            <div class="row fill">
              <Button icon="check" disabled={action.busy} onClick={() => decide(late, "keep")}>
                {t("late.keep")}
              </Button>
              <Button icon="undo" disabled={action.busy} onClick={() => decide(late, "reset")}>
                {t("late.reset")}
              </Button>
            </div>
          )}
        </article>
      ))}
    </>
  );
}
