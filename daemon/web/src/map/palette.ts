// The ground's colours. They are greyed, because strong colour on the map is kept for what rescuers have reported.
export type Light = "day" | "night" | "print";

const COLOURS = {
  land: ["#f6f4ec", "#171d24", "#ffffff"],
  water: ["#cfe3f1", "#0a2338", "#d5e6f2"],
  shore: ["#6f93ad", "#3d6280", "#5d819b"],
  river: ["#b3d2e8", "#17405f", "#a5c6de"],
  built: ["#efece3", "#1b2129", "#f9f9f9"],
  farm: ["#f0f2e0", "#192020", "#ffffff"],
  wood: ["#dfe9d6", "#16241f", "#edf3ea"],
  green: ["#e3eed9", "#182720", "#edf3ea"],
  sand: ["#f3ecd4", "#24251f", "#faf7ec"],
  grounds: ["#ebe6e6", "#23242f", "#f1eff1"],
  building: ["#e0dcd2", "#272f39", "#e6e6e6"],
  wall: ["#cbc6ba", "#343e4a", "#bdbdbd"],
  contour: ["#e2d9c3", "#272c2c", "#ddd5c4"],
  boundary: ["#a99cb5", "#685f7a", "#85798f"],
  rail: ["#a0a3a8", "#5d6672", "#55585c"],
  road: ["#ffffff", "#3b4552", "#ffffff"],
  roadEdge: ["#c9c4b8", "#11161c", "#9a9a9a"],
  avenue: ["#ffffff", "#4a5563", "#ffffff"],
  avenueEdge: ["#b3ad9f", "#11161c", "#777777"],
  highway: ["#fbf1cf", "#635f50", "#f7f0d8"],
  highwayEdge: ["#c2b48a", "#11161c", "#6f6a5a"],
  motorway: ["#cfe0cb", "#486355", "#d8e4d5"],
  motorwayEdge: ["#8fa98c", "#11161c", "#566654"],
  path: ["#b0a999", "#566170", "#8a8a8a"],
  place: ["#3f4650", "#c3cbd5", "#1c1c1c"],
  note: ["#5d6068", "#9aa5b2", "#3d3d3d"],
  facility: ["#5c5470", "#aaa5c2", "#3a3449"],
  waterName: ["#45688a", "#7ea5c8", "#35587a"],
  halo: ["#fbfaf6", "#11161c", "#ffffff"],
} satisfies Record<string, [day: string, night: string, print: string]>;

export type Colour = keyof typeof COLOURS;

export function colour(name: Colour, light: Light): string {
  return COLOURS[name][light === "day" ? 0 : light === "night" ? 1 : 2];
}
