import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Attachments } from "../card/attachments";
import { formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { go, mode } from "../core/route";
import type { Feature } from "../core/types";
import { submit } from "../offline/outbox";
import { Button, Failure } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { BRIEFINGS, mayKeepPapers, timeOf } from "./papers";

interface Props {
  paper: Feature;
  startOpen: boolean;
  onEdit?: () => void;
  children?: ComponentChildren;
}

/** One line of the list of minutes or of kept reports, which opens to its contents and files. */
export function PaperEntry({ paper, startOpen, onEdit, children }: Props) {
  const [chosen, setOpen] = useState<boolean | null>(null);
  const open = chosen ?? startOpen;
  const action = useAction();
  const ref = { layer: BRIEFINGS, id: paper.id };
  const name = String(paper.properties.name ?? "");
  const remove = async () => {
    if (await confirmed(t("papers.removeQuestion", { name }), t("common.delete")))
      await submit(mode.value, ref, { kind: "delete", base: paper.versions ?? {} });
  };
  return (
    <article class="box stack tight kept-paper" aria-label={name}>
      <Button kind="plain" class="entry" icon={open ? "up" : "down"} onClick={() => setOpen(!open)}>
        <span>
          <b>{name}</b>
          <small>
            {paper.waiting && <em class="tag caution">{t("where.waiting")}</em>}
            {[t("print.asOf", { time: formatTime(timeOf(paper), true) }), paper.properties.author]
              .filter(Boolean)
              .join(" · ")}
          </small>
        </span>
      </Button>
      {Boolean(paper.conflicts?.length) && (
        <Button icon="conflict" kind="danger" onClick={() => go({ page: "conflicts" })}>
          {t("conflict.mark")}
        </Button>
      )}
      {open && children}
      {open && <Attachments of={ref} feature={paper} editable={mayKeepPapers() && onEdit !== undefined} />}
      {open && mayKeepPapers() && (
        <div class="row">
          {onEdit && (
            <Button icon="edit" onClick={onEdit}>
              {t("minutes.edit")}
            </Button>
          )}
          <Button icon="trash" onClick={() => action.run(remove)}>
            {t("common.delete")}
          </Button>
        </div>
      )}
      <Failure error={action.error} />
    </article>
  );
}
