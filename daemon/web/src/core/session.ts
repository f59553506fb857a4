import { computed } from "@preact/signals";
import { get, Refusal, request, signInExpired } from "./api";
import { forgetPass, pass } from "./pass";
import { stored } from "./stored";
import type { Session } from "./types";

/** Kept on the tablet so that the app can start out of range. The token itself stays in an HttpOnly cookie. */
export const session = stored<Session | null>("session", null);
export const lastSignIn = stored("last-sign-in", { account: "", name: "" });

export const signedIn = computed(() => session.value !== null && !signInExpired.value);
export const myName = computed(() => session.value?.name ?? "");
/** A unit is an account. */
export const myUnit = computed(() => session.value?.account ?? "");
export const isAdmin = computed(() => session.value?.role === "admin");
export const mayEdit = computed(() => isAdmin.value || session.value?.role === "editor");
export const mayPublish = computed(() => isAdmin.value || (mayEdit.value && session.value?.publish === true));

/** Names what this account is kept from reading. Empty when it reads everything. */
export const readingLimits = computed(() => {
  const { reads, personal } = session.value ?? {};
  return reads || personal === false ? JSON.stringify([reads, personal]) : "";
});

function keep({ account, name, role, publish, reads, personal }: Session): void {
  session.value = { account, name, role, publish, reads, personal };
  lastSignIn.value = { account, name };
  signInExpired.value = false;
}

export async function signIn(account: string, password: string, name: string): Promise<void> {
  const answer = await request<Session>("POST", "/api/session", { body: { account, password, name } });
  forgetPass();
  keep(answer);
}

/** An administrator may have changed this account's rights. */
export async function refreshSession(): Promise<void> {
  keep(await get("/api/session"));
  // A box that does not know the account refuses, and the last pass stays.
  const renewed = await get<{ pass: string }>("/api/session/pass").catch(() => null);
  if (renewed && session.peek()) pass.value = renewed.pass;
}

/**
 * Returns a step to repeat while the sign-in form shows. One box's refusal does not end a sign-in, since the next box may
 * know better. But someone who came to the form by choice has met no refusal, and is left to use it.
 */
export function resumeWhenAccepted(): () => Promise<void> {
  let wasRefused = false;
  return async () => {
    if (!session.peek()) return;
    try {
      const answer = await get<Session>("/api/session");
      if (wasRefused && signInExpired.peek()) keep(answer);
    } catch (error) {
      wasRefused ||= error instanceof Refusal && error.problem.status === 401;
    }
  };
}

export async function signOut(): Promise<void> {
  await request("DELETE", "/api/session");
  forgetPass();
  session.value = null;
}
