// A PostgreSQL server of the test's own, which listens on a private Unix socket and on no network.
import { chownSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { must, run } from "./fleet.mjs";

// Debian keeps the server's programs off the PATH, in a folder for each version. pg_config names the newest.
const programs = process.env.XICS_POSTGRES ?? must("pg_config", ["--bindir"]).out.trim();
// The server refuses to run as root.
const owner =
  process.getuid() === 0
    ? { uid: Number(must("id", ["-u", "postgres"]).out), gid: Number(must("id", ["-g", "postgres"]).out) }
    : {};

export class Postgres {
  folder = mkdtempSync(join(tmpdir(), "xics-pg-"));
  data = join(this.folder, "data");
  databases = 0;

  constructor() {
    if (owner.uid) chownSync(this.folder, owner.uid, owner.gid);
    this.asOwner("initdb", "-D", this.data, "-U", "xics", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync");
    this.start();
  }

  asOwner(name, ...args) {
    must(join(programs, name), args, { ...owner, cwd: this.folder });
  }

  start() {
    const options = `-k ${this.folder} -c listen_addresses=''`;
    this.asOwner("pg_ctl", "start", "-w", "-D", this.data, "-l", join(this.folder, "log"), "-o", options);
  }

  /** As a crash does. */
  stop() {
    this.asOwner("pg_ctl", "stop", "-w", "-m", "immediate", "-D", this.data);
  }

  close() {
    this.stop();
    rmSync(this.folder, { recursive: true });
  }

  /** A new database: { conninfo, run(sql), rows(sql) }. `rows` is undefined while the query cannot be run. */
  database() {
    const conninfoOf = (name) => `host=${this.folder} user=xics dbname=${name}`;
    const psql = (how, name, sql) =>
      how(join(programs, "psql"), ["-XAtq", "-v", "ON_ERROR_STOP=1", "-c", sql, conninfoOf(name)]);
    this.databases += 1;
    const name = `test${this.databases}`;
    psql(must, "postgres", `CREATE DATABASE ${name}`);
    return {
      conninfo: conninfoOf(name),
      run: (sql) => psql(must, name, sql).out.trim(),
      rows(sql) {
        const { status, out } = psql(run, name, `SELECT coalesce(json_agg(q), '[]') FROM (${sql}) q`);
        return status === 0 ? JSON.parse(out) : undefined;
      },
      dump: () => must(join(programs, "pg_dump"), ["--data-only", conninfoOf(name)]).out,
    };
  }
}
