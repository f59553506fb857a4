import { useEffect, useRef } from "preact/hooks";
import { beep } from "../alerts/sound";
import { t } from "../core/i18n";
import { MESSAGES } from "../core/layers";
import { go } from "../core/route";
import { isPhone } from "../core/screens";
import { useItems } from "../offline/reads";
import { Button } from "../ui/controls";
import { isUnread, messageOf } from "./data";

const CHIME = [990, 1320];

/** Counts what this unit has not read, and chimes once for what is new. */
export function MessagesButton() {
  const unread = (useItems(MESSAGES).data ?? []).map(messageOf).filter(isUnread);
  const chimed = useRef(new Set<string>());
  useEffect(() => {
    if (unread.some(({ id }) => !chimed.current.has(id))) beep(CHIME);
    for (const { id } of unread) chimed.current.add(id);
  });
  if (isPhone.value && unread.length === 0) return null;
  return (
    <Button
      icon="message"
      label={unread.length > 0 ? t("message.unread", { n: unread.length }) : t("message.title")}
      onClick={() => go({ page: "messages", thread: "" })}
    >
      {unread.length > 0 && <span class="count">{unread.length}</span>}
    </Button>
  );
}
