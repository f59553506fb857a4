import { t } from "../core/i18n";
import { type Option, Select } from "../ui/controls";
import type { Settings } from "./request";

const DATUMS = ["jgd2011", "jgd2000", "tokyo"] as const;
const ZONES = Array.from({ length: 19 }, (_, index) => index + 1);
const HEADER_ROWS = Array.from({ length: 30 }, (_, index) => String(index + 1));

interface Props {
  settings: Settings;
  /** The sheets or files that the box has offered. */
  sheets: string[];
  /** The setting that the box asked for, if it did. */
  asked?: string;
  onChange: (changed: Partial<Settings>) => void;
}

/** What settles a file that can be read in two ways. Folded away, except for one that the box asks for. */
export function ReadingSettings({ settings, sheets, asked, onChange }: Props) {
  const same = (value: string): Option<string> => [value, value];
  const zonesOf = (datum: (typeof DATUMS)[number]) =>
    ZONES.map((zone): Option<string> => [`${datum}:${zone}`, t("import.zone", { zone, datum: t(`import.${datum}`) })]);
  const choices = {
    sheet: sheets.map(same),
    header_row: HEADER_ROWS.map(same),
    encoding: [same("UTF-8"), same("Shift_JIS"), same("EUC-JP"), same("UTF-16"), same("CP1252")],
    crs: [
      ...DATUMS.map((datum): Option<string> => [datum, t("import.degrees", { datum: t(`import.${datum}`) })]),
      ...DATUMS.flatMap(zonesOf),
    ],
    axes: (["keep", "swap"] as const).map((how): Option<string> => [how, t(`import.${how}`)]),
    mode: (["live", "drill"] as const).map((which): Option<string> => [which, t(`import.${which}`)]),
  };
  const names = Object.keys(choices) as (keyof typeof choices)[];
  const select = (name: keyof typeof choices) => (
    <Select
      key={name}
      label={t(`import.${name}`)}
      options={[["", t("import.automatic")], ...choices[name]]}
      value={settings[name]}
      onChange={(value) => onChange({ [name]: value })}
    />
  );
  const isOpen = (name: keyof typeof choices) => name === asked || settings[name] !== "";
  return (
    <>
      {names.filter(isOpen).map(select)}
      <details class="import-reading">
        <summary>{t("import.reading")}</summary>
        <div class="stack">
          {names.filter((name) => !isOpen(name) && name !== "mode" && choices[name].length > 0).map(select)}
        </div>
      </details>
    </>
  );
}
