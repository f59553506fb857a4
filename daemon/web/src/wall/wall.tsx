// A screen for the whole room. Nothing on it waits for a touch.
import { useEffect } from "preact/hooks";
import { inForce } from "../alerts/data";
import { CaseTable } from "../briefing/case-table";
import { Figures } from "../briefing/figures";
import { useSituation } from "../briefing/situation";
import { CASES, SituationMap } from "../briefing/situation-map";
import { useCaseNumbers } from "../card/case-numbers";
import { reachable } from "../core/api";
import { tick } from "../core/clock";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { status } from "../core/live";
import { go } from "../core/route";
import { openIncidents } from "../incident/data";
import { UnsentAlerts } from "../offline/unsent-alerts";
import { Button, classes, Failure } from "../ui/controls";
import { UnitBoard } from "../units/board";
import { Turning } from "./turning";
import { WallWarnings } from "./warnings";

/** Browsers allow it only on HTTPS, and take it back whenever the page is hidden. */
function useScreenKeptOn(): void {
  useEffect(() => {
    let lock: Promise<WakeLockSentinel | undefined> | undefined;
    const ask = () => {
      if (!document.hidden) lock = navigator.wakeLock?.request("screen").catch(() => undefined);
    };
    ask();
    document.addEventListener("visibilitychange", ask);
    return () => {
      document.removeEventListener("visibilitychange", ask);
      lock?.then((held) => held?.release());
    };
  }, []);
}

export function WallPage() {
  const { data, error, stale } = useSituation([CASES]);
  const situation = stale ? undefined : data;
  useCaseNumbers();
  useScreenKeptOn();
  const emergency = inForce.value.find(({ level }) => level === "emergency");
  return (
    <main class="wall">
      <header class={classes(emergency && "emergency")}>
        <h1>{emergency?.message ?? (openIncidents.value.map(({ name }) => name).join(" / ") || status.value?.name)}</h1>
        <time>{formatTime(tick.value)}</time>
        <Button icon="close" kind="plain" label={t("wall.leave")} onClick={() => go({ page: "" })} />
      </header>
      <div class="wall-top">
        <UnsentAlerts />
        {!reachable.value && (
          <p class="wall-warning emergency" role="alert">
            <b>{t("wall.outOfRange", { time: formatTime(situation?.time ?? status.value?.time ?? "") })}</b>
          </p>
        )}
        {reachable.value && <Failure error={error} />}
        {situation && <Figures figures={situation.figures} />}
      </div>
      <SituationMap />
      <Turning name="wall-cases" title={t("cases.title")}>
        <CaseTable />
      </Turning>
      <Turning name="wall-warnings" title={t("wall.warnings")}>
        <WallWarnings />
      </Turning>
      <Turning name="wall-units" title={t("wall.units")}>
        <UnitBoard />
      </Turning>
    </main>
  );
}
