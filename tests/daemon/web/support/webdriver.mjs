// Debian's Firefox and WebKit, which Playwright cannot drive. Both take WebDriver's commands: Firefox over its Marionette
// socket, and WebKit over HTTP. Use them only in a network namespace: the ports are fixed, and Firefox calls home.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { homedir } from "node:os";
import { until } from "../../support/fleet.mjs";
import { eventually } from "./nodes.mjs";

/** Starts the program, and returns a connection to its port. */
function start(program, args, port) {
  spawn(program, args, { stdio: ["ignore", "ignore", "inherit"] });
  return until(`${program} listens`, () => {
    const socket = connect(port, "127.0.0.1");
    return once(socket, "connect").then(
      () => socket,
      () => null,
    );
  });
}

/** Each message is its length in bytes, a colon, and JSON. */
async function* marionetteMessages(socket) {
  let held = Buffer.alloc(0);
  for await (const bytes of socket) {
    held = Buffer.concat([held, bytes]);
    for (let colon = held.indexOf(":"); colon > 0; colon = held.indexOf(":")) {
      const end = colon + 1 + Number(held.subarray(0, colon));
      if (held.length < end) break;
      yield JSON.parse(held.subarray(colon + 1, end));
      held = held.subarray(end);
    }
  }
}

async function firefox() {
  const socket = await start("firefox-esr", ["--marionette", "--headless", "--profile", homedir()], 2828);
  const messages = marionetteMessages(socket);
  // Its greeting.
  await messages.next();
  const send = async (name, parameters) => {
    const text = JSON.stringify([0, 1, `WebDriver:${name}`, parameters]);
    socket.write(`${Buffer.byteLength(text)}:${text}`);
    const [, , error, result] = (await messages.next()).value;
    assert.ok(!error, `${name}: ${error?.message}`);
    return result?.value;
  };
  await send("NewSession", {});
  return send;
}

async function webkit() {
  (await start("WebKitWebDriver", ["--port=4444"], 4444)).destroy();
  const post = async (path, parameters) => {
    const answer = await fetch(`http://127.0.0.1:4444/${path}`, { method: "POST", body: JSON.stringify(parameters) });
    const { value } = await answer.json();
    assert.ok(answer.ok, `${path}: ${value?.error} ${value?.message}`);
    return value;
  };
  const { sessionId } = await post("session", { capabilities: {} });
  const paths = {
    Navigate: "url",
    ExecuteScript: "execute/sync",
    PerformActions: "actions",
    SetWindowRect: "window/rect",
  };
  return (name, parameters) => post(`session/${sessionId}/${paths[name]}`, parameters);
}

/** In the page: the middle of the element with this label or text, once a finger could land on it. */
function reachablePoint(selector, name) {
  const named = (each) => !name || [each.getAttribute("aria-label"), each.textContent.trim()].includes(name);
  for (const element of [...document.querySelectorAll(selector)].filter(named)) {
    element.scrollIntoView({ block: "nearest" });
    const { x, y, width, height } = element.getBoundingClientRect();
    const point = { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
    if (!element.matches(":disabled") && element.contains(document.elementFromPoint(point.x, point.y))) return point;
  }
  return null;
}

/** `engine` is "firefox" or "webkit". The browser ends with the namespace. */
export async function openBrowser(engine) {
  const send = await { firefox, webkit }[engine]();
  await send("SetWindowRect", { width: 1180, height: 900 });
  const run = (work, ...args) => send("ExecuteScript", { script: `return (${work})(...arguments)`, args });
  const act = (type, actions) => send("PerformActions", { actions: [{ type, id: type, actions }] });
  const text = () => run(() => document.body.textContent);
  const press = async (selector, name = "") => {
    let point;
    await eventually(async () => {
      point = await run(reachablePoint, selector, name);
      return point ? "in reach" : `no ${name || selector} in: ${await text()}`;
    }, "in reach");
    await act("pointer", [
      { type: "pointerMove", ...point },
      { type: "pointerDown", button: 0 },
      { type: "pointerUp", button: 0 },
    ]);
  };
  return {
    run,
    press,
    visit: (url) => send("Navigate", { url }),
    tap: (name) => press("button", name),
    sees: (words) => eventually(() => text().then((shown) => (shown.includes(words) ? words : shown)), words),
    async type(label, keys) {
      await press("label", label);
      await act(
        "key",
        [...keys].flatMap((value) => ["keyDown", "keyUp"].map((type) => ({ type, value }))),
      );
    },
  };
}
