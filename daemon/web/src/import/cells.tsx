// The cells that the box could not read or has doubts of, each with a box to correct it in.
import { useState } from "preact/hooks";
import { t } from "../core/i18n";
import { nodeWords } from "../core/node-words";
import { Button, Form, Input } from "../ui/controls";
import type { Cells, Doubt } from "./request";

const SHOWN_AT_A_TIME = 10;

export const cellKey = ({ row, column }: Doubt) => JSON.stringify([row, column]);

/** Those that differ from the file, as the box takes them. */
export function correctedCells(doubts: Doubt[], typed: Record<string, string>): Cells {
  const rows = new Map<string, [string, string][]>();
  for (const doubt of doubts) {
    const text = typed[cellKey(doubt)] ?? doubt.text;
    if (text !== doubt.text) rows.set(doubt.row, [...(rows.get(doubt.row) ?? []), [doubt.column, text]]);
  }
  return Object.fromEntries([...rows].map(([row, cells]) => [row, Object.fromEntries(cells)]));
}

interface Props {
  layer: string;
  /** Every one seen so far, as the file has it: one that was corrected is no longer in the preview. */
  doubts: Doubt[];
  remaining: Doubt[];
  typed: Record<string, string>;
  /** Whether the box has seen all that is typed. */
  checked: boolean;
  onType: (typed: Record<string, string>) => void;
  onCheck: () => void;
}

export function CellCorrections({ layer, doubts, remaining, typed, checked, onType, onCheck }: Props) {
  const [shown, setShown] = useState(SHOWN_AT_A_TIME);
  if (doubts.length === 0) return null;
  const warnings = new Map(remaining.map((doubt) => [cellKey(doubt), doubt.warning]));
  const input = (doubt: Doubt) => {
    const key = cellKey(doubt);
    const warning = warnings.get(key);
    const cell = [nodeWords(doubt.row), doubt.name, doubt.column === "@latlon" ? t("import.latlon") : doubt.column];
    return (
      <div key={key}>
        <Input
          label={cell.filter(Boolean).join(" · ")}
          value={typed[key] ?? doubt.text}
          onInput={(text) => onType({ ...typed, [key]: text })}
        />
        <small class="hint">{warning ? `⚠ ${nodeWords(warning, layer)}` : t("import.corrected", { ...doubt })}</small>
      </div>
    );
  };
  return (
    <Form onSubmit={onCheck}>
      <h3>{t("import.doubts", { n: remaining.length })}</h3>
      <p class="hint">{t("import.doubtsExplain")}</p>
      {doubts.slice(0, shown).map(input)}
      {doubts.length > shown && (
        <Button onClick={() => setShown(2 * shown)}>{t("import.moreDoubts", { n: doubts.length - shown })}</Button>
      )}
      <Button submit kind={checked ? undefined : "primary"} disabled={checked}>
        {t("import.checkCells")}
      </Button>
    </Form>
  );
}
