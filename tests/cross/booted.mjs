// A Debian system under systemd-nspawn, in a network namespace of its own that leads nowhere.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { must, run, until } from "../daemon/support/fleet.mjs";

const env = { PATH: "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", HOME: "/root", LANG: "C.UTF-8" };
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export class BootedSystem {
  /** What a screen on the box would show. */
  console = "";
  #nspawn;
  #exited;
  #init;

  constructor(root) {
    this.root = root;
  }

  async boot() {
    const flags = ["--boot", "--private-network", "--register=no", "--keep-unit", "--link-journal=no"];
    this.#nspawn = spawn("systemd-nspawn", [...flags, "--console=read-only", "--machine=box", "-D", this.root], {
      env,
    });
    this.#exited = once(this.#nspawn, "exit");
    for (const stream of [this.#nspawn.stdout, this.#nspawn.stderr])
      stream.on("data", (text) => (this.console += text));
    const { pid } = this.#nspawn;
    this.#init = await until("systemd runs", () => {
      if (this.#nspawn.exitCode !== null) throw new Error(`systemd-nspawn cannot boot here: ${this.console}`);
      const children = run("pgrep", ["-P", `${pid}`, "-x", "systemd"]).out.trim();
      return children && existsSync(`/proc/${children}/root/run/systemd/private`) && children;
    });
    await until("it has booted", () => /^(running|degraded)/.test(this.attempt("systemctl is-system-running").out));
  }

  async shutDown() {
    this.#nspawn?.kill("SIGTERM");
    await this.#exited;
  }

  #entering(line) {
    return ["nsenter", ["--target", this.#init, "--all", "bash", "-c", `cd; ${line}`]];
  }

  /** Types a line at root's prompt, whatever its exit status. */
  attempt(line, input) {
    return run(...this.#entering(line), { env, input });
  }

  sh(line, input) {
    return must(...this.#entering(`set -e; ${line}`), { env, input }).out.trim();
  }

  write(path, content, mode = 0o644) {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    writeFileSync(join(this.root, path), content, { mode });
  }

  read(path) {
    return readFileSync(join(this.root, path));
  }

  property(unit, name) {
    return this.sh(`systemctl show --value -p ${name} ${unit}`);
  }

  journal(unit) {
    return this.sh(`journalctl --sync; journalctl -o cat -u ${unit}`);
  }

  /** The answer's body, or nothing if the request fails. */
  http(url, body) {
    const sending = body ? "--json @-" : "";
    const { status, out } = this.attempt(`curl -sf -m 30 ${sending} ${quoted(url)}`, JSON.stringify(body));
    return status === 0 ? out : undefined;
  }
}
