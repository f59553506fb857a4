// Each unit writes its own board and reads the others'.
import { WhereaboutsChip } from "../card/whereabouts";
import { formatAge } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { WHITEBOARDS } from "../core/layers";
import { status } from "../core/live";
import { go, mode } from "../core/route";
import { mayEdit, myUnit } from "../core/session";
import { stored } from "../core/stored";
import type { Feature, Versions } from "../core/types";
import { submit } from "../offline/outbox";
import { useItems } from "../offline/reads";
import { Page } from "../shell/page";
import { Button, Failure, Form, Input } from "../ui/controls";
import { LinkedText } from "../ui/linked-text";
import { useUnits } from "./data";

/** `base` is what the board said when typing began, so that a colleague's edit meanwhile becomes a conflict. */
const editing = stored<{ key: string; text: string; base: Versions } | null>("board", null, "sessionStorage");

const CELL_BORDER = /[|｜\t]/;

/** Lines with | or a tab between their cells make a table, so rows pasted from a spreadsheet do too. */
function BoardText({ text }: { text: string }) {
  const blocks: string[][] = [];
  for (const line of text.split("\n")) {
    const last = blocks.at(-1);
    if (last && CELL_BORDER.test(last.join()) === CELL_BORDER.test(line)) last.push(line);
    else blocks.push([line]);
  }
  return blocks.map((lines) =>
    CELL_BORDER.test(lines.join()) ? (
      <table key={lines} class="grid">
        <tbody>
          {lines.map((line) => (
            <tr key={line}>
              {line.split(CELL_BORDER).map((cell) => (
                <td key={cell}>
                  <LinkedText text={cell.trim()} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    ) : (
      <p key={lines}>
        <LinkedText text={lines.join("\n")} />
      </p>
    ),
  );
}

function Board({ unit, id, board }: { unit: string; id: string; board?: Feature }) {
  const key = `${mode.value}/${id}`;
  const typed = editing.value?.key === key ? editing.value : null;
  const text = String(board?.properties.text ?? "");
  const mine = unit === myUnit.value;
  const action = useAction();
  const save = async () => {
    if (!typed) return;
    const properties = { text: typed.text };
    await submit(
      mode.value,
      { layer: WHITEBOARDS, id },
      board ? { kind: "change", properties, base: typed.base } : { kind: "create", properties, geometry: null },
    );
    editing.value = null;
  };
  return (
    <article class="box stack tight board" aria-label={unit}>
      <h2>{unit}</h2>
      {board?.updated && (
        <small>{[board.properties.author, formatAge(board.updated)].filter(Boolean).join(" · ")}</small>
      )}
      {Boolean(board?.conflicts?.length) && (
        <Button icon="conflict" kind="danger" onClick={() => go({ page: "conflicts" })}>
          {t("conflict.mark")}
        </Button>
      )}
      {typed ? (
        <Form onSubmit={() => action.run(save)}>
          <Input
            label={t("board.text")}
            lines={10}
            value={typed.text}
            onInput={(value) => (editing.value = { ...typed, text: value })}
          />
          <p class="hint">{t("board.hint")}</p>
          <Failure error={action.error} />
          <div class="row fill">
            <Button onClick={() => (editing.value = null)}>{t("common.cancel")}</Button>
            <Button submit kind="primary" disabled={action.busy}>
              {t("common.save")}
            </Button>
          </div>
        </Form>
      ) : (
        <>
          {text ? <BoardText text={text} /> : <p class="hint">{t("board.empty")}</p>}
          {mine && board && (
            <div>
              <WhereaboutsChip feature={board} />
            </div>
          )}
          {mine && mayEdit.value && (
            <Button icon="edit" onClick={() => (editing.value = { key, text, base: board?.versions ?? {} })}>
              {t("board.write")}
            </Button>
          )}
        </>
      )}
    </article>
  );
}

export function WhiteboardsPage() {
  const { data, error } = useItems(WHITEBOARDS, { detail: true }, JSON.stringify(status.value?.replication.edits));
  const own = useUnits().find(({ name }) => name === myUnit.value);
  const others = (data ?? [])
    .filter(({ id, properties }) => id !== own?.whiteboard && properties.text)
    .map((board) => ({ unit: String(board.properties.account), id: board.id, board }))
    .sort((a, b) => a.unit.localeCompare(b.unit));
  return (
    <Page title={t("board.title")}>
      <Failure error={error} />
      {own && data && (
        <Board unit={own.name} id={own.whiteboard} board={data.find(({ id }) => id === own.whiteboard)} />
      )}
      {others.map((each) => (
        <Board key={each.id} {...each} />
      ))}
    </Page>
  );
}
