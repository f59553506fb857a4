import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Returns the address. */
export async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `127.0.0.1:${server.address().port}`;
}

/** A TCP relay that stands for a radio link. */
export class Link {
  up = true;
  /** The next request that matches is delivered, and the link is cut in place of its answer. */
  cutAfter = null;
  #sockets = new Set();
  #server;

  /** `target` is a port, and may be changed later. */
  async open(target) {
    this.target = target;
    this.#server = createServer((near) => {
      if (!this.up) return near.destroy();
      const far = connect(this.target, "127.0.0.1");
      let doomed = false;
      near.on("data", (bytes) => {
        doomed ||= this.cutAfter?.test(bytes.toString("latin1")) ?? false;
        far.write(bytes);
      });
      far.on("data", (bytes) => (doomed ? this.cut() : near.write(bytes)));
      for (const [socket, other] of [
        [near, far],
        [far, near],
      ]) {
        this.#sockets.add(socket.setNoDelay());
        socket.on("error", () => other.destroy());
        socket.on("close", () => this.#sockets.delete(socket) && other.end());
      }
    });
    this.listen = await listen(this.#server);
    this.url = `http://${this.listen}`;
    return this;
  }

  cut() {
    this.up = false;
    this.cutAfter = null;
    for (const socket of this.#sockets) socket.destroy();
  }

  mend() {
    this.up = true;
  }

  close() {
    this.cut();
    this.#server.close();
  }
}
