// The word of the last box that knew this tablet's account, for a box that has not heard of it yet.
import { stored } from "./stored";

export const pass = stored("pass", "");

// A cookie, because the event stream and pictures can send nothing else.
const COOKIE = "xics_pass";

/** Whether a request that is sent now carries the pass, if there is one. */
export function isPassShown(): boolean {
  return !pass.peek() || document.cookie.split("; ").includes(`${COOKIE}=${pass.peek()}`);
}

function setCookie(value: string, more = ""): void {
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is for HTTPS only
  document.cookie = `${COOKIE}=${value}; Path=/; SameSite=Strict${more}`;
}

/** From now on every request carries it. False if the browser refuses that. */
export function showPass(): boolean {
  setCookie(pass.peek());
  return isPassShown();
}

export function forgetPass(): void {
  pass.value = "";
  setCookie("", "; Max-Age=0");
}
