import { useEffect, useRef } from "preact/hooks";
import { Attachments } from "../card/attachments";
import { WhereaboutsChip } from "../card/whereabouts";
import { formatTime } from "../core/format";
import { t } from "../core/i18n";
import { MESSAGES } from "../core/layers";
import { status } from "../core/live";
import { go, mode, routeFrom } from "../core/route";
import { mayEdit, myUnit } from "../core/session";
import { enqueue } from "../offline/outbox";
import { useItems } from "../offline/reads";
import { Page } from "../shell/page";
import { Button, classes, Failure } from "../ui/controls";
import { LinkedText } from "../ui/linked-text";
import { Compose } from "./compose";
import { isUnread, type Message, threadsOf } from "./data";

/** Reaching another box is not reaching the unit, so only a read receipt counts as delivered. */
function Delivery({ message }: { message: Message }) {
  const readBy = (message.acknowledged ?? []).map(({ name }) => name);
  const waitingFor = message.to.filter((unit) => unit !== message.from && !readBy.includes(unit));
  const allRead = message.to.length > 0 && waitingFor.length === 0;
  return (
    <div class="row">
      {!allRead && <WhereaboutsChip feature={message} />}
      {readBy.length > 0 && <span class="tag safe">{t("message.readBy", { units: readBy.join(", ") })}</span>}
      {waitingFor.length > 0 && <span class="tag">{t("message.notReadBy", { units: waitingFor.join(", ") })}</span>}
      {readBy.length === 0 && message.to.length === 0 && <span class="tag">{t("message.notRead")}</span>}
    </div>
  );
}

function Bubble({ message }: { message: Message }) {
  const mine = message.from === myUnit.value;
  const [, text, view] = /^(.*?)(?:\n#(mode=\S+))?$/s.exec(String(message.properties.text ?? "")) ?? [];
  return (
    <article class={classes("box stack tight message", mine && "mine")}>
      <small>{[message.from, message.properties.author, formatTime(message.sent)].filter(Boolean).join(" · ")}</small>
      <p>
        <LinkedText text={text ?? ""} />
      </p>
      {view && (
        <Button icon="map" onClick={() => go({ ...routeFrom(view), mode: mode.value, page: "" })}>
          {t(routeFrom(view).open ? "message.openCard" : "message.showOnMap")}
        </Button>
      )}
      <Attachments of={{ layer: MESSAGES, id: message.id }} feature={message} editable={false} />
      {mine && <Delivery message={message} />}
    </article>
  );
}

export function ThreadPage({ id }: { id: string }) {
  const { data, error } = useItems(
    MESSAGES,
    { thread: id, detail: true },
    JSON.stringify([status.value?.replication.edits, status.value?.nodes]),
  );
  const thread = threadsOf(data ?? []).find((each) => each.id === id);
  const receipted = useRef(new Set<string>());
  const end = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (document.hidden) return;
    for (const message of thread?.messages.filter(isUnread) ?? []) {
      if (!receipted.current.has(message.id))
        enqueue(mode.value, { layer: MESSAGES, id: message.id }, { kind: "acknowledge" });
      receipted.current.add(message.id);
    }
  });
  useEffect(() => void end.current?.scrollIntoView({ block: "center" }), [thread?.last.id]);
  return (
    <Page title={thread?.subject || t("message.title")} back={{ thread: "" }}>
      <Failure error={error} />
      {thread && <p class="hint">{`${t("message.to")}: ${thread.units.join(", ") || t("message.everyone")}`}</p>}
      {thread?.messages.map((message) => (
        <Bubble key={message.id} message={message} />
      ))}
      <div ref={end} />
      {thread && mayEdit.value && <Compose thread={thread} />}
    </Page>
  );
}
