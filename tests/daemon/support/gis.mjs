// Made-up layers that mislead a GIS which looks only at the first ten items.
import { feature, point } from "./fleet.mjs";

export const collections = "/ogc/live/collections";
export const shelters = `${collections}/shelter/items`;
export const password = "pass word";

export const line = (lon) => ({
  type: "LineString",
  coordinates: [
    [lon, 37],
    [lon + 0.01, 37.01],
  ],
});
export const square = (lon) => ({
  type: "Polygon",
  coordinates: [
    [
      [lon, 37],
      [lon + 0.01, 37],
      [lon + 0.01, 37.01],
      [lon, 37.01],
      [lon, 37],
    ],
  ],
});

export const shelter = (more, geometry) =>
  feature({ status: "開設", medical_facility: "なし", toilets: "なし", ...more }, geometry);

/** Ids that sort as their numbers do. */
export const idOf = (number) => `00000000-0000-4000-8000-${String(number).padStart(12, "0")}`;

/** Shelter N opened at noon, Japanese time, on N January. Only 29 to 31 have evacuees, and only 31 has closed. */
export async function addShelters(node) {
  const days = Array.from({ length: 31 }, (_, index) => index + 1);
  await Promise.all(
    days.map((day) =>
      node.post("/api/live/collections/shelter/items", {
        ...shelter(
          {
            name: `避難所${day}`,
            opened_at: `2024-01-${String(day).padStart(2, "0")}T12:00:00+09:00`,
            closed_at: day === 31 ? "2024-02-10T12:00:00+09:00" : null,
            evacuees: { 29: 9, 30: 80, 31: 100 }[day] ?? null,
          },
          point(137 + day / 100, 37.123456789),
        ),
        id: idOf(day),
      }),
    ),
  );
}

/** Twelve points come first, then three lines, two areas and one feature with no place. */
export async function addRoads(node) {
  const properties = { damage: "冠水", status: "通行不能", priority: "高" };
  const shapes = [
    ...Array.from({ length: 12 }, (_, index) => point(136 + index / 100, 37)),
    line(137),
    line(137.1),
    { type: "MultiLineString", coordinates: [line(137.2).coordinates, line(137.3).coordinates] },
    square(138),
    square(138.1),
    null,
  ];
  await Promise.all(
    shapes.map((shape, index) =>
      node.post("/api/live/collections/road_damage/items", { ...feature(properties, shape), id: idOf(index) }),
    ),
  );
}

/** Makes an account, and returns the headers that sign it in. */
export async function account(node, name, role) {
  await node.call("PUT", `/api/accounts/${name}`, { role, password });
  return { authorization: `Basic ${btoa(`${name}:${password}`)}` };
}
