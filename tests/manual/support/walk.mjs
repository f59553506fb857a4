// Does what a first-day page says, at the boxes' prompts and on a tablet, and checks what it says will be seen.
import assert from "node:assert/strict";
import { Tablet } from "../../daemon/web/support/browser.mjs";
import { eventually, PASSWORD } from "../../daemon/web/support/nodes.mjs";

/** A small tablet, so that the pictures can be read at a page's width. */
const SCREEN = { width: 1024, height: 720 };

const literal = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");

/** Matches whole lines, whatever their columns' widths, with … for anything. */
function answerPattern(text) {
  return new RegExp(`^${literal(text).replace(/ +/g, " +").replaceAll("…", ".+")} *$`, "m");
}

/** Types a line that must succeed, and returns what it printed. Only `xics user add` reads the password. */
export function typeLine(station, box, line) {
  const { status, out } = station.type(box, line, `${PASSWORD}\n`);
  assert.equal(status, 0, `${box}$ ${line}\n${out}`);
  return out;
}

export class Walk {
  tablets = [];
  #printed = [];

  /** `photograph(tablet, file)` is called wherever the page has a picture. */
  constructor(station, browser, photograph = () => {}) {
    Object.assign(this, { station, browser, photograph });
  }

  async follow(steps) {
    for (const step of steps) await this[step.kind](step);
  }

  commands({ boxes, lines }) {
    this.#printed = boxes.map((box) => ({
      box,
      last: lines.at(-1),
      out: lines.map((line) => typeLine(this.station, box, line)).join(""),
    }));
  }

  async answer({ text }) {
    const pattern = answerPattern(text);
    for (const { box, last, out } of this.#printed) {
      // A link takes a moment, and the page says to ask again.
      if (last.includes(" status ")) await eventually(() => !assert.match(typeLine(this.station, box, last), pattern));
      else assert.match(out, pattern);
    }
  }

  async action({ item, labels, value }) {
    if (value?.startsWith("http://")) return this.#open(value);
    const tablet = this.tablets.at(-1);
    assert.ok(labels.length > 0 || value, `nothing to do in: ${item}`);
    if (labels.length === 0) return tablet.openCard(value);
    if (value) return tablet.field(labels[0]).fill(value);
    for (const label of labels) {
      const secret = tablet.field(label).and(tablet.page.locator("[type=password]"));
      // By the words that show on it, which may be fewer than those of its accessible name.
      const button = tablet.page.getByRole("button").filter({ hasText: new RegExp(`^${literal(label)}$`) });
      await button.or(secret).waitFor();
      await ((await secret.count()) > 0 ? secret.fill(PASSWORD) : button.tap());
    }
  }

  async screen({ texts }) {
    const { page } = this.tablets.at(-1);
    for (const text of texts) await page.getByText(text).filter({ visible: true }).first().waitFor();
  }

  picture({ file }) {
    return this.photograph(this.tablets.at(-1), file);
  }

  async #open(url) {
    this.tablets.push(await Tablet.open(this.browser, new URL(url).origin, { viewport: SCREEN }));
    await this.tablets.at(-1).page.goto(url);
  }
}
