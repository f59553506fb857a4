import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "node:tls";
import jsQR from "jsqr";
import { nginxBefore } from "../support/nginx.mjs";
import { launch, scenarios, Tablet } from "./support/browser.mjs";
import { addCase, eventually, items, portOf } from "./support/nodes.mjs";

const scenario = scenarios();
const HTTPS = ["--https", "127.0.0.1:0"];
const DAY = 86_400_000;

async function fleetCertificate(node) {
  return new X509Certificate((await node.call("GET", "/xics-fleet.crt", undefined, {})).bytes);
}

async function httpsAddress(node) {
  return (await node.status()).addresses.https;
}

async function handshake(node, authority) {
  const socket = connect({
    host: "127.0.0.1",
    port: portOf(await httpsAddress(node)),
    ca: authority.toString(),
    rejectUnauthorized: false,
  });
  await once(socket, "secureConnect");
  const { valid_from, valid_to } = socket.getPeerCertificate();
  socket.destroy();
  return { trusted: socket.authorized, from: Date.parse(valid_from), to: Date.parse(valid_to) };
}

/** A Chromium whose user has installed the certificate, as a tablet's would. */
function launchTrusting(certificate, home) {
  const store = join(home, ".pki", "nssdb");
  mkdirSync(store, { recursive: true });
  execFileSync("certutil", ["-d", `sql:${store}`, "-N", "--empty-password"]);
  execFileSync("certutil", ["-d", `sql:${store}`, "-A", "-a", "-n", "xics", "-t", "C,,"], {
    input: certificate.toString(),
  });
  return launch({ env: { ...process.env, HOME: home } });
}

scenario(
  "a certificate from one box lets a tablet use another, with location and starting out of range",
  async ({ fleet, box, link, tablet }) => {
    const [post, unit] = [await fleet.start("post", ...HTTPS), await box("unit-1", ...HTTPS)];
    await addCase(unit, { address: "港町1-2" });
    const browser = await launchTrusting(await fleetCertificate(post), fleet.folder);
    try {
      const wifi = await link(await httpsAddress(unit));
      const geolocation = { longitude: 140.925, latitude: 38.264, accuracy: 8 };
      const field = await tablet(wifi, {
        browser,
        origin: `https://xics.internal:${portOf(wifi.url)}`,
        geolocation,
        permissions: ["geolocation"],
      });
      await field.visit();
      await field.field("この端末の位置を共有する").check();
      const copied = field.page.waitForResponse(/search_rescue\/items\?detail/);
      await field.signIn("editor", "第1小隊");
      await (await copied).finished();
      await eventually(
        async () => (await items(unit, "device_position")).map(({ geometry }) => geometry.coordinates),
        [[140.925, 38.264]],
      );
      assert.deepEqual(
        (await field.context.cookies()).map(({ secure, httpOnly }) => secure && httpOnly),
        [true],
      );
      await field.page.waitForFunction(() => navigator.serviceWorker.controller);
      // The Secure cookie must not keep the same browser from falling back to plain HTTP.
      const plain = await field.context.newPage();
      field.origins.push(unit.url.replace("127.0.0.1", "xics.internal"));
      await Object.assign(new Tablet(), { page: plain, origin: field.origins[1] }).signIn("viewer", "連絡員");
      await plain.close();

      wifi.cut();
      await field.tap("捜索・救出を登録");
      await field.tap("現在地に置く");
      await field.sees("54S VH", field.page.locator(".sketch-bar"));
      await field.tap("火災");
      await field.tap("なし");
      await field.field("住所").fill("港町3-4");
      await field.tap("保存");
      await field.tap("閉じる", field.card);
      await field.page.reload();
      await field.sees("圏外です");
      await field.lists(["港町3-4", "港町1-2"]);
      await field.tap("印刷");
      await field.button("印刷する").waitFor();
      await field.tap("戻る");
      wifi.mend();
      const placed = async () =>
        (await items(unit, "search_rescue")).find(({ properties }) => properties.address === "港町3-4").geometry
          .coordinates;
      await eventually(placed, [140.925, 38.264]);
    } finally {
      await browser.close();
    }
  },
);

scenario("the box renews its certificate by itself, never for more than 825 days", async ({ fleet }) => {
  const post = await fleet.start("post", ...HTTPS);
  const authority = await fleetCertificate(post);
  const first = await handshake(post, authority);
  assert.ok(first.trusted);
  const later = first.to + 100 * DAY;
  await post.call("PUT", "/api/time", { time: new Date(later).toISOString() });
  const renewed = await handshake(post, authority);
  assert.ok(renewed.from < later && renewed.to > later + 365 * DAY);
  for (const { from, to } of [first, renewed]) assert.ok(to - from < 825 * DAY);
  await post.call("DELETE", "/api/time");
  assert.ok((await handshake(post, authority)).trusted);
});

scenario(
  "a box whose clock stood still in storage is trusted: at once for two years, and then after reloads",
  async ({ fleet }) => {
    const post = await fleet.start("post", ...HTTPS);
    const authority = fleet.file("fleet.pem", (await fleetCertificate(post)).toString());
    const url = `https://${await httpsAddress(post)}/healthz`;
    const triesOf = (from, days) => {
      const curl = ["curl", "-s", "--noproxy", "*", "--interface", from, "--cacert", authority, url];
      for (let tries = 1; tries <= 12; tries++)
        if (spawnSync("faketime", ["-f", `${days}d`, ...curl]).status === 0) return tries;
      return "never";
    };
    assert.deepEqual(
      [triesOf("127.0.0.2", "+460"), triesOf("127.0.0.2", "+730"), triesOf("127.0.0.2", "-30")],
      [1, 1, 1],
    );
    assert.deepEqual([triesOf("127.0.0.3", "+1100"), triesOf("127.0.0.3", "+1100")], [7, 1]);
    assert.deepEqual(
      [triesOf("127.0.0.4", "+3650"), triesOf("127.0.0.5", "-365"), triesOf("127.0.0.6", "+0")],
      [11, 9, 1],
    );
  },
);

scenario(
  "Chromium gets through to a box whose clock is years out, and can still tap past a warning",
  async ({ fleet }) => {
    const [post, unit] = [await fleet.start("post", ...HTTPS), await fleet.start("unit", ...HTTPS)];
    await post.call("PUT", "/api/time", { time: new Date(Date.now() + 500 * DAY).toISOString() });
    const opens = async (page, node) => {
      const url = `https://xics.internal:${portOf(await httpsAddress(node))}/healthz`;
      // The warning's page comes after the failure, and would interrupt the next try.
      const [, answer] = await Promise.all([page.waitForEvent("load"), page.goto(url).catch(() => null)]);
      return answer !== null;
    };
    const trusting = await launchTrusting(await fleetCertificate(post), fleet.folder);
    try {
      const page = await trusting.newPage();
      let loads = 1;
      while (!(await opens(page, post))) assert.ok(++loads < 30);
      assert.ok(loads > 1);
    } finally {
      await trusting.close();
    }
    const stranger = await launch();
    try {
      const page = await stranger.newPage();
      assert.ok(!(await opens(page, unit)));
      await page.click("#details-button");
      await page.click("#proceed-link");
      await page.getByText("ok", { exact: true }).waitFor();
    } finally {
      await stranger.close();
    }
  },
);

scenario("a box's authority can vouch for private names only, and a lost one is made again", async ({ fleet }) => {
  const post = await fleet.start("post", ...HTTPS);
  const [root, authority, leaf] = [
    join(fleet.folder, "root.pem"),
    join(post.data, "https-authority.pem"),
    join(fleet.folder, "leaf.pem"),
  ];
  writeFileSync(root, (await fleetCertificate(post)).toString());
  const verdictOn = (name) => {
    const claim = [
      "-subj",
      "/CN=a server",
      "-addext",
      `subjectAltName=${name}`,
      "-addext",
      "basicConstraints=CA:FALSE",
    ];
    execFileSync("openssl", ["req", "-x509", "-key", authority, "-CA", authority, "-out", leaf, ...claim], {
      stdio: "pipe",
    });
    const { stdout, stderr } = spawnSync("openssl", ["verify", "-CAfile", root, "-untrusted", authority, leaf], {
      encoding: "utf8",
    });
    return stdout + stderr;
  };
  for (const name of ["DNS:box.local", "IP:192.168.10.1"]) assert.match(verdictOn(name), /: OK/);
  for (const name of ["DNS:www.example.com", "IP:192.0.2.1", "IP:2001:db8::1"])
    assert.match(verdictOn(name), /permitted subtree violation/);

  await post.stop();
  rmSync(authority);
  const refused = post.attempt(["serve", "--http", "127.0.0.1:0", "--listen", "127.0.0.1:0", ...HTTPS]);
  assert.equal(refused.status, 1);
  assert.match(refused.err, /xics fleet certify/);
  post.cli(["fleet", "certify", "--fleet", fleet.key]);
  assert.match(verdictOn("DNS:box.local"), /: OK/);
});

scenario("the join page needs no sign-in, and its QR codes read as the box's addresses", async ({ box, tablet }) => {
  const post = await box("post", ...HTTPS);
  const visitor = await tablet(post);
  await visitor.visit();
  await visitor.tap("端末を追加する");
  await visitor.sees((await fleetCertificate(post)).fingerprint256);
  const read = [];
  for (const code of await visitor.page.locator(".qr svg").all()) {
    const pixels = await visitor.page.evaluate(
      async (png) => {
        const picture = await createImageBitmap(new Blob([Uint8Array.from(atob(png), (char) => char.charCodeAt(0))]));
        const context = new OffscreenCanvas(160, 160).getContext("2d");
        context.drawImage(picture, 0, 0, 160, 160);
        return context.getImageData(0, 0, 160, 160).data.join();
      },
      (await code.screenshot()).toString("base64"),
    );
    read.push(jsQR(Uint8ClampedArray.from(pixels.split(",")), 160, 160).data);
  }
  assert.deepEqual(read, [
    `http://box.internal:${portOf(post.url)}/`,
    `https://box.internal:${portOf(await httpsAddress(post))}/`,
  ]);
});

scenario(
  "behind nginx the app signs in, hears of a new case, and offers only the proxy's address",
  async ({ fleet, box, tablet }) => {
    const hub = await box("hub", "--trusted-proxy", "127.0.0.1");
    const nginx = await nginxBefore(fleet, hub);
    try {
      const origin = `https://hub.internal:${nginx.port}`;
      const desk = await tablet(hub, { origin, ignoreHTTPSErrors: true, serviceWorkers: "block" });
      await desk.visit();
      await desk.tap("端末を追加する");
      await eventually(() => desk.page.locator(".qr a").allTextContents(), [`${origin}/`]);
      await desk.signIn("viewer", "指揮所");
      await desk.mapShows(0);
      await addCase(hub, { address: "東町" });
      await desk.mapShows(1);
    } finally {
      await nginx.stop();
    }
  },
);
