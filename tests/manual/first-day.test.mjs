// The first-day pages, run as they are written. Four things are not the real ones: apt, mount and systemctl
// (support/stand-ins/), and sudo (support/station.mjs). journalctl, lsblk and su, which only remedies name, are not run.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { shippedPhrases } from "../../daemon/web/phrases.mjs";
import { until } from "../daemon/support/fleet.mjs";
import { BOXES, PAGES, readPage } from "./support/page.mjs";
import { Station, whyNoBoxes } from "./support/station.mjs";
import { typeLine, Walk } from "./support/walk.mjs";

const needsBoxes = { skip: whyNoBoxes() };
const atPrompts = ({ steps }) => steps.filter(({ kind }) => kind === "commands" || kind === "answer");

function stationFor(t, { addresses }) {
  const station = new Station();
  t.after(() => station.close());
  return station.open(addresses);
}

test("both languages give the same commands, answers and remedies", () => {
  const [en, ja] = [readPage("en"), readPage("ja")];
  assert.deepEqual(atPrompts(ja), atPrompts(en));
  assert.deepEqual([ja.remedies, ja.complaints], [en.remedies, en.complaints]);
});

for (const [language, path] of Object.entries(PAGES)) {
  test(`every label in ${path} is either met on the walk or a phrase of the app`, () => {
    const { steps, labels } = readPage(language);
    const met = steps.flatMap((step) => step.labels ?? step.texts ?? []);
    const phrases = Object.values(shippedPhrases[language]);
    assert.deepEqual(
      labels.filter((label) => !met.includes(label) && !phrases.includes(label)),
      [],
    );
  });

  test(`${path} leads from two bare boxes to a rescue case on both`, needsBoxes, async (t) => {
    const page = readPage(language);
    const station = await stationFor(t, page);
    const browser = await station.browser();
    try {
      const walk = new Walk(station, browser);
      await walk.follow(page.steps);

      const [key, spareKey] = [station.stick, station.spareStick].map((stick) =>
        readFileSync(join(stick, "fleet.key")),
      );
      assert.deepEqual(spareKey, key);
      const toExcel = "sudo xics export --data /var/lib/xics --layer shelter --format xlsx -o -";
      for (const box of BOXES) assert.match(typeLine(station, box, toExcel), /^PK/);

      const casesOn = (box) => {
        const line = "sudo xics export --data /var/lib/xics --mode drill --layer search_rescue --format geojson -o -";
        return JSON.parse(typeLine(station, box, `${line} 2>/dev/null`)).features;
      };
      const [cases, others] = BOXES.map(casesOn);
      assert.deepEqual(others, cases);
      assert.deepEqual(
        cases.map(({ geometry, properties }) => [geometry.coordinates, properties.phenomenon, properties.hazard]),
        [[[140.92244, 38.26276], "倒壊", "障害物"]],
      );
      assert.deepEqual(
        walk.tablets.map(({ origin }) => new URL(origin).hostname),
        [page.addresses["unit-1"], page.addresses.post],
      );
      for (const tablet of walk.tablets) {
        await tablet.sees(cases[0].properties.address, tablet.card);
        assert.deepEqual(tablet.faults, []);
      }
    } finally {
      await browser.close();
    }
  });
}

test("each mistake that the pages foresee gives the words they quote, and the remedies work", needsBoxes, async (t) => {
  const page = readPage("en");
  const station = await stationFor(t, page);
  const [install] = page.steps;
  const lines = page.steps.flatMap((step) => step.lines ?? []);
  const line = (words) => lines.find((each) => each.includes(words));
  const [status, enrolUnit, addPeer] = ["status", "--name unit-1", "peer add"].map(line);
  const [quoted, remedies] = [new Set(page.complaints), new Set(page.remedies)];
  const type = (box, ...typed) => typed.map((each) => typeLine(station, box, each));
  const provoke = async (words, box, typed) => {
    assert.ok(quoted.delete(words), `the page no longer quotes “${words}”`);
    await until(`${typed} says “${words}”`, () => station.type(box, typed).out.includes(words), 30_000);
  };
  const remedy = (words) => {
    const found = [...remedies].find((each) => each.endsWith(words) || each.includes(`xics ${words} `));
    assert.ok(remedies.delete(found), `the page has no remedy with ${words}`);
    return found;
  };
  const wrongAddress = (typed) => typed.replace(/\d+:7420/, "99:7420");

  for (const box of BOXES) type(box, ...install.lines);
  type("post", line("mount /dev"), line("fleet new"), line("--name post"));
  await provoke("already exists", "post", line("fleet new"));
  await provoke("already holds a node", "post", line("--name post"));
  await provoke("not running", "post", status);
  type("post", line("systemctl"));
  await provoke("running at http://127.0.0.1", "post", status);

  await provoke("holds no node", "unit-1", status);
  await provoke("cannot read /mnt/fleet.key", "unit-1", enrolUnit);
  const enrolAlone = enrolUnit.replace(/ --fleet \S+/, "");
  await provoke("the first of a new fleet", "unit-1", enrolAlone);
  type(
    "unit-1",
    remedy("/fleet.key"),
    enrolAlone,
    line("xics.toml"),
    line("systemctl"),
    addPeer,
    wrongAddress(addPeer),
  );
  await provoke("Connection refused", "unit-1", status);
  await provoke("No route to host", "unit-1", status);
  type("unit-1", wrongAddress(remedy("peer remove")));
  type("post", line("xics.toml"), line("systemctl"));
  await provoke("belongs to another fleet", "unit-1", status);

  type("unit-1", remedy("/node.key"), line("mount /dev"), enrolUnit, line("systemctl"));
  await until("the boxes are linked", () => /post +connected +in step/.test(type("unit-1", status)[0]), 30_000);
  assert.doesNotMatch(type("unit-1", status)[0], /not reached/);
  const nowInJapan = new Date().toLocaleString("sv", { timeZone: "Asia/Tokyo" }).slice(0, 16);
  type("post", remedy("umount /mnt"), remedy("user add"), remedy("time set").replace("YYYY-MM-DD HH:MM", nowInJapan));
  assert.deepEqual([...quoted, ...remedies], ["sudo journalctl -u xics -n 20"]);
});
