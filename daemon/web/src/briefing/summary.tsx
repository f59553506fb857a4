// The situation on one sheet of paper.
import { request } from "../core/api";
import { formatNumber, formatTime, HOUR } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { distinctLayerTitle, layerOf } from "../core/layers";
import { status } from "../core/live";
import { mode } from "../core/route";
import { mayEdit, myName } from "../core/session";
import { Button, classes, Failure } from "../ui/controls";
import { confirmed, DrillBadge } from "../ui/dialog";
import { CaseTable } from "./case-table";
import { Figures } from "./figures";
import { QueriedShelters } from "./queried";
import { type Situation, type Source, useSituation } from "./situation";
import { SituationMap } from "./situation-map";

// These fit the sheet. What is left out is counted.
const MOST_LAYERS = 12;
const MOST_SOURCES = 24;
const STALE_MS = 3 * HOUR;

function Changes({ since, changes }: Situation) {
  const total = ({ added, changed, deleted }: Situation["changes"][number]) => added + changed + deleted;
  return (
    <section>
      <h3>{since ? t(`summary.since.${since.kind}`, { time: formatTime(since.time) }) : t("summary.since.ever")}</h3>
      {changes.length === 0 ? (
        <p>{t("summary.noChanges")}</p>
      ) : (
        <table class="grid">
          <thead>
            <tr>
              <th>{t("list.layer")}</th>
              {(["added", "changed", "deleted"] as const).map((key) => (
                <th key={key}>{t(`summary.${key}`)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {[...changes]
              .sort((a, b) => total(b) - total(a))
              .slice(0, MOST_LAYERS)
              .map(({ layer, ...counts }) => (
                <tr key={layer}>
                  <td>{distinctLayerTitle(layerOf(layer))}</td>
                  {Object.entries(counts).map(([key, count]) => (
                    <td key={key} class="numeric">
                      {formatNumber(count)}
                    </td>
                  ))}
                </tr>
              ))}
          </tbody>
        </table>
      )}
      {changes.length > MOST_LAYERS && <p>{t("summary.more", { n: changes.length - MOST_LAYERS })}</p>}
    </section>
  );
}

/** Oldest first, since those are the units to ask after. */
function Sources({ time, sources }: Situation) {
  const heard = ({ here, last_edit: edit, last_contact: contact }: Source) =>
    here ? Infinity : Math.max(...[edit, contact].map((each) => (each ? Date.parse(each) : 0)));
  const shown = [...sources].sort((a, b) => heard(a) - heard(b)).slice(0, MOST_SOURCES);
  const half = shown.length > MOST_SOURCES / 2 ? Math.ceil(shown.length / 2) : shown.length;
  const clock = (when: string | null) => (when ? formatTime(when) : "—");
  return (
    <section>
      <h3>{t("summary.sources")}</h3>
      <div class="side-by-side">
        {[shown.slice(0, half), shown.slice(half)]
          .filter((rows) => rows.length > 0)
          .map((rows) => (
            <table key={rows[0]?.name} class="grid">
              <thead>
                <tr>
                  {(["box", "lastEdit", "lastContact"] as const).map((key) => (
                    <th key={key}>{t(`summary.${key}`)}</th>
                  ))}
                </tr>
              </thead>
              <tbody>
                {rows.map((source) => {
                  const stale = Date.parse(time) - heard(source) > STALE_MS;
                  return (
                    <tr key={source.name} class={classes(stale && "changed")}>
                      <td>{stale ? `⚠ ${source.name}` : source.name}</td>
                      <td>{clock(source.last_edit)}</td>
                      <td>{source.here ? t("summary.here") : clock(source.last_contact)}</td>
                    </tr>
                  );
                })}
              </tbody>
            </table>
          ))}
      </div>
      {sources.length > shown.length && <p>{t("summary.more", { n: sources.length - shown.length })}</p>}
    </section>
  );
}

export function Summary() {
  const { data, error, stale } = useSituation();
  const action = useAction();
  const record = async () => {
    if (await confirmed(t("summary.recordQuestion"), t("summary.record")))
      await request("POST", `/api/${mode.value}/briefings`);
  };
  if (!data || stale) return <Failure error={error} />;
  return (
    <>
      <div class="row screen-only">
        <Button kind="primary" icon="print" onClick={() => print()}>
          {t("print.print")}
        </Button>
        {mayEdit.value && (
          <Button icon="check" disabled={action.busy} onClick={() => action.run(record)}>
            {t("summary.record")}
          </Button>
        )}
        <Failure error={action.error || error} />
      </div>
      <article class="paper summary">
        <header>
          <DrillBadge />
          <h2>{[data.incident, t("summary.title")].filter(Boolean).join(" ")}</h2>
          <p>
            <b>{t("print.asOf", { time: formatTime(data.time, true) })}</b>
            <small>{`${status.value?.name} · ${myName.value}`}</small>
          </p>
        </header>
        <Figures figures={data.figures} />
        <QueriedShelters />
        {data.conflicts > 0 && <p class="caveat">⚠ {t("summary.conflicts", { n: data.conflicts })}</p>}
        <div class="side-by-side">
          <Changes {...data} />
          <Sources {...data} />
        </div>
        <section class="second-sheet">
          <h3>
            <DrillBadge /> {t("cases.title")} · {t("print.asOf", { time: formatTime(data.time, true) })}
          </h3>
          <div class="side-by-side">
            <SituationMap onPaper />
            <div>
              <CaseTable />
            </div>
          </div>
        </section>
      </article>
    </>
  );
}
