import { connect, createServer } from "node:net";
import { listen } from "./link.mjs";
import { portOf } from "./nodes.mjs";

/** A TCP relay that stands for the edge of Wi-Fi range: it drops bytes, and never resets a connection. */
export class FadingLink {
  /** Whether requests are dropped. */
  faded = false;
  /** Requests that match are delivered, and their answers dropped. */
  unanswered = null;

  /** Opens one to this node, until the test ends. */
  static async to(node, t) {
    const link = new FadingLink();
    const sockets = new Set();
    const server = createServer((near) => {
      const far = connect(portOf(node.url), "127.0.0.1");
      // A stream with a hole in it is of no more use.
      let [mute, deaf] = [false, false];
      near.on("data", (bytes) => {
        mute ||= link.faded;
        deaf ||= link.unanswered?.test(bytes.toString("latin1")) ?? false;
        if (!mute) far.write(bytes);
      });
      far.on("data", (bytes) => {
        deaf ||= link.faded;
        if (!deaf) near.write(bytes);
      });
      far.on("close", () => mute || deaf || link.faded || near.end());
      near.on("close", () => far.destroy());
      for (const socket of [near, far]) sockets.add(socket.setNoDelay().on("error", () => {}));
    });
    link.url = `http://${await listen(server)}`;
    t.after(() => {
      for (const socket of sockets) socket.destroy();
      server.close();
    });
    return link;
  }
}
