// Debian's Chromium as a tablet. Its only network is loopback, under names that are not localhost, because localhost
// counts as secure and would hide what plain HTTP lacks.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";
import { agree, Fleet } from "../../support/fleet.mjs";
import { Link } from "./link.mjs";
import { addAccounts, eventually, HERE, PASSWORD, PATIENCE_MS, portOf } from "./nodes.mjs";

export const SIZES = {
  phone: { width: 390, height: 844 },
  sideways: { width: 844, height: 390 },
  upright: { width: 820, height: 1180 },
  tablet: { width: 1180, height: 820 },
  post: { width: 1920, height: 1080 },
};

// Chromium draws its own toolbar as web pages for each new context, at 1.5 s of processor time each.
// The flag replaces Playwright's own list, so the second line repeats what matters of that.
const UNWANTED_FEATURES = [
  "PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton,SpareRendererForSitePerProcess",
  "HttpsUpgrades,Translate,OptimizationHints,MediaRouter,DialMediaRouteProvider,PaintHolding,RenderDocument,DestroyProfileOnBrowserClose,AvoidUnnecessaryBeforeUnloadCheckSync",
];

export function launch(options = {}) {
  const executablePath =
    process.env.XICS_CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, "chromium"))
      .find(existsSync);
  assert.ok(executablePath, "chromium is not on PATH; install it or set XICS_CHROMIUM");
  const resolver = "--host-resolver-rules=MAP *.internal 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";
  return chromium.launch({
    executablePath,
    args: [resolver, "--no-proxy-server", "--disable-gpu", "--disable-quic", `--disable-features=${UNWANTED_FEATURES}`],
    ...options,
  });
}

export class Tablet {
  /** Uncaught errors, breaches of the content policy, and requests to anywhere but its node. */
  faults = [];

  static async open(browser, origin, { size = "tablet", ...options } = {}) {
    const tablet = new Tablet();
    const context = await browser.newContext({
      viewport: SIZES[size],
      hasTouch: true,
      locale: "ja-JP",
      timezoneId: "Asia/Tokyo",
      ...options,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    const page = await context.newPage();
    context.on("request", (request) => {
      if (!tablet.origins.includes(new URL(request.url()).origin)) tablet.faults.push(`request to ${request.url()}`);
    });
    page.on("pageerror", (error) => tablet.faults.push(error.stack));
    page.on("console", (message) => {
      if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
        tablet.faults.push(message.text());
    });
    return Object.assign(tablet, { context, page, origin, origins: [origin] });
  }

  visit(route = {}) {
    return this.page.goto(`${this.origin}/#${new URLSearchParams({ c: [...HERE, 15].join(), ...route })}`);
  }

  async signIn(account, name, route) {
    await this.visit(route);
    await this.field("部隊のアカウント").fill(account);
    await this.field("パスワード").fill(PASSWORD);
    await this.field("あなたの名前").fill(name);
    await this.tap("ログイン");
    await this.page.locator(".sync-strip", { hasText: "このボックスのみ" }).waitFor();
    return this;
  }

  button(name, within = this.page) {
    return within.getByRole("button", { name, exact: true });
  }

  tap(name, within) {
    return this.button(name, within).tap();
  }

  field(label) {
    return this.page.getByLabel(label, { exact: true }).and(this.page.locator("input, textarea"));
  }

  choose(label, value) {
    return this.page.getByRole("combobox", { name: label }).last().selectOption(value);
  }

  sees(text, within = this.page) {
    return within.getByText(text).first().waitFor();
  }

  get dialog() {
    return this.page.locator("dialog[open]").last();
  }

  get card() {
    return this.page.locator(".card");
  }

  /** The list's first column. */
  lists(titles) {
    return eventually(() => this.page.locator(".table tbody .entry b").allTextContents(), titles);
  }

  mapShows(count) {
    return this.page.getByRole("img", { name: `地図（${count.toLocaleString("en")} 件）` }).waitFor();
  }

  async openCard(title) {
    await this.page.locator(".table tbody tr", { hasText: title }).tap();
    await this.sees(title, this.card);
  }

  /** Pixels from the map's centre. */
  async mapPoint(dx = 0, dy = 0) {
    const { x, y, width, height } = await this.page.locator(".map-pane .map").boundingBox();
    return [x + width / 2 + dx, y + height / 2 + dy];
  }

  async tapMap(dx, dy) {
    await this.settle();
    await this.page.touchscreen.tap(...(await this.mapPoint(dx, dy)));
  }

  /** With a finger, between two places given as for mapPoint. */
  async dragOnMap(from, to) {
    const screen = await this.context.newCDPSession(this.page);
    const middle = from.map((value, axis) => (value + to[axis]) / 2);
    for (const [type, place] of [
      ["touchStart", from],
      ["touchMove", middle],
      ["touchMove", to],
    ]) {
      const [x, y] = await this.mapPoint(...place);
      await screen.send("Input.dispatchTouchEvent", { type, touchPoints: [{ x, y }] });
    }
    await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  }

  /** The map's colour, that many pixels from the centre. */
  colourAt(dx, dy, map = ".map-pane") {
    const read = (canvases, [x, y]) => {
      const mixed = Object.assign(document.createElement("canvas"), { width: 1, height: 1 }).getContext("2d");
      mixed.fillStyle = getComputedStyle(canvases[0].parentElement).backgroundColor;
      mixed.fillRect(0, 0, 1, 1);
      for (const canvas of canvases)
        mixed.drawImage(canvas, -Math.round(canvas.width / 2 + x), -Math.round(canvas.height / 2 + y));
      return `#${[...mixed.getImageData(0, 0, 1, 1).data.slice(0, 3)].map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
    };
    return this.page.locator(`${map} canvas`).evaluateAll(read, [dx, dy]);
  }

  /** Until what has been loaded is drawn. */
  async settle() {
    await this.page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
    await this.page.evaluate(async () => {
      for (let frame = 0; frame < 4; frame += 1) await new Promise(requestAnimationFrame);
    });
  }

  /** Until the files that the first load leaves out have come too. */
  hasWholeApp() {
    const missing = () =>
      [...document.querySelectorAll("meta[content^='/app/']")]
        .map(({ content }) => new URL(content, location.href).href)
        .filter((url) => !performance.getEntriesByName(`${url}${url.includes(".js?") ? "#0" : ""}`).length);
    return eventually(() => this.page.evaluate(missing), []);
  }

  /** Of the first load. The screens that follow it in the background may have come by now on a slow machine. */
  bytesLoaded() {
    return this.page.evaluate(() =>
      performance
        .getEntries()
        .filter(({ name }) => !name.includes("later-screens.js"))
        .reduce((sum, { transferSize = 0 }) => sum + transferSize, 0),
    );
  }

  route(key) {
    return new URLSearchParams(new URL(this.page.url()).hash.slice(1)).get(key);
  }

  /** A camera's picture, as a file for an input. */
  async photo(width, height) {
    const url = await this.page.evaluate(
      (size) => {
        const canvas = Object.assign(document.createElement("canvas"), size);
        const context = canvas.getContext("2d");
        for (let x = 0; x < size.width; x += 7) {
          context.fillStyle = `hsl(${x % 360} 60% 50%)`;
          context.fillRect(x, 0, 7, size.height);
        }
        return canvas.toDataURL("image/jpeg", 0.98);
      },
      { width, height },
    );
    return { name: "roof.jpg", mimeType: "image/jpeg", buffer: Buffer.from(url.split(",")[1], "base64") };
  }
}

/** Gives a test file its `scenario`: a test with a fleet of its own, which fails if any tablet saw a fault. */
export function scenarios() {
  let shared;
  before(async () => {
    shared = await launch();
  });
  after(() => shared.close());
  return (name, story, options = {}) =>
    test(name, options, async (t) => {
      const fleet = new Fleet();
      const tablets = [];
      const links = [];
      const box = async (nodeName = "post", ...flags) => {
        const node = await fleet.start(nodeName, ...flags);
        await addAccounts(node);
        return node;
      };
      const link = async (address) => {
        links.push(await new Link().open(portOf(address)));
        return links.at(-1);
      };
      const tablet = async ({ url }, { browser = shared, origin, ...rest } = {}) => {
        tablets.push(await Tablet.open(browser, origin ?? url.replace("127.0.0.1", "box.internal"), rest));
        return tablets.at(-1);
      };
      try {
        await story({ fleet, box, link, tablet }, t);
        assert.deepEqual(
          tablets.flatMap(({ faults }) => faults),
          [],
        );
      } catch (error) {
        for (const { faults, page } of tablets)
          console.error(faults, await page.locator("body").innerText().catch(String));
        throw error;
      } finally {
        await Promise.all(tablets.map(({ context }) => context.close()));
        for (const each of links) each.close();
        await fleet.close();
      }
    });
}

/** A command post with the accounts, and a unit's box that dials it over `radio`. */
export async function postAndUnit({ fleet, box, link }) {
  const post = await box("post");
  const radio = await link(post.listen);
  const unit = await fleet.start("unit-1", "--peer", radio.listen);
  await agree(post, unit);
  return { post, unit, radio };
}
