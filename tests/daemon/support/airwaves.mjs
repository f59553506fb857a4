// Boxes in network namespaces of their own, on one bridge whose nftables rules say who is in range of whom.
import { randomBytes } from "node:crypto";
import { must, run } from "./fleet.mjs";

const withSbin = { env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` } };
const ip = (line) => must("ip", line.split(" "), withSbin);

/** Why namespaces cannot be used here, or false. */
export function whyNoNamespaces() {
  const name = `xics-probe-${randomBytes(3).toString("hex")}`;
  const tried = run("ip", ["netns", "add", name], withSbin);
  if (tried.status !== 0) return `network namespaces are not allowed here: ${tried.err.trim()}`;
  ip(`netns del ${name}`);
  return false;
}

export class Airwaves {
  prefix = `xics-${randomBytes(3).toString("hex")}`;
  air = `${this.prefix}-air`;
  boxes = [];

  constructor(fleet) {
    this.fleet = fleet;
    ip(`netns add ${this.air}`);
    ip(`-n ${this.air} link add air type bridge`);
    ip(`-n ${this.air} link set air up`);
  }

  /** Starts a daemon with `--mesh radio0`, which does not exist until plugIn. */
  async box(name, ...flags) {
    const node = this.fleet.node(name);
    node.number = this.boxes.push(node);
    node.namespace = `${this.prefix}-${node.number}`;
    node.port = `port${node.number}`;
    ip(`netns add ${node.namespace}`);
    ip(`-n ${node.namespace} link set lo up`);
    node.wrapper = ["ip", "netns", "exec", node.namespace];
    node.env = { PATH: withSbin.env.PATH };
    await node.start("--mesh", "radio0", ...flags);
    // Its HTTP port is out of reach in there, so requests go through the socket in its folder.
    node.socketPath = `${node.data}/xics.sock`;
    return node;
  }

  /** With an IPv6 link-local address alone, or with an IPv4 address alone. */
  plugIn(node, ipv4) {
    ip(`-n ${this.air} link add ${node.port} type veth peer name radio0 netns ${node.namespace}`);
    const setting = ipv4 ? "disable_ipv6=1" : "accept_dad=0";
    ip(`netns exec ${node.namespace} sysctl -qw net.ipv6.conf.radio0.${setting}`);
    if (ipv4) this.setAddress(node, ipv4);
    ip(`-n ${this.air} link set ${node.port} master air up`);
    ip(`-n ${node.namespace} link set radio0 up`);
  }

  unplug(node) {
    ip(`-n ${this.air} link del ${node.port}`);
  }

  setAddress(node, ipv4) {
    ip(`-n ${node.namespace} -4 address flush dev radio0`);
    ip(`-n ${node.namespace} address add ${ipv4}/24 dev radio0`);
  }

  /** Only boxes within one group hear each other, and `loss` per cent of their packets vanish. */
  arrange(groups, loss = 0) {
    const rules = groups.map((group) => {
      const ports = `{ ${group.map((node) => `"${node.port}"`).join(", ")} }`;
      return `iifname ${ports} oifname ${ports} accept;`;
    });
    if (loss > 0) rules.unshift(`numgen random mod 100 < ${loss} drop;`);
    const input = `flush ruleset\ntable bridge air {\n chain forward {\n type filter hook forward priority 0; policy drop;\n${rules.join("\n")}\n }\n}\n`;
    must("ip", ["netns", "exec", this.air, "nft", "-f", this.fleet.file("rules.nft", input)], withSbin);
  }

  /** Limits what the box sends, behind a queue as deep as a modem's. */
  slow(node, rate) {
    ip(`netns exec ${node.namespace} tc qdisc replace dev radio0 root tbf rate ${rate} burst 3000 limit 200000`);
  }

  /** The box's TCP connections on the mesh. */
  linksOf(node) {
    return ip(`netns exec ${node.namespace} ss -Htn state established`)
      .out.split("\n")
      .filter((line) => line.includes(":7421")).length;
  }

  close() {
    for (const name of [this.air, ...this.boxes.map((node) => node.namespace)])
      run("ip", ["netns", "del", name], withSbin);
  }
}
