// The shipped hotspot, with real dnsmasq, nftables and a DHCP client, and a tablet that walks between two of them.
import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { test } from "node:test";
import { whyNoNamespaces } from "../support/airwaves.mjs";
import { Fleet, must, root, run } from "../support/fleet.mjs";
import { Hotspots } from "../support/hotspots.mjs";
import { launch, Tablet } from "./support/browser.mjs";
import { addAccounts, addCase, eventually, items } from "./support/nodes.mjs";

const needsNamespaces = { skip: whyNoNamespaces() };
const PASSPHRASE = 'four $words "long" #1\n';

function hotspotsFor(t) {
  const fleet = new Fleet();
  const hotspots = new Hotspots(fleet);
  t.after(() => hotspots.close().then(() => fleet.close()));
  return hotspots;
}

async function boxWithHotspot(hotspots, name) {
  const node = await hotspots.box(name);
  const { status, err } = hotspots.command(node, ["on", "wlan0", "--name", "救助隊"], PASSPHRASE);
  assert.deepEqual([status, /Warning/.test(err)], [0, false], err);
  node.unit = await hotspots.startUnit(node);
  return node;
}

const certificateOf = async (node) => String(new X509Certificate((await node.call("GET", "/xics-fleet.crt")).bytes));

test("the hotspot gives a lease, one name, a certificate for it, and answers to probes", needsNamespaces, async (t) => {
  const hotspots = hotspotsFor(t);
  const { fleet } = hotspots;
  const [east, west] = await Promise.all(["east", "west"].map((name) => boxWithHotspot(hotspots, name)));
  const authority = fleet.file("fleet.pem", await certificateOf(east));
  const curl = (url) =>
    run(hotspots.onTablet, ["curl", "-s", "--noproxy", "*", "--cacert", authority, "-w", "%{http_code}", url]);
  const leases = [];
  for (const node of [east, west]) {
    hotspots.walkTo(node);
    leases.push(hotspots.lease());
    assert.equal(curl("https://xics.internal/healthz").out, "ok\n200");
    assert.match(curl("http://xics.internal/api/setup").out, new RegExp((await node.status()).id));
  }
  assert.match(leases[0].join(" "), /^10\.77\.\d+\.\d+\/16 10\.77\.0\.1 10\.77\.0\.1$/);
  assert.deepEqual(leases[1], leases[0]);

  for (const [url, answer] of [
    ["connectivitycheck.gstatic.com/generate_204", /^204$/],
    ["captive.apple.com/hotspot-detect.html", /<TITLE>Success<\/TITLE>.*<BODY>Success<\/BODY>.*\n200$/],
    ["www.msftconnecttest.com/connecttest.txt", /^Microsoft Connect Test200$/],
    ["www.msftncsi.com/ncsi.txt", /^Microsoft NCSI200$/],
  ])
    assert.match(curl(`http://${url}`).out, answer);
  const addressOf = (name) => run(hotspots.onTablet, ["getent", "ahostsv4", name]).out.split(" ")[0];
  assert.deepEqual(["connectivitycheck.gstatic.com", "dns.msftncsi.com", "other.invalid"].map(addressOf), [
    "203.0.113.1",
    "131.107.255.255",
    "",
  ]);

  const settings = fleet.path("west-hotspot/hostapd.conf");
  assert.ok(readFileSync(settings, "utf8").endsWith(`wpa_passphrase=${PASSPHRASE}`));
  assert.equal(statSync(settings).mode & 0o777, 0o600);
  assert.equal(await west.unit.stop(), 0);
  assert.doesNotMatch(hotspots.linksOf(west), /xics0/);
  assert.equal((await west.get("/api/join")).hotspot, undefined);
  hotspots.command(west, ["off"]);
  assert.match(readFileSync(fleet.path("systemctl.log"), "utf8"), /^enable xics-hotspot.*^disable --now /ms);
});

test("without its radio the hotspot ends and tidies up, so that systemd tries again", needsNamespaces, async (t) => {
  const hotspots = hotspotsFor(t);
  const node = await hotspots.box("east");
  assert.equal(hotspots.command(node, ["on", "wlan0"], PASSPHRASE).status, 0);
  hotspots.loseRadio();
  const { status, err } = hotspots.command(node, ["run"]);
  assert.deepEqual([status, /has ended/.test(err), /xics0/.test(hotspots.linksOf(node))], [1, true, false], err);
});

test("a mistake in turning the hotspot on is named, and changes nothing", needsNamespaces, async (t) => {
  const hotspots = hotspotsFor(t);
  const node = await hotspots.box("post");
  for (const [args, input, words] of [
    [["on"], PASSPHRASE, /xics-hotspot on INTERFACE/],
    [["on", "wlan9"], PASSPHRASE, /no interface wlan9/],
    [["on", "wlan0"], "short\n", /8 to 63/],
    [["on", "wlan0"], "あいことばです\n", /ASCII/],
    [["on", "wlan0", "--name", "隊".repeat(11)], PASSPHRASE, /32 bytes/],
    [["on", "wlan0", "--country", "JP\nwpa=0"], PASSPHRASE, /two capitals/],
    [["on", "wlan0", "--channel", "14"], PASSPHRASE, /1 to 13/],
    [["run"], "", /has not been set up/],
  ]) {
    const { status, err } = hotspots.command(node, args, input);
    assert.notEqual(status, 0);
    assert.match(err, words);
  }
  assert.ok(!existsSync(hotspots.fleet.path("post-hotspot")));
  const checked = run("systemd-analyze", ["verify", "--man=no", `${root}/systemd/xics-hotspot.service`]);
  assert.doesNotMatch(checked.err, /xics-hotspot\.service:\d+/);
});

async function browserOnTablet({ fleet, onTablet }, certificate) {
  const store = `sql:${fleet.path(".pki/nssdb")}`;
  mkdirSync(fleet.path(".pki/nssdb"), { recursive: true });
  must("certutil", ["-d", store, "-N", "--empty-password"]);
  must("certutil", ["-d", store, "-A", "-a", "-n", "xics", "-t", "C,,"], { input: certificate });
  // Of two flags with one name the last counts, so names are looked up at the box.
  const command = `${onTablet} "${process.env.XICS_CHROMIUM ?? "chromium"}" "$@" --host-resolver-rules=`;
  const executablePath = fleet.file("chromium-on-tablet", `#!/bin/sh\nexec ${command}\n`);
  chmodSync(executablePath, 0o755);
  return launch({ executablePath, env: { ...process.env, HOME: fleet.folder } });
}

test("a tablet walks to a box that knows neither its account nor its case", needsNamespaces, async (t) => {
  const hotspots = hotspotsFor(t);
  const [east, west] = await Promise.all(["east", "west"].map((name) => boxWithHotspot(hotspots, name)));
  await addAccounts(east);
  const item = await addCase(east, { address: "港町1-2" });
  hotspots.walkTo(east);
  hotspots.lease();
  const browser = await browserOnTablet(hotspots, await certificateOf(east));
  try {
    const field = await Tablet.open(browser, "https://xics.internal");
    await field.signIn("editor", "第1小隊");
    await field.page.waitForFunction(() => localStorage["xics.pass"].length > 2);
    await field.openCard("港町1-2");
    hotspots.walkTo(null);
    await field.sees("圏外です");
    await field.tap("編集");
    await field.field("住所").fill("港町1-3");
    await field.tap("保存");

    hotspots.walkTo(west);
    const addresses = async (node) => (await items(node, "search_rescue")).map(({ properties }) => properties.address);
    await eventually(() => addresses(west), ["港町1-3"]);
    await field.sees("west");
    await field.visit({ page: "join" });
    await eventually(
      () => field.page.locator(".qr a").allTextContents(),
      ["http://xics.internal/", "https://xics.internal/"],
    );
    await east.call("POST", "/api/bundle", (await west.call("GET", "/api/bundle")).bytes);
    assert.deepEqual(await addresses(east), ["港町1-3"]);
    assert.equal((await east.get(`${item}/history`)).revisions.at(-1).author, "第1小隊");
    assert.deepEqual([(await east.get("/api/live/conflicts")).conflicts, field.faults], [[], []]);
  } finally {
    await browser.close();
  }
});
