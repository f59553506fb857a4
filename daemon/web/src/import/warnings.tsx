import { translate } from "../core/i18n";

// The box warns in English. Each sentence that an ordinary file brings has a phrase, with {a} and {b} for its groups.
const SENTENCES: Record<string, RegExp> = {
  rejected: /^rejected (.*?(?:line|row|feature) \d+\)?): (.*)$/s,
  title: /^(.*) is above the header, and was not imported: (.*)$/s,
  skipped: /^(.*) (?:is a note|is a total|repeats the header|has only units or dashes), and was not imported: (.*)$/s,
  unplaced: /^(\S+) features? had no position/,
  noPositions: /^no column gives a position/,
  swapped: /^(\S+) features? had latitude and longitude swapped/,
  axes: /^its axes were swapped/,
  outside: /^(\S+) features? lay outside the area/,
  converted: /^its positions were converted from (.*)$/,
  assumed: /^it does not name its coordinate system/,
  required: /^(\S+) features? had no (\S+), which is required/,
  choice: /^(\S+) features? had (".*") for .*, which is not one of its choices/,
  added: /^(\S+) columns? that matched no field .* added to it: (.*)$/,
  sheet: /^the (?:hidden )?sheet (.*) was not read/,
  left: /^(\S+) features? left this list: (.*)\. (?:Kept|Closed|Removed)/s,
  older: /^this list is older than (.*), whose values stay/s,
  ahead: /^its date (\S+) is .* ahead of this box's time/,
  zeros: /^(\S+) features? had a key whose leading zeros differ/,
  deleted: /^(\S+) features? had been deleted by someone/,
  moved: /^(\S+) features? turned into a different place/,
  twins: /^(\S+) features? also came from a box that did not know the source/,
  closed: /^(\S+) features? came back to this list, and stayed closed \(first: (.*)\)$/s,
  kept: /^(\S+) cells? had changed since this file was exported/,
  putBack: /^(\S+) cells? went back to an earlier value/,
  number: /^(.*) must be a (?:whole )?number, not (.*)$/s,
  time: /^(.*) must be a (?:date|time) such as \S+, not (.*)$/s,
  degrees: /^(.*) must be (?:degrees|metres), not (.*)$/s,
  half: /^it has only half of a position: (.*) is empty$/,
  cells: /^it has (\d+) cells and the header (\d+)/,
  sameKey: /^an earlier row has the same key (.*)$/s,
  noKey: /^its key (.*) is empty$/,
  line: /^(?:line|row) (\d+)$/,
  feature: /^feature (\d+)$/,
};

function inWords(text: string, label: (field: string) => string): string {
  for (const [key, pattern] of Object.entries(SENTENCES)) {
    const [found, a = "", b = ""] = pattern.exec(text) ?? [];
    if (found) return translate(`warning.${key}`, { a: inWords(a, label), b: inWords(b, label) }) ?? text;
  }
  return label(text);
}

/** `label` gives a field's label for its name, and any other text as it is. */
export function Warnings({ warnings, label }: { warnings: string[]; label: (field: string) => string }) {
  return (
    <ul class="import-warnings">
      {warnings.map((warning) => (
        <li key={warning}>{inWords(warning, label)}</li>
      ))}
    </ul>
  );
}
