// Who was called, and what each has answered.
import type { Feature } from "../core/types";

export interface Person {
  unit: string;
  /** Empty for a unit that has no members, and from which nobody has answered. */
  name: string;
  /** Undefined for someone who is not on the unit's list. */
  member?: string;
  /** The latest. */
  answer?: Feature;
}

/** A name is typed with or without a space, and in either width. */
export function nameKey(name: unknown): string {
  return String(name).normalize("NFKC").replace(/\s/g, "").toLowerCase();
}

/** An answer that gives only a name is a member's if the unit has just one of that name. Otherwise it is listed apart. */
export function rollOf(units: string[], members: Feature[], answers: Feature[]): Person[] {
  const people: Person[] = members
    .map(({ id, properties }) => ({ unit: String(properties.unit), name: String(properties.name), member: id }))
    .filter(({ unit }) => units.includes(unit));
  const timeOf = ({ properties, updated }: Feature) => Date.parse(String(properties.answered ?? updated));
  for (const answer of [...answers].sort((a, b) => timeOf(a) - timeOf(b) || a.id.localeCompare(b.id))) {
    const { member, unit, name } = answer.properties;
    const named = people.filter((person) => person.unit === unit && nameKey(person.name) === nameKey(name));
    const person = member
      ? people.find((each) => each.member === member)
      : named.length === 1
        ? named[0]
        : named.find((each) => !each.member);
    if (person) person.answer = answer;
    else people.push({ unit: String(unit), name: String(name), member: member ? String(member) : undefined, answer });
  }
  const unheard = units.filter((unit) => !people.some((person) => person.unit === unit));
  return [...people, ...unheard.map((unit) => ({ unit, name: "" }))].sort(
    (a, b) => a.unit.localeCompare(b.unit) || a.name.localeCompare(b.name),
  );
}
