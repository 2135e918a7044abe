import type { Ports } from "./ports.js";

/** Enough to keep one thread busy. More would only make each call wait longer, towards its deadline. */
const width = 128;
/** A call that takes longer is slow, and gives up its place. */
const patienceMs = 1000;
/** If no call has ended for so long, the queue is full of slow ones, and they all give up their places. */
const stallMs = 50;

/** Makes calls a few at a time. A hung one is passed by, until `most` are under way. */
export class CallQueue<Item> {
  readonly underWay = new Set<Promise<void>>();
  readonly #waiting = new Set<Item>();
  /** The calls that hold a place, oldest first, with when they began. */
  readonly #placed = new Map<Promise<void>, number>();
  #movedAt = 0;

  constructor(
    private readonly most: number,
    private readonly clock: Ports["clock"],
    /** Gives nothing for an item that needs no call by now. It never rejects. */
    private readonly call: (item: Item) => Promise<void> | undefined,
  ) {}

  add(item: Item): void {
    this.#waiting.add(item);
  }

  /** Starts what it can, as it does whenever a call ends. Returns when to come again, in case none does. */
  advance(): number {
    const now = this.clock.now();
    for (const [call, startedAt] of this.#placed) {
      if (now < this.#movedAt + stallMs && now < startedAt + patienceMs) break;
      this.#placed.delete(call);
    }
    for (const item of this.#waiting) {
      if (this.underWay.size >= this.most) return Infinity;
      if (this.#placed.size >= width) return this.#movedAt + stallMs;
      this.#waiting.delete(item);
      const call = this.call(item);
      if (call) this.#follow(call);
    }
    return Infinity;
  }

  #follow(call: Promise<void>): void {
    this.#movedAt = this.clock.now();
    this.#placed.set(call, this.#movedAt);
    this.underWay.add(call);
    void call.then(() => {
      this.#placed.delete(call);
      this.underWay.delete(call);
      this.#movedAt = this.clock.now();
      this.advance();
    });
  }
}
