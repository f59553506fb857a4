// The routes under /api/setup. Before there is an administrator, each carries the box's one-time code.
import { signal } from "@preact/signals";
import { exchange, get, Refusal, request, Unreachable } from "../core/api";
import { t } from "../core/i18n";
import type { Peer } from "../core/types";

export interface SetupState {
  id: string;
  takes_code: boolean;
  has_accounts: boolean;
}

export type Box =
  | { enrolled: false }
  | {
      enrolled: true;
      name: string;
      fleet: string;
      key_on_box: boolean;
      peers: Peer[];
      /** Why, by address. */
      unreachable: Record<string, string>;
    };

/** As the box accepted it. Empty for an administrator, who needs none. */
export const code = signal("");

export function forgetCode(): void {
  code.value = "";
}

const withCode = (body: object) => ({ body: { code: code.peek() || undefined, ...body } });

export async function setupStep<T>(step: string, body: object = {}): Promise<T> {
  try {
    return await request<T>("POST", `/api/setup/${step}`, withCode(body));
  } catch (error) {
    if (!(error instanceof Refusal && error.problem.field === "code")) throw error;
    // The box has started again, with a new one.
    forgetCode();
    throw new Error(t("setup.wrongCode"));
  }
}

export function fetchFleetKey(): Promise<string> {
  return exchange("POST", "/api/setup/key", withCode({}), (response) => response.text());
}

const LARGEST_KEY_BYTES = 50_000;

/** Checked here too, so that a file chosen by mistake does not cross the Wi-Fi. */
export async function readFleetKey(file: File): Promise<string> {
  const text = file.size <= LARGEST_KEY_BYTES ? await file.text() : "";
  if (!/"format":\s*"xics fleet key"/.test(text)) throw new Error(t("fleet.notAKey", { name: file.name }));
  return text;
}

const RESTART_POLL_MS = 500;
const RESTART_POLLS = 240;

/** Resolves once the box is serving again, under its new key. */
export async function enrol(key: string, name: string): Promise<void> {
  const { id } = await setupStep<{ id: string }>("enrolment", { key, name });
  for (let poll = 0; poll < RESTART_POLLS; poll += 1) {
    if ((await get<SetupState>("/api/setup").catch(() => null))?.id === id) return;
    await new Promise((resolve) => setTimeout(resolve, RESTART_POLL_MS));
  }
  throw new Unreachable("the box did not start again");
}
