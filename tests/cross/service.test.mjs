// Run by cross/check-service: one box's life under a real systemd. Each test goes on from where the last one ended.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { after, before, test } from "node:test";
import { rescueCase, rescues, until } from "../daemon/support/fleet.mjs";
import { BootedSystem } from "./booted.mjs";

const box = new BootedSystem(process.env.XICS_SYSTEM);
before(() => box.boot());
after(() => box.shutDown());

const SETTINGS = "/var/lib/xics/xics.toml";
const APP = "http://127.0.0.1:8080";
const xics = (line) => box.sh(`xics ${line} --data /var/lib/xics`);
const status = () => JSON.parse(xics("status --json"));
const warnsOf = (code) => status().notices.filter((notice) => notice.code === code);
const install = (flags = "") => box.sh(`apt-get install -y -qq ${flags} /root/xics.deb`);
const stateOf = (unit) => [box.property(unit, "UnitFileState"), box.property(unit, "ActiveState")];
const local = (folder, path, flags = "") =>
  box.sh(`curl -sS --fail-with-body --unix-socket ${folder}/xics.sock ${flags} 'http://localhost${path}'`);

function addCase(address, more = {}, folder = "/var/lib/xics") {
  box.write("/root/case.json", JSON.stringify(rescueCase({ address, ...more })));
  return JSON.parse(local(folder, rescues, "--json @/root/case.json")).id;
}

/** Restarts the service with these settings added, and without them again when the test ends. */
function withSettings(t, lines, change = (text) => text) {
  const first = box.read(SETTINGS).toString();
  const apply = (text) => box.sh(`cat >${SETTINGS}; systemctl restart xics`, text);
  t.after(() => apply(first));
  apply(change(first) + lines);
}

function withDropIn(t, lines) {
  const file = "/etc/systemd/system/xics.service.d/test.conf";
  t.after(() => box.sh(`rm ${file}; systemctl daemon-reload; systemctl restart xics`));
  box.write(file, `[Service]\n${lines}\n`);
  box.sh("systemctl daemon-reload; systemctl restart xics");
}

/** Runs a second node of the fleet for the length of `body`, which gets its folder. */
async function withOtherNode(name, body) {
  const folder = `/root/${name}`;
  box.sh(`xics init --name ${name} --fleet fleet.key --data ${folder}`);
  box.sh(`systemd-run -u ${name} -p Type=notify xics serve --data ${folder} --http 127.0.0.1:0 --listen 127.0.0.1:0`);
  try {
    return await body(folder);
  } finally {
    box.sh(`systemctl stop ${name}`);
  }
}

test("a new box shows its code on the screen, and is set up from the app without a restart", async () => {
  install();
  assert.deepEqual([stateOf("xics"), box.sh("ls -A /var/lib/xics")], [["enabled", "active"], ""]);
  const [, code] = await until("the code is on the screen", () => box.console.match(/type the code ([\d-]{14})/));
  assert.ok(box.journal("xics").includes(code));
  assert.match(box.http(`${APP}/`), /<html/);
  const key = box.http(`${APP}/api/setup/key`, { code });
  box.write("/root/fleet.key", key, 0o600);
  const { id } = JSON.parse(box.http(`${APP}/api/setup/enrolment`, { code, key, name: "unit-1" }));
  await until("the box is back", () => box.http(`${APP}/api/setup`)?.includes(id));
  const chief = { account: "chief", password: "a long password" };
  assert.ok(box.http(`${APP}/api/setup/administrator`, { code, ...chief }));
  box.sh(`curl -sf ${APP}/xics-fleet.crt | openssl x509 -inform der -out fleet.pem`);
  const session = box.sh(
    "curl -sSf --cacert fleet.pem --json @- https://127.0.0.1:8443/api/session",
    JSON.stringify(chief),
  );
  assert.equal(JSON.parse(session).role, "admin");
  assert.deepEqual([box.property("xics", "NRestarts"), box.property("xics", "WatchdogUSec")], ["0", "1min"]);
});

test("an inbox and an outbox that are missing are a warning, which goes when they come", async (t) => {
  withDropIn(t, "ReadWritePaths=-/opt/out");
  withSettings(t, 'inbox = "/srv/xics/in"\noutbox = "/opt/out"\n');
  assert.equal(warnsOf("gateway_folder").length, 2);
  addCase("東町", { _pub: true });
  // The one is made where the unit allows it. The other is mounted, where the drop-in found nothing at the start.
  box.sh("install -d -o xics /srv/xics/in; mount --mkdir -t tmpfs -o uid=$(id -u xics) share /opt/out");
  await until("the warnings have gone", () => warnsOf("gateway_folder").length === 0);
  box.sh("cat >/srv/xics/in/places.csv", "name,lat,lon\n公民館,38.2,140.9\n");
  await until("the list is imported", () => box.attempt("test -f /srv/xics/in/done/places.csv").status === 0);
  await until("the case is sent", () => box.sh("ls /opt/out").includes("search_rescue"));
  box.sh("umount /opt/out");
  await until("it warns again", () => warnsOf("gateway_folder")[0]?.folder === "/opt/out");
  assert.equal(box.property("xics", "NRestarts"), "0");
});

test("the node can have ports 80 and 443", (t) => {
  withSettings(t, "", (text) => text.replace(":8080", ":80").replace(":8443", ":443"));
  assert.equal(
    box.sh("curl -sSf http://127.0.0.1/healthz; curl -sSf --cacert fleet.pem https://127.0.0.1/healthz"),
    "ok\nok",
  );
});

for (const folder of ["/var/lib/xics/trace", "/var/tmp/xics-trace"])
  test(`traced messages are found in ${folder}`, async (t) => {
    withSettings(t, `trace-messages = "${folder}"\n`);
    await withOtherNode(`peer-${folder.split("/")[2]}`, async (other) => {
      local(other, "/api/peers", `--json '{"address": "127.0.0.1:7420"}'`);
      await until("a message is there", () => box.attempt(`ls ${folder}/*.zip`).status === 0);
    });
  });

test("a stick is read even if it is write-protected, and is never left mounted", async () => {
  // A container has no USB, so mount's helper for FAT gives it a folder. The unit and its commands are the real ones.
  const helper = '#!/bin/sh\nmount --bind -o "$(cat /root/switch)" /srv/stick "$2"\n';
  box.write("/usr/sbin/mount.vfat", helper, 0o755);
  box.sh("install -d -o xics /srv/stick /srv/stick/xics");
  const id = await withOtherNode("courier", (other) => {
    const added = addCase("西町", {}, other);
    box.sh(`xics pack -o /srv/stick/xics/courier.xics --data ${other}; chown xics /srv/stick/xics/*`);
    return added;
  });
  const plugIn = (position) => box.attempt(`echo ${position} >switch; systemctl start xics-stick@sda1`).status;
  const isMounted = () => box.attempt("grep xics-stick /proc/mounts").status === 0;

  assert.deepEqual([plugIn("ro"), isMounted()], [1, false]);
  assert.match(box.journal("xics-stick@sda1"), /write-protected, so it was only read/);
  assert.match(local("/var/lib/xics", `${rescues}/${id}`), /西町/);
  assert.deepEqual([plugIn("rw"), isMounted(), box.sh("ls /srv/stick/xics")], [0, false, `${status().id}.xics`]);
});

test("the watchdog spares a slow import of photos, and ends a node whose store hangs", async (t) => {
  await withOtherNode("camera", (other) => {
    const id = addCase("南町", {}, other);
    for (let count = 0; count < 60; count++) {
      box.write("/root/photo", randomBytes(20_000));
      local(other, `${rescues}/${id}/attachments?name=${count}.bin`, "--data-binary @/root/photo");
    }
    box.sh(`xics export --layer search_rescue -o /root/photos.zip --data ${other}`);
  });
  withDropIn(t, "WatchdogSec=10\nTimeoutAbortSec=2\nLimitCORE=0");
  const slowDown = (delay) => {
    const flags = `-f -o /dev/null -e trace=fsync,fdatasync -e inject=fsync,fdatasync:delay_enter=${delay}`;
    const pid = box.property("xics", "MainPID");
    box.sh(`systemd-run --collect -u slow-card-${delay} strace ${flags} -p ${pid}`);
    return until("the card is slow", () => /TracerPid:\s+[1-9]/.test(box.sh(`cat /proc/${pid}/status`)));
  };

  await slowDown("200ms");
  const start = Date.now();
  assert.equal(JSON.parse(xics("import /root/photos.zip --json")).created, 1);
  assert.ok(Date.now() - start > 20_000, "the import was too quick to show anything");
  assert.equal(box.property("xics", "NRestarts"), "0");
  box.sh("systemctl stop slow-card-200ms");

  await slowDown("30s");
  box.attempt(`curl -s -m 1 --unix-socket /var/lib/xics/xics.sock --json @/root/case.json http://localhost${rescues}`);
  await until("systemd has ended it", () => {
    box.http(`${APP}/api/setup`);
    return box.journal("xics").includes("Watchdog timeout");
  });
  await until("it serves again", () => box.property("xics", "NRestarts") === "1" && box.http(`${APP}/healthz`));
});

/** Joins the hotspot's bridge by a cable, as a tablet would by radio, and opens the app by its name. */
async function tabletOpensTheApp() {
  await until("the hotspot is up", () => box.sh("ss -Hlun 'sport = :53'").includes("10.77.0.1"));
  box.write(
    "/root/dhcp-hook",
    `#!/bin/sh\n[ "$1" = bound ] || exit 0\nip address replace "$ip/$mask" dev "$interface"
    ip route replace default via "$router"; echo "nameserver $dns" >/etc/resolv.conf\n`,
    0o755,
  );
  box.write("/etc/netns/tablet/resolv.conf", "");
  box.sh(`ip netns add tablet; ip link add air type veth peer name wlan0 netns tablet
    ip link set air master xics0 up; ip -n tablet link set wlan0 up
    ip netns exec tablet udhcpc -i wlan0 -f -q -n -t 30 -T 1 -s /root/dhcp-hook`);
  const answers = box.sh(`ip netns exec tablet curl -sSf -m 30 http://xics.internal/healthz
    ip netns exec tablet curl -sSf -m 30 --cacert fleet.pem https://xics.internal/healthz
    ip link delete air; ip netns delete tablet`);
  assert.equal(answers, "ok\nok");
}

test("the hotspot waits for its radio, serves a tablet, and comes back with the box", async () => {
  // There is no radio, so hostapd reads its real settings with no driver, and fails as it would without the interface.
  const hostapd = `#!/bin/sh\nip link show wlan0 || exit\nsed 's/^driver=.*/driver=none/' "$1" >/tmp/hostapd.conf
    exec /usr/sbin/hostapd /tmp/hostapd.conf\n`;
  box.write("/usr/local/sbin/hostapd", hostapd, 0o755);
  const plugInRadio = () => box.sh("ip link add wlan0 type veth peer name unused");
  plugInRadio();
  assert.doesNotMatch(box.sh("xics-hotspot on wlan0 --name rescue 2>&1", "a passphrase\n"), /Warning/);
  await tabletOpensTheApp();

  await box.shutDown();
  await box.boot();
  assert.deepEqual([stateOf("xics"), status().name], [["enabled", "active"], "unit-1"]);
  await until("it has tried without a radio", () => box.property("xics-hotspot", "SubState") === "auto-restart");
  plugInRadio();
  await tabletOpensTheApp();
});

test("after a reinstall the node and the hotspot run, unless someone had turned them off", async () => {
  const { digest } = status();
  const both = () => [stateOf("xics"), stateOf("xics-hotspot")].flat().join();
  for (const before of ["systemctl stop xics", "apt-get remove -y xics"]) {
    box.sh(before);
    install("--reinstall");
    assert.deepEqual([both(), status().digest], ["enabled,active,enabled,active", digest], before);
  }
  await tabletOpensTheApp();

  box.sh("xics-hotspot off; systemctl disable --now xics");
  assert.notEqual(box.attempt("ip link show xics0").status, 0);
  install("--reinstall");
  assert.equal(both(), "disabled,inactive,disabled,inactive");

  for (const removal of ["remove", "purge"]) {
    box.sh(`systemctl disable --now xics; apt-get ${removal} -y xics`);
    install();
    assert.deepEqual([both(), status().digest], ["enabled,active,disabled,inactive", digest], removal);
  }
  box.sh("apt-get purge -y xics");
  assert.equal(box.sh("find /etc/systemd -name 'xics*.service'; ls /var/lib/xics/node.key"), "/var/lib/xics/node.key");
});
