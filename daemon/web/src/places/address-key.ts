import { searchKey } from "../offline/query/values";

const KANJI_DIGITS = "〇一二三四五六七八九";
const NUMBER = /^(\d+|[〇一二三四五六七八九十]+)/;
const KANJI_OR_DIGIT = /^[\d々〇\u3400-\u{10ffff}]/u;

/** 二十一 and 二一 are both 21. */
function digitsOf(number: string): string {
  return number
    .replace(/^十/, "一十")
    .replace(/十(?=[^十])/g, "")
    .replace(/\D/g, (numeral) => String(Math.max(0, KANJI_DIGITS.indexOf(numeral))));
}

/** The start of `rest`, if people write it or leave it out as they please. */
function optionalPart(rest: string, before: string): string | undefined {
  const next = rest.slice(1);
  if (/^[けのつ]/.test(rest) && KANJI_OR_DIGIT.test(before) && (!next || KANJI_OR_DIGIT.test(next))) return rest[0];
  const afterNumber = /\d/.test(before) ? /^(丁目|ちようめ|丁(?=$|[\d〇一二三四五六七八九十]))/.exec(rest) : null;
  return (afterNumber ?? /^(大字|[ \-・、,字])/.exec(rest))?.[0];
}

/** As daemon/atlas/names.cpp. `same` is the box's list of characters that count as one, in pairs. */
export function addressKey(text: string, same: string): string {
  const pairs = [...same];
  const words = text.normalize("NFKC").split(" ").map(searchKey).filter(Boolean);
  let rest = [...words.join(" ")].map((character) => pairs[pairs.indexOf(character) | 1] ?? character).join("");
  let key = "";
  let last = "";
  while (rest) {
    const number = NUMBER.exec(rest)?.[0];
    const skipped = number ? undefined : optionalPart(rest, last);
    const taken = number ?? skipped ?? String.fromCodePoint(rest.codePointAt(0) ?? 0);
    if (!skipped) {
      key += number ? (/\d/.test(last) ? "-" : "") + digitsOf(number) : taken;
      last = number ? "0" : taken;
    }
    rest = rest.slice(taken.length);
  }
  return key;
}
