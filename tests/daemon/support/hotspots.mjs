// Boxes that run the shipped hotspot, and one tablet, each in a network namespace that leads nowhere else.
// There is no radio: hostapd reads its real settings with its driver replaced by `none`, and a veth pair stands for the air.
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, mkdirSync, readFileSync } from "node:fs";
import { codeOf } from "./first-run.mjs";
import { must, program, root, run, until } from "./fleet.mjs";

const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;
const ip = (line) => must("ip", line.split(" "), { env: { PATH } });

export class Hotspots {
  #prefix = `xics-${randomBytes(3).toString("hex")}`;
  #namespaces = [];
  #processes = [];
  #air;

  constructor(fleet) {
    this.fleet = fleet;
    mkdirSync(fleet.path("bin"));
    const hostapd = must("which", ["hostapd"], { env: { PATH } }).out.trim();
    this.#script("bin/hostapd", `sed 's/^driver=nl80211$/driver=none/' "$1" >"$1.none"\nexec ${hostapd} "$1.none"`);
    // A minimal Debian lacks this program.
    this.#script("bin/kill", "exit 127");
    this.#script("bin/systemctl", `echo "$*" >>${fleet.path("systemctl.log")}`);
    this.tablet = this.#air = this.#namespace("tablet");
    ip(`-n ${this.tablet} link add wlan0 type veth peer name air`);
    ip(`-n ${this.tablet} link set wlan0 addrgenmode none`);
    ip(`-n ${this.tablet} link set wlan0 up`);
    // The tablet's resolver is the one that DHCP names, and the machine's own stays as it is.
    const resolver = fleet.file("resolv.conf", "");
    this.onTablet = this.#script(
      "on-tablet",
      `exec ip netns exec ${this.tablet} sh -c 'mount --bind ${resolver} /etc/resolv.conf && exec "$@"' sh "$@"`,
    );
    this.dhcpHook = this.#script(
      "dhcp-hook",
      `[ "$1" = bound ] || exit 0
      ip address replace "$ip/$mask" dev "$interface"; ip route replace default via "$router"
      echo "nameserver $dns" >${resolver}; echo "$ip/$mask $router $dns"`,
    );
  }

  /** A box with an interface wlan0, started as its service does and enrolled as the app does. So it has no flags. */
  async box(name) {
    const node = this.fleet.adopt(name);
    node.namespace = this.#namespace(name);
    ip(`-n ${node.namespace} link add wlan0 type veth peer name unused`);
    const daemon = this.#start(node, [program, "serve", "--data", node.data, "--setup"]);
    const input = JSON.stringify({ code: await codeOf(daemon), key: readFileSync(this.fleet.key, "utf8"), name });
    const curl = ["curl", "-sf", "--noproxy", "*", "--json", "@-", "http://127.0.0.1:8080/api/setup/enrolment"];
    must("ip", ["netns", "exec", node.namespace, ...curl], { env: { PATH }, input });
    await until(`${name} serves`, () => daemon.log.includes(`${name} serves http://0.0.0.0:8080`));
    return Object.assign(node, { url: "http://localhost", socketPath: `${node.data}/xics.sock` });
  }

  /** Types a line of xics-hotspot at the box's prompt. */
  command(node, args, input) {
    return run("ip", ["netns", "exec", node.namespace, "xics-hotspot", ...args], { env: this.#env(node), input });
  }

  /** Runs the unit's own command. The result has its `log`, and `stop`. */
  async startUnit(node) {
    const command = readFileSync(`${root}/systemd/xics-hotspot.service`, "utf8").match(/^ExecStart=(.*)/m)[1];
    const unit = this.#start(node, command.split(" "));
    await until("the hotspot is up", () => {
      if (unit.exitCode !== null) throw new Error(unit.log);
      return unit.log.includes("AP-ENABLED") && unit.log.includes("DHCP, IP range");
    });
    return unit;
  }

  /** From now on hostapd fails at once, while dnsmasq is still too early in its start to hear a signal. */
  loseRadio() {
    const dnsmasq = must("which", ["dnsmasq"], { env: { PATH } }).out.trim();
    this.#script("bin/dnsmasq", `trap '' TERM; sleep 1; exec env --default-signal ${dnsmasq} "$@"`);
    this.#script("bin/hostapd", "sleep 0.3; exit 1");
  }

  /** Puts the tablet in range of that box alone, or of none. */
  walkTo(node) {
    const next = node?.namespace ?? this.tablet;
    ip(`-n ${this.#air} link set air netns ${next}`);
    this.#air = next;
    if (node) ip(`-n ${next} link set air master xics0 up`);
  }

  /** Asks for a new lease, and gives the address, the router and the DNS server. */
  lease() {
    ip(`-n ${this.tablet} address flush dev wlan0`);
    const flags = ["-i", "wlan0", "-f", "-q", "-n", "-t", "30", "-T", "1", "-s", this.dhcpHook];
    return must(this.onTablet, ["udhcpc", ...flags], { env: { PATH } })
      .out.trim()
      .split(" ");
  }

  linksOf(node) {
    return ip(`-n ${node.namespace} -brief link`).out;
  }

  async close() {
    await Promise.all(this.#processes.map((each) => each.stop()));
    for (const name of this.#namespaces) ip(`netns del ${name}`);
  }

  #env(node) {
    const settings = this.fleet.path(`${node.name}-hotspot`);
    return { PATH: `${this.fleet.path("bin")}:${root}/systemd:${PATH}`, CONFIGURATION_DIRECTORY: settings };
  }

  #start(node, command) {
    const child = spawn("ip", ["netns", "exec", node.namespace, ...command], { env: this.#env(node) });
    const exited = once(child, "exit");
    child.log = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (child.log += text));
    child.stop = async () => {
      child.kill();
      return (await exited)[0];
    };
    this.#processes.push(child);
    return child;
  }

  #namespace(name) {
    const full = `${this.#prefix}-${name}`;
    ip(`netns add ${full}`);
    this.#namespaces.push(full);
    ip(`-n ${full} link set lo up`);
    return full;
  }

  #script(name, text) {
    const file = this.fleet.file(name, `#!/bin/sh\nPATH=$PATH:/usr/sbin:/sbin\n${text}\n`);
    chmodSync(file, 0o755);
    return file;
  }
}
