import { computed } from "@preact/signals";
import { get, request, signInExpired } from "./api";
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

function keep({ account, name, role, publish }: Session): void {
  session.value = { account, name, role, publish };
  lastSignIn.value = { account, name };
  signInExpired.value = false;
}

export async function signIn(account: string, password: string, name: string): Promise<void> {
  keep(await request("POST", "/api/session", { body: { account, password, name } }));
}

/** An administrator may have changed this account's rights. */
export async function refreshSession(): Promise<void> {
  keep(await get("/api/session"));
}

export async function signOut(): Promise<void> {
  await request("DELETE", "/api/session");
  session.value = null;
}
