// Reads a finished message of the node back into its format strings, and says it in other words.
// docs/developers/messages.md describes the catalogue.

/** By the English format string: the Japanese, and for a few an English that suits the app better. */
export type Entries = Record<string, string | { ja: string; en: string }>;

export type Kind = "text" | "message" | "phrase" | "quote" | "count" | "number" | "field" | "layer" | "time" | "drop";

interface Entry {
  /** The fixed text before, between and after the blanks. */
  pieces: string[];
  /** Which value each blank holds. */
  order: number[];
  kinds: Kind[];
  letters: number;
  ja: string;
  en: string;
}

export interface Reading {
  entry: Entry;
  values: { kind: Kind; text: string; inner?: Reading }[];
  /** The letters that the catalogue accounts for. The reading with the most wins. */
  score: number;
}

const BLANK = /\{\{|\}\}|\{(\d*)(?::([^{}]*))?\}/g;
// These keep a long list quick: an entry with no words, such as "{}: {}", is tried at only so many places, and so deep.
const MOST_JOINTS = 3;
const DEEPEST = 12;
// Fewer letters than this say little, so the entry's blanks must be single words or quoted.
const FEW_LETTERS = 8;

const unquoted = (text: string) => text.replace(/"[^"]*"/g, "");
const cutsQuotation = (text: string) => text.split('"').length % 2 === 0;

function placesOf(piece: string, text: string): number[] {
  const places: number[] = [];
  for (let at = text.indexOf(piece); at >= 0 && at < text.length; at = text.indexOf(piece, at + 1)) places.push(at);
  return places;
}

function entryOf(format: string, words: Entries[string]): Entry {
  const { ja, en } = typeof words === "string" ? { ja: words, en: undefined } : words;
  const kinds: Kind[] = [];
  for (const [, index, kind = "text"] of ja.matchAll(BLANK)) if (index) kinds[Number(index)] = kind as Kind;
  const order: number[] = [];
  const numbered = format.replace(BLANK, (blank, index) => {
    if (index === undefined) return blank;
    const value = index ? Number(index) : order.length;
    order.push(value);
    return `{${value}}`;
  });
  const pieces = format.replace(BLANK, (blank, index) => (index === undefined ? blank.slice(1) : "\0")).split("\0");
  return { pieces, order, kinds, letters: pieces.join("").replace(/[^a-z]/gi, "").length, ja, en: en ?? numbered };
}

/** One message's search. Unless `careless`, no blank begins or ends within quotation marks, where users' text is. */
class Search {
  private readonly known = new Map<string, Reading | undefined>();
  private depth = 0;

  constructor(
    private readonly entries: Entry[],
    private readonly careless: boolean,
  ) {}

  read(text: string, mayJoin = true): Reading | undefined {
    const key = `${mayJoin}${text}`;
    if (this.known.has(key) || this.depth > DEEPEST) return this.known.get(key);
    this.known.set(key, undefined);
    this.depth += 1;
    let best: Reading | undefined;
    for (const entry of this.entries) {
      if ((!mayJoin && entry.letters === 0) || !text.startsWith(entry.pieces[0] ?? "")) continue;
      if (!entry.pieces.every((piece) => text.includes(piece))) continue;
      const found = this.fill(entry, text.slice(entry.pieces[0]?.length), 0);
      if (found && found.score > (best?.score ?? 0)) best = found;
    }
    this.depth -= 1;
    this.known.set(key, best);
    return best;
  }

  /** The best reading of `rest` as the entry's blanks from `blank` on. */
  private fill(entry: Entry, rest: string, blank: number): Reading | undefined {
    // Of two readings with the same letters, the one with fewer entries wins.
    if (blank === entry.order.length) return rest ? undefined : { entry, values: [], score: entry.letters - 0.1 };
    const next = entry.pieces[blank + 1] ?? "";
    const isLast = blank + 1 === entry.order.length;
    const ends = isLast ? (rest.endsWith(next) ? [rest.length - next.length] : []) : placesOf(next, rest);
    const whole = ends.filter((end) => this.careless || !cutsQuotation(rest.slice(0, end)));
    const index = entry.order[blank] ?? 0;
    let best: Reading | undefined;
    for (const end of entry.letters > 0 ? whole : whole.slice(0, MOST_JOINTS)) {
      const value = this.value(entry, entry.kinds[index] ?? "text", rest.slice(0, end), isLast);
      const after = value && this.fill(entry, rest.slice(end + next.length), blank + 1);
      if (!after) continue;
      // In "place: cause" the colon parts the two, so a blank that swallows it is the less likely reading.
      const swallows = unquoted(value.text).includes(": ") && !entry.pieces[blank]?.endsWith(": ");
      const score = after.score + (value.inner?.score ?? 0) - (swallows ? 0.5 : 0);
      if (!best || score > best.score) best = { entry, score, values: Object.assign(after.values, { [index]: value }) };
    }
    return best;
  }

  /** Undefined if the text cannot be of this kind. */
  private value(entry: Entry, kind: Kind, text: string, isLast: boolean): Reading["values"][number] | undefined {
    if (kind === "number") return /^-?\d[\d,.e+-]*$/.test(text) ? { kind, text } : undefined;
    if (kind === "message") return { kind, text, inner: this.read(text, isLast || entry.letters > 0) };
    if (kind === "quote") return { kind, text, inner: this.read(text.slice(1, -1)) };
    if (kind === "count" && !/^[\d,]+ \w+( \w+)?$/.test(text)) return undefined;
    if (kind === "count" || kind === "phrase") {
      const inner = this.read(kind === "count" ? text.replace(/s$/, "") : text, false);
      return inner || entry.letters >= FEW_LETTERS ? { kind, text, inner } : undefined;
    }
    return entry.letters < FEW_LETTERS && unquoted(text).includes(" ") ? undefined : { kind, text };
  }
}

export class MessageCatalogue {
  private readonly entries: Entry[];

  constructor(entries: Entries) {
    this.entries = Object.entries(entries).map(([format, words]) => entryOf(format, words));
  }

  /** Undefined for a text that is none of the node's. Users' text may have a lone quotation mark, hence two tries. */
  read(text: string): Reading | undefined {
    return new Search(this.entries, cutsQuotation(text)).read(text) ?? new Search(this.entries, true).read(text);
  }
}

/** `name` words the blanks that hold no message, such as a field's name. */
export function say(reading: Reading, language: "ja" | "en", name: (kind: Kind, text: string) => string): string {
  return reading.entry[language].replace(BLANK, (blank, index, marked, at: number, words: string) => {
    const value = index ? reading.values[Number(index)] : undefined;
    if (!value) return blank.slice(1);
    if (marked === "drop") return "";
    // A file's column comes in quotation marks, where a field comes without.
    if (words[at - 1] === "「" && /^"[^"]*"$/.test(value.text)) return value.text.slice(1, -1);
    const keepsPlural = language === "en" && value.kind === "count";
    return value.inner && !keepsPlural ? say(value.inner, language, name) : name(value.kind, value.text);
  });
}

/** The ids of the layers that a message names. */
export function layersIn({ values }: Reading): string[] {
  return values.flatMap(({ kind, text, inner }) => (inner ? layersIn(inner) : kind === "layer" ? [text] : []));
}
