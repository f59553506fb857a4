// The room of the first-day walk: bare boxes and a Wi-Fi router, each in namespaces of its own, and two USB sticks.
// Commands run in a box as they are written. The exceptions are `sudo`, below, and the three programs in stand-ins/.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { must, program, root, run } from "../../daemon/support/fleet.mjs";
import { launch } from "../../daemon/web/support/browser.mjs";

const here = fileURLToPath(new URL(".", import.meta.url));
const SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin";
const system = { env: { PATH: SYSTEM_PATH } };
const NOBODY = "65534";
// Every process in a box ends with its first one.
const NEW_BOX = ["--net", "--mount", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"];

/** Why boxes cannot be made here, or false. */
export function whyNoBoxes() {
  const folder = mkdtempSync(join(tmpdir(), "xics-probe-"));
  const tried = run("unshare", [...NEW_BOX, join(here, "prepare-box"), "probe", folder], { ...system, input: "" });
  rmSync(folder, { recursive: true });
  return tried.status !== 0 && `a box needs root, namespaces and overlayfs: ${tried.err.trim()}`;
}

export class Station {
  folder = mkdtempSync(join(tmpdir(), "xics-station-"));
  stick = join(this.folder, "stick");
  spareStick = join(this.folder, "spare-stick");
  #holders = [];
  #boxes = new Map();
  #router;

  /** `addresses` has the address of each box, by its name. All are in one /24, where the tablets are .254. */
  async open(addresses) {
    mkdirSync(this.stick);
    mkdirSync(this.spareStick);
    for (const name of ["xics", "xics-gdal"]) writeFileSync(join(this.stick, `${name}_0.2.0+debian13_arm64.deb`), "");
    this.#router = await this.#hold("--net", "sh", "-c", "echo ready; exec cat");
    const tablets = Object.values(addresses)[0].replace(/\d+$/, "254");
    this.#ip(this.#router, "link add wifi type bridge");
    this.#bringUp(this.#router, "wifi", tablets);
    for (const [name, address] of Object.entries(addresses)) {
      mkdirSync(join(this.folder, name));
      const box = await this.#hold(...NEW_BOX, join(here, "prepare-box"), name, join(this.folder, name));
      this.#boxes.set(name, box);
      this.#ip(this.#router, `link add ${name} type veth peer name eth0 netns ${box}`);
      this.#ip(this.#router, `link set ${name} addrgenmode none master wifi up`);
      this.#bringUp(box, "eth0", address);
    }
    return this;
  }

  /** Types one line at a box's prompt, as an ordinary user; or as root, if it begins with `sudo`. */
  type(name, line, input = "") {
    const spaces = ["net", "mnt", "uts"].map((kind) => `/proc/${this.#boxes.get(name)}/ns/${kind}`);
    const asRoot = line.startsWith("sudo ");
    const { status, out } = run(
      "nsenter",
      [
        ...[`--net=${spaces[0]}`, `--mount=${spaces[1]}`, `--uts=${spaces[2]}`],
        `--pid=/proc/${this.#boxes.get(name)}/ns/pid_for_children`,
        ...(asRoot ? [] : ["--setuid", NOBODY, "--setgid", NOBODY]),
        ...["bash", "-c", `exec 2>&1; ${line.replace(/^sudo /, "")}`],
      ],
      {
        input,
        env: {
          PATH: `/usr/local/stand-ins:${SYSTEM_PATH}`,
          XICS: resolve(program),
          CHECKOUT: root,
          STICK: this.stick,
          SPARE_STICK: this.spareStick,
        },
      },
    );
    return { status, out };
  }

  /** A Chromium on the router's Wi-Fi, which leads nowhere but to the boxes. */
  browser() {
    const executablePath = join(this.folder, "chromium-on-wifi");
    const chromium = process.env.XICS_CHROMIUM ?? "chromium";
    // Of two flags with one name the last counts, and the usual rule would hide the boxes' addresses.
    const command = `nsenter --net=/proc/${this.#router}/ns/net "${chromium}" "$@" --host-resolver-rules=`;
    writeFileSync(executablePath, `#!/bin/sh\nexec ${command}\n`, { mode: 0o755 });
    return launch({ executablePath });
  }

  async close() {
    for (const { holder } of this.#holders) holder.stdin.end();
    await Promise.all(this.#holders.map(({ ended }) => ended));
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Starts a process that keeps new namespaces until its input ends, and returns its id. */
  async #hold(...args) {
    const holder = spawn("unshare", args, { ...system, stdio: ["pipe", "pipe", "inherit"] });
    const ended = once(holder, "exit");
    this.#holders.push({ holder, ended });
    const [said] = await Promise.race([once(holder.stdout, "data"), ended]);
    assert.equal(String(said), "ready\n", `unshare ${args.join(" ")}`);
    return holder.pid;
  }

  #ip(holder, line) {
    must("nsenter", [`--net=/proc/${holder}/ns/net`, "ip", ...line.split(" ")], system);
  }

  #bringUp(holder, device, address) {
    this.#ip(holder, "link set lo up");
    this.#ip(holder, `address add ${address}/24 dev ${device}`);
    // An IPv6 address would come a second later, and Chromium drops its requests when the network changes.
    this.#ip(holder, `link set ${device} addrgenmode none`);
    this.#ip(holder, `link set ${device} up`);
  }
}
