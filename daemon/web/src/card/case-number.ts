// The number by which a rescue case is called on the radio. docs/field/case-numbers.md gives the reasons for its design.
import { newUuid } from "../core/uuid";

export const CASES = "search_rescue";
// The largest prime of eight digits, so that every bit of an id counts. storage/view/case_number.cpp has the same.
const NUMBERS = 99_999_989;

/** The id as one integer, modulo NUMBERS. Nothing is stored, so nothing can change or differ between boxes. */
export function caseNumber(id: string): number {
  let number = 0;
  for (const digit of id.replaceAll("-", "")) number = (number * 16 + Number.parseInt(digit, 16)) % NUMBERS;
  return number;
}

/** `48-210-937`. In two fours it would sound like a grid reference. */
export function formatCaseNumber(id: string): string {
  return String(caseNumber(id))
    .padStart(8, "0")
    .replace(/^(..)(...)/, "$1-$2-");
}

/** Tests whether a search is for a case's whole number. A part is not enough, or "3" would find most cases. */
export function asksForCase(query: string): (id: string) => boolean {
  const digits = query.normalize("NFKC").replace(/[\s\p{Pd}ー−]/gu, "");
  const isNumber = /^\d{8}$/.test(digits);
  return (id) => isNumber && Number(digits) === caseNumber(id);
}

/**
 * An id whose number is free. The boxes of a fleet take turns through the numbers in the order of their ids, so two that
 * know the same `boxes` cannot give out the same one, however long they are apart.
 */
export function newCaseId(box: string, boxes: string[], isTaken: (number: number) => boolean): string {
  const fleet = [...new Set([box, ...boxes])].sort();
  const turn = fleet.indexOf(box);
  for (;;) {
    const id = newUuid();
    const number = caseNumber(id);
    if (number % fleet.length === turn && !isTaken(number)) return id;
  }
}
