import type { Seats } from "./seats.js";

const word = { leader: 0, dozing: 1 } as const;
const vacant = -1;

/** How often followers look at the leader. One that is on the same request at two looks is relieved. */
const lookMs = 2;

/** After this many looks at an idle leader, a follower sleeps until the next request. */
const looksBeforeDozing = 25;

export function allocateLead(): SharedArrayBuffer {
  const buffer = new SharedArrayBuffer(8);
  new Int32Array(buffer)[word.leader] = vacant;
  return buffer;
}

/**
 * The right to read the next request, which one worker has at a time. Waking a second thread costs more than most
 * requests do, so the leader serves them one after another, and the lead passes on only when one is slow.
 */
export class Lead {
  private readonly words: Int32Array;

  constructor(
    buffer: SharedArrayBuffer,
    private readonly seats: Seats,
    private readonly seat: number,
  ) {
    this.words = new Int32Array(buffer);
  }

  /** Waits to be the leader. False if that has not happened within `patienceMs`. */
  take(patienceMs: number): boolean {
    if (Atomics.load(this.words, word.leader) === this.seat) return true;
    const deadline = performance.now() + patienceMs;
    for (let quietLooks = 0; performance.now() < deadline;) {
      const leader = Atomics.compareExchange(this.words, word.leader, vacant, this.seat);
      if (leader === vacant) return true;
      const turn = this.seats.turnOf(leader);
      Atomics.wait(this.words, word.leader, leader, lookMs);
      if (this.seats.turnOf(leader) !== turn) quietLooks = 0;
      else if (this.seats.isBusy(leader) && this.takeFrom(leader)) return true;
      else if (++quietLooks >= looksBeforeDozing) this.doze(leader, deadline - performance.now());
    }
    return false;
  }

  /** Called as a request begins, so that someone is watching in case it gets stuck. */
  rouse(): void {
    if (Atomics.load(this.words, word.dozing) === 0) return;
    Atomics.store(this.words, word.dozing, 0);
    Atomics.notify(this.words, word.dozing);
  }

  /** Passes the lead on, if this seat has it. */
  give(): void {
    if (Atomics.compareExchange(this.words, word.leader, this.seat, vacant) !== this.seat) return;
    this.rouse();
    Atomics.notify(this.words, word.leader, 1);
  }

  private takeFrom(leader: number): boolean {
    return Atomics.compareExchange(this.words, word.leader, leader, this.seat) === leader;
  }

  private doze(leader: number, ms: number): void {
    Atomics.store(this.words, word.dozing, 1);
    const stillQuiet = !this.seats.isBusy(leader) && Atomics.load(this.words, word.leader) === leader;
    if (stillQuiet) Atomics.wait(this.words, word.dozing, 1, ms);
  }
}
