// Where a file that every box should get has reached, and what an administrator can do about it.
import { useEffect, useState } from "preact/hooks";
import { request } from "../core/api";
import { formatBytes } from "../core/format";
import { useAction, useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { connections, referencesChanged } from "../core/live";
import { Button, Failure } from "../ui/controls";

const PROGRESS_MS = 2_000;

export interface Reference {
  id: string;
  name: string;
  size: number;
  box: string;
  state: "here" | "waiting" | "no_room" | "outdated";
  received: number;
  asked: boolean;
  received_by: string[];
}

const isAwaited = ({ state }: Reference) => state === "waiting" || state === "no_room";

/** The fleet's files of one kind, kept current. */
export function useReferences(kind: string): Reference[] {
  const [polls, setPolls] = useState(0);
  const version = `${connections.value} ${referencesChanged.value} ${polls}`;
  const references =
    useGet<{ references: Reference[] }>(`/api/references?kind=${kind}`, version).data?.references ?? [];
  const awaited = references.some(isAwaited);
  useEffect(() => {
    if (!awaited) return;
    const timer = setInterval(() => setPolls((count) => count + 1), PROGRESS_MS);
    return () => clearInterval(timer);
  }, [awaited]);
  return references;
}

export function Whereabouts({ of }: { of: Reference }) {
  const action = useAction();
  const ask = () => action.run(() => request("POST", `/api/references/${of.id}/fetch`));
  const percent = Math.floor((100 * of.received) / of.size);
  return (
    <>
      <small>
        {t("reference.from", { size: formatBytes(of.size), box: of.box })} ·{" "}
        {t("reference.receivedBy", { boxes: of.received_by.join(", ") || "—" })}
      </small>
      {of.state !== "here" && <small class="awaited">{t(`reference.${of.state}`, { percent })}</small>}
      {of.state === "waiting" && (
        <Button icon="download" disabled={of.asked || action.busy} onClick={ask}>
          {t(of.asked ? "reference.asked" : "reference.ask")}
        </Button>
      )}
      <Failure error={action.error} />
    </>
  );
}
