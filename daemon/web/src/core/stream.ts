// One event stream for all of a browser's tabs. A browser opens six connections to a box, and a stream holds one for
// good, so six streams would leave none. The tab that claimed the stream last has it, and passes on what it hears.
import { signal } from "@preact/signals";
import { topic } from "./tabs";

/** True in the tab that has the stream. It also keeps the tablet's copy. */
export const leading = signal(false);

type Claim = { time: number; tab: number };

const claims = topic<Claim>("claim");
const rollCalls = topic("roll-call");
const resignations = topic("resignation");
const events = topic<[name: string, data: string]>("event");

export class SharedStream {
  private source?: EventSource;
  private latest: Claim = { time: 0, tab: 0 };
  private leaderAnswered = false;

  /** `open` is also called for a stream that another tab has opened. Listens until `stop`. */
  constructor(
    private readonly handlers: Record<string, (data: string) => void>,
    stop: AbortSignal,
  ) {
    events.hear(([name, data]) => handlers[name]?.(data), stop);
    claims.hear((claim) => this.consider(claim), stop);
    // A hidden tab's timers are slowed to once a minute, but it still answers messages at once.
    rollCalls.hear(() => this.isAlive() && claims.tell(this.latest), stop);
    resignations.hear(() => this.claim(), stop);
    addEventListener("pagehide", () => this.resign(), { signal: stop });
    document.addEventListener("freeze", () => this.resign(), { signal: stop });
    stop.addEventListener("abort", () => this.resign());
  }

  /** Always opens a new stream: after an outage or a sleep the old one can look open and be dead. */
  claim(): void {
    this.source?.close();
    this.latest = { time: Math.max(Date.now(), this.latest.time + 1), tab: Math.random() };
    claims.tell(this.latest);
    this.source = new EventSource("/api/events");
    for (const [name, handle] of Object.entries(this.handlers))
      this.source.addEventListener(name, ({ data = "" }) => {
        events.tell([name, data]);
        handle(data);
      });
    leading.value = true;
  }

  /** Claims the stream unless some tab is known to have it. */
  ensure(): void {
    if (!this.isAlive() && !this.leaderAnswered) this.claim();
  }

  /** Call it every few seconds. A leader that has not answered by the next call loses the stream. */
  check(): void {
    this.ensure();
    this.leaderAnswered = false;
    if (!this.isAlive()) rollCalls.tell();
  }

  close(): void {
    this.source?.close();
    this.source = undefined;
    this.leaderAnswered = false;
    leading.value = false;
  }

  private isAlive(): boolean {
    return this.source !== undefined && this.source.readyState !== EventSource.CLOSED;
  }

  private resign(): void {
    if (this.source) resignations.tell();
    this.close();
  }

  private consider(claim: Claim): void {
    const later = claim.time - this.latest.time || claim.tab - this.latest.tab;
    if (later < 0 && this.isAlive()) {
      claims.tell(this.latest);
      return;
    }
    // The winner's stream may have opened before this tab was listening.
    const missedOpening = this.source?.readyState === EventSource.CONNECTING;
    this.close();
    this.latest = claim;
    this.leaderAnswered = true;
    if (missedOpening) this.handlers.open?.("");
  }
}
