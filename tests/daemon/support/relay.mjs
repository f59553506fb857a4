// A TCP relay on loopback that counts bytes, and can slow, cut or swallow them.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export class Relay {
  /** Both ways together. */
  bytes = 0;
  connections = 0;
  /** While true, bytes vanish and neither end is told. */
  swallowing = false;
  sockets = new Set();

  /** `target` is anything with a `listen` address. Each connection is cut after `cutAfter` bytes. */
  static async to(target, { cutAfter = Number.POSITIVE_INFINITY, bytesPerSecond } = {}) {
    const relay = new Relay();
    relay.server = createServer({ noDelay: true }, (near) => {
      const [host, port] = target.listen.split(":");
      const far = connect({ host, port, noDelay: true });
      const budget = { left: cutAfter };
      relay.connections += 1;
      relay.pump(near, far, budget, bytesPerSecond);
      relay.pump(far, near, budget, bytesPerSecond);
    }).listen(0, "127.0.0.1");
    await once(relay.server, "listening");
    relay.listen = `127.0.0.1:${relay.server.address().port}`;
    return relay;
  }

  async pump(from, to, budget, bytesPerSecond) {
    this.sockets.add(from);
    from.on("error", () => {}).on("close", () => this.sockets.delete(from));
    try {
      for await (const chunk of from.iterator({ destroyOnReturn: false })) {
        const step = bytesPerSecond ? Math.ceil(bytesPerSecond / 20) : chunk.length;
        for (let at = 0; at < chunk.length && budget.left > 0 && !this.swallowing; at += step) {
          const piece = chunk.subarray(at, at + Math.min(step, budget.left));
          budget.left -= piece.length;
          this.bytes += piece.length;
          if (bytesPerSecond) await sleep((1000 * piece.length) / bytesPerSecond);
          await new Promise((resolve) => to.write(piece, resolve));
        }
        if (budget.left <= 0) break;
      }
    } catch {
      // A reset is one more way for the connection to end.
    }
    if (budget.left <= 0) from.end();
    to.end();
    from.resume();
  }

  close() {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }
}
