import type { Interrupts } from "../common/interrupts.js";
import type { Delayed } from "../common/messages.js";
import { waitOf } from "../common/fault.js";
import { send } from "./parcel.js";

interface Held extends Delayed {
  since: number;
  timer?: NodeJS.Timeout;
}

/** The longest that `setTimeout` takes. */
const longestTimer = 2 ** 31 - 1;

/** The timers of delayed requests, on the main thread. */
export class Delays {
  private readonly held = new Set<Held>();

  constructor(
    private readonly pipe: number,
    private readonly interrupts: Interrupts,
    private readonly isInForce: (serial: number) => boolean,
  ) {}

  hold(delayed: Delayed): void {
    const held = { ...delayed, since: performance.now() };
    this.held.add(held);
    // A signal ends the wait but does not fail the call: programs do not expect EINTR from a disk.
    this.interrupts.watch(held, () => {
      held.hits = [];
      this.review(held);
    });
    this.review(held);
  }

  /** Lets go of what only faults that have ended were holding. */
  reviewAll(): void {
    for (const held of this.held) this.review(held);
  }

  private review(held: Held): void {
    if (!this.held.has(held)) return;
    clearTimeout(held.timer);
    const delayMs = waitOf(held.hits.filter((hit) => this.isInForce(hit.serial)));
    const leftMs = held.since + delayMs - performance.now();
    if (leftMs <= 0 && send(this.pipe, held.parcel)) {
      this.held.delete(held);
      this.interrupts.unwatch(held);
    } else {
      // A timer may fire early, and the pipe may be full, so each firing checks again.
      held.timer = setTimeout(() => this.review(held), Math.min(Math.max(1, Math.ceil(leftMs)), longestTimer));
    }
  }
}
