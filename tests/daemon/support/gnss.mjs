// A GNSS receiver for a box.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { run } from "./fleet.mjs";

export async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  const port = await listening(server);
  await once(server.close(), "close");
  return port;
}

/** Five minutes of a receiver's sentences, two to the second. `quality` is GGA's: 0 no fix, 1 GPS, 8 simulated. */
export function nmea(start, quality) {
  const sentence = (body) => {
    const sum = Buffer.from(body).reduce((a, b) => a ^ b);
    return `$${body}*${sum.toString(16).toUpperCase().padStart(2, "0")}\r\n`;
  };
  const place = "3815.7656,N,14055.3464,E";
  return Array.from({ length: 300 }, (_, second) => {
    const [, yy, mm, dd, ...clock] = new Date(start + second * 1000).toISOString().match(/\d\d/g);
    const time = `${clock.slice(0, 3).join("")}.00`;
    const mode = { 0: "N", 1: "A", 8: "S" }[quality];
    return (
      sentence(`GPRMC,${time},${quality ? "A" : "V"},${place},0.0,0.0,${dd}${mm}${yy},,,${mode}`) +
      sentence(`GPGGA,${time},${place},${quality},08,1.0,10.0,M,40.0,M,,`)
    );
  }).join("");
}

/** Debian's gpsd, fed by gpsfake. Returns a function that stops both. */
export function receiver(t, fleet, port, sentences) {
  const fake = spawn("gpsfake", ["-1", "-q", "-c", "0.5", "-P", port, fleet.file(`${port}.nmea`, sentences)], {
    // gpsd would tell the machine's own message bus of the made-up fixes.
    env: { ...process.env, TMPDIR: fleet.folder, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${fleet.path("no-bus")}` },
    stdio: "ignore",
    detached: true,
  });
  const exited = once(fake, "exit");
  const stop = async () => {
    if (fake.exitCode === null && fake.signalCode === null) process.kill(-fake.pid, "SIGKILL");
    await exited;
    // gpsfake names this shared memory after the port, and leaves it behind.
    run("ipcrm", ["-M", `0x4770${port.toString(16).padStart(4, "0")}`]);
  };
  t.after(stop);
  return stop;
}
