import { useState } from "preact/hooks";
import { formatAge } from "../core/format";
import { t } from "../core/i18n";
import { MESSAGES } from "../core/layers";
import { go, part } from "../core/route";
import { mayEdit, myUnit } from "../core/session";
import { useItems } from "../offline/reads";
import { Page } from "../shell/page";
import { Button, Check, Failure } from "../ui/controls";
import { Compose } from "./compose";
import { isUnread, threadsOf } from "./data";
import { ThreadPage } from "./thread";

function Threads() {
  const { data, error } = useItems(MESSAGES);
  const [others, setOthers] = useState(false);
  const threads = threadsOf(data ?? []).filter(
    ({ units }) => others || units.length === 0 || units.includes(myUnit.value),
  );
  return (
    <Page title={t("message.title")}>
      {mayEdit.value && (
        <Button kind="primary" icon="add" onClick={() => go({ thread: "new" })}>
          {t("message.new")}
        </Button>
      )}
      <Failure error={error} />
      {data && threads.length === 0 && <p class="empty">{t("message.none")}</p>}
      {threads.map(({ id, subject, units, last, messages, isPrivate }) => {
        const unread = messages.filter(isUnread).length;
        return (
          <Button key={id} class="entry thread" icon="message" onClick={() => go({ thread: id })}>
            <span>
              {subject || last.properties.text}
              <small>{`${last.from}: ${last.properties.text}`}</small>
              <small>{`${units.join(", ") || t("message.everyone")} · ${formatAge(last.sent)}`}</small>
            </span>
            {isPrivate && <em class="tag">{t("private.short")}</em>}
            {unread > 0 && <em class="tag danger">{t("message.unread", { n: unread })}</em>}
          </Button>
        );
      })}
      <Check checked={others} onChange={setOthers}>
        {t("message.others")}
      </Check>
    </Page>
  );
}

export function MessagesPage() {
  const id = part.thread.value;
  if (id !== "new") return id ? <ThreadPage key={id} id={id} /> : <Threads />;
  return (
    <Page title={t("message.new")} back={{ thread: "" }}>
      <Compose />
    </Page>
  );
}
