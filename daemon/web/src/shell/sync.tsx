// The truth about sync: a strip that is always there, and the details behind it.
import { useState } from "preact/hooks";
import { AlertBanners } from "../alerts/board";
import { reachable } from "../core/api";
import { formatAge, formatBytes, formatDuration, formatTime } from "../core/format";
import { t, translate } from "../core/i18n";
import { status } from "../core/live";
import { nodeWords } from "../core/node-words";
import type { Notice, Status } from "../core/types";
import { HeldButton, HeldDialog, storageWarning } from "../offline/held-dialog";
import { onlyInPage, unsent } from "../offline/outbox";
import { OutboxList } from "../offline/outbox-list";
import { UnsentAlerts } from "../offline/unsent-alerts";
import { classes, Icon, Note } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import type { IconName } from "../ui/icons";

export function noticeText(notice: Notice): string {
  const values = {
    peer: notice.peer ?? "",
    n: notice.count ?? 0,
    span: formatDuration(Math.abs(notice.offset_ms ?? 0)),
    space: formatBytes(notice.free_bytes ?? 0),
    account: notice.account ?? "",
    boxes: notice.boxes?.join(", ") ?? "",
    worked: notice.last_worked ? formatAge(notice.last_worked) : t("sync.never"),
  };
  return translate(`notice.${notice.code}`, values) ?? nodeWords(notice.text);
}

function hubText(box: Status): string {
  if (box.hub) return t("sync.isHub");
  if (reachable.value && box.peers.some((peer) => peer.hub && peer.connected)) return t("sync.hubConnected");
  const last = box.replication.last_hub_contact;
  return last ? formatAge(last) : t("sync.never");
}

function onlyHere({ replication }: Status): number {
  return replication.edits.only_here + replication.attachments.only_here;
}

function Figure({ icon, label, value, warn }: { icon: IconName; label: string; value: string; warn?: boolean }) {
  return (
    <span class={classes("figure", warn && "warn")}>
      <Icon name={icon} />
      <span>
        <small>{label}</small> <b>{value}</b>
      </span>
    </span>
  );
}

export function PeerList({ box }: { box: Status }) {
  return (
    <ul class="rows">
      {box.peers.length === 0 && <li class="hint">{t("sync.noPeers")}</li>}
      {box.peers.map((peer) => (
        <li key={peer.name}>
          <Icon name={peer.hub ? "cloud" : "box"} />
          <span>
            <b>{peer.name}</b>
            <small>
              {t("sync.lastSync", { when: peer.last_sync ? formatAge(peer.last_sync) : t("sync.never") })}
              {peer.waiting > 0 && ` · ${t("sync.peerLacks", { n: peer.waiting })}`}
            </small>
          </span>
          <em class={classes("tag", peer.connected && "safe")}>
            {t(peer.connected ? "sync.connected" : "sync.apart")}
          </em>
        </li>
      ))}
    </ul>
  );
}

function SyncDialog({ onClose }: { onClose: () => void }) {
  const box = status.value;
  const facts = box && [
    [t("sync.box"), `${box.name} (xics ${box.version})`],
    [t("sync.editsOnlyHere"), t("sync.count", { n: box.replication.edits.only_here })],
    [t("sync.filesOnlyHere"), t("sync.count", { n: box.replication.attachments.only_here })],
    [t("sync.notAtHub"), t("sync.count", { n: box.replication.edits.not_at_hub })],
    [t("sync.filesAwaited"), t("sync.count", { n: box.replication.attachments.awaited })],
    [t("sync.hub"), hubText(box)],
    [t("sync.clock"), formatTime(box.time, true)],
    [t("time.source"), translate(`time.source.${box.clock.source}`) ?? box.clock.source],
    [t("sync.disk"), formatBytes(box.disk.free_bytes)],
  ];
  return (
    <Dialog title={t("sync.title")} onClose={onClose}>
      {!reachable.value && <Note tone="caution">{t("sync.oldNews", { when: box ? formatAge(box.time) : "" })}</Note>}
      <OutboxList />
      <HeldButton />
      {box && onlyHere(box) > 0 && <Note tone="caution">{t("sync.onlyHereExplained")}</Note>}
      <dl class="facts">
        {facts?.map(([label, text]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
      <h3>{t("sync.neighbours")}</h3>
      {box && <PeerList box={box} />}
    </Dialog>
  );
}

export function SyncStrip() {
  const [open, setOpen] = useState(false);
  const box = status.value;
  const neighbours = box?.peers.filter((peer) => peer.connected).length ?? 0;
  const count = (n: number) => t("sync.count", { n });
  return (
    <>
      <button type="button" class="sync-strip" title={t("sync.title")} onClick={() => setOpen(true)}>
        <Figure
          icon="link"
          label={t("sync.neighbours")}
          value={reachable.value ? t("sync.boxes", { n: neighbours }) : "?"}
          warn={neighbours === 0 || !reachable.value}
        />
        {box && <Figure icon="cloud" label={t("sync.hub")} value={hubText(box)} />}
        {box && <Figure icon="box" label={t("sync.onlyHere")} value={count(onlyHere(box))} warn={onlyHere(box) > 0} />}
        {unsent.value.length > 0 && (
          <Figure icon="tablet" label={t("sync.onTablet")} value={count(unsent.value.length)} warn />
        )}
      </button>
      {open && <SyncDialog onClose={() => setOpen(false)} />}
    </>
  );
}

/** Whatever is wrong, in plain words, under the top bar of every screen. */
export function Warnings() {
  const [open, setOpen] = useState<"sync" | "held" | null>(null);
  const storage = storageWarning();
  const refused = unsent.value.filter((edit) => edit.refusal).length;
  const banner = (tone: string, icon: IconName, text: string, opens: typeof open = "sync") => (
    <button key={text} type="button" class={`banner ${tone}`} onClick={() => setOpen(opens)}>
      <Icon name={icon} />
      {text}
    </button>
  );
  return (
    <div class="warnings" aria-live="polite">
      <UnsentAlerts />
      <AlertBanners />
      {!reachable.value && banner("dark", "offline", t(isSecureContext ? "sync.offline" : "sync.offlineKeepOpen"))}
      {refused > 0 && banner("danger", "warning", t("outbox.refusedCount", { n: refused }))}
      {onlyInPage.value.length > 0 &&
        banner("danger", "tablet", t("outbox.onlyInPage", { n: onlyInPage.value.length }))}
      {storage && banner("caution", "tablet", storage, "held")}
      {status.value?.notices.map((notice) => banner("caution", "warning", noticeText(notice)))}
      {open === "sync" && <SyncDialog onClose={() => setOpen(null)} />}
      {open === "held" && <HeldDialog onClose={() => setOpen(null)} />}
    </div>
  );
}
