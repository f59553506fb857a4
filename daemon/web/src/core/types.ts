// The shapes of docs/programs/api.md and docs/command-post/layers.md.
import type { Geometry } from "geojson";

export type Mode = "live" | "drill";
export type Role = "viewer" | "editor" | "admin";
export type Value = string | number | boolean | null;
export type Properties = Record<string, Value>;
export type Versions = Record<string, string[]>;
/** Text by language. */
export type Words = Record<string, string>;

export const FIELD_TYPES = ["text", "longtext", "integer", "number", "choice", "checkbox", "date", "datetime"] as const;

export interface Field {
  name: string;
  type: (typeof FIELD_TYPES)[number];
  label?: Words;
  choices?: Words[];
  open?: boolean;
  required?: boolean;
  personal?: boolean;
  kept?: boolean;
  unit?: string;
  auto?: string;
}

export interface Layer {
  id: string;
  title?: Words;
  geometry?: "point" | "line" | "polygon" | "none";
  style_by?: string;
  personal?: boolean;
  preset?: string;
  priority?: string;
  /** This account may not write to it. */
  read_only?: boolean;
  /** This account is kept from its personal fields, which are left out, and from its attachments. */
  withheld?: boolean;
  fields: Field[];
}

export interface Attachment {
  id: string;
  name: string;
  type: string;
  size: number;
  thumbnail?: boolean;
  here?: boolean;
  thumbnail_here?: boolean;
}

export interface Whereabouts {
  state: "local" | "nodes" | "hub";
  nodes: number;
}

export interface Feature {
  id: string;
  geometry: Geometry | null;
  properties: Properties;
  updated?: string;
  deleted?: string;
  attachments?: Attachment[];
  acknowledged?: { name: string; time: string; account?: string }[];
  versions?: Versions;
  conflicts?: string[];
  replication?: Whereabouts;
  /** Set on the tablet: some edit of this feature has not reached the box. */
  waiting?: boolean;
}

export interface FeatureRef {
  layer: string;
  id: string;
}

export interface Origin {
  time: string;
  author: string;
  node: string;
}

export type Changes = Record<string, Value | Geometry>;

export interface Revision extends Origin {
  changes: Changes;
}

export interface Candidate extends Origin {
  value: Value | Geometry;
  changes?: Changes;
}

export interface Conflict extends FeatureRef {
  field: string;
  winner: Candidate;
  losers: Candidate[];
}

/** The layers that an account may write and read, each null for all, and whether it sees personal fields. */
export interface Rights {
  layers: string[] | null;
  reads: string[] | null;
  personal: boolean;
}

/** A box of an earlier release gives no rights. */
export interface Session extends Partial<Rights> {
  account: string;
  name: string;
  role: Role;
  publish: boolean;
}

export interface Notice {
  code: string;
  text: string;
  peer?: string;
  offset_ms?: number;
  free_bytes?: number;
  field?: string;
  count?: number;
  account?: string;
  boxes?: string[];
  last_worked?: string | null;
}

export interface Peer {
  name: string;
  connected: boolean;
  hub: boolean;
  last_sync: string | null;
  waiting: number;
}

export interface Status {
  id: string;
  name: string;
  version: string;
  hub: boolean;
  digest: string;
  time: string;
  clock: { source: string; offset_ms: number };
  disk: { free_bytes: number };
  layers: { mode: Mode; id: string; count: number }[];
  /** Those that are open. A status kept from an earlier release has none. */
  incidents?: { mode: Mode; id: string; name: string }[];
  replication: {
    edits: { only_here: number; not_at_hub: number };
    attachments: { only_here: number; awaited: number };
    last_hub_contact: string | null;
  };
  peers: Peer[];
  nodes: { id: string; name: string; revoked: boolean }[];
  notices: Notice[];
  gnss?: { position?: { coordinates: number[]; accuracy: number | null; time: string } | null } | null;
}

export interface ChangeEvent {
  mode: Mode;
  layer: string;
  count: number;
  features: { id: string; created: boolean; deleted: boolean; author: string; node: string }[];
}

export interface Cluster {
  coordinates: [number, number];
  count: number;
  bbox: [number, number, number, number];
  statuses: Record<string, number>;
}

/** How much of a layer the tablet's copy has. */
export interface Coverage {
  layer: string;
  whole: boolean;
  held: number;
  /** What the box last said that it has. */
  total: number;
  time?: string;
}

export interface MapLayer {
  id: string;
  features: Feature[];
  clusters: Cluster[];
  /** As in ListPage. */
  copy?: Coverage[];
}

export interface ListPage {
  features: Feature[];
  matched: number;
  /** Features that pass the filter but lie outside the box asked for. */
  outside: number;
  totals: Record<string, number>;
  /** By field, the values that its total leaves out because they are words. */
  left_out: Record<string, number>;
  statuses: Record<string, number>;
  extent: [number, number, number, number] | null;
  /** Set when the copy answered, with the unsent edits on top: the layers that the answer rests on. */
  copy?: Coverage[];
}
