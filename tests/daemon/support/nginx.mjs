// A real nginx on loopback, with the configuration that is shipped.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { must, root, run, until } from "./fleet.mjs";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Only its port, its certificate and the node's address are changed. Gives its `port`, its `ca` and `stop`. */
export async function nginxBefore(fleet, node) {
  const [certificate, key] = [fleet.path("fullchain.pem"), fleet.path("privkey.pem")];
  const claim = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=hub.internal".split(" ");
  must("openssl", [...claim, "-out", certificate, "-keyout", key]);
  const port = await freePort();
  const server = readFileSync(`${root}/systemd/xics-nginx.conf`, "utf8")
    .replace("listen 443", `listen 127.0.0.1:${port}`)
    .replaceAll("/etc/ssl/xics", fleet.folder)
    .replace("http://127.0.0.1:8080", node.url);
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`);
  const settings = fleet.file(
    "nginx.conf",
    `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${folders.join(" ")}\n${server} }`,
  );
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const nginx = spawn("nginx", ["-p", fleet.folder, "-e", "stderr", "-c", settings], { env });
  const exited = once(nginx, "exit");
  let log = "";
  nginx.stderr.on("data", (text) => (log += text));
  await until("nginx listens", () => {
    if (nginx.exitCode !== null) throw new Error(log);
    return run("ss", ["-Htln", `sport = :${port}`], { env }).out;
  });
  return { port, ca: readFileSync(certificate), stop: () => nginx.kill() && exited };
}
