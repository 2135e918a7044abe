const free = 0;
const contended = 1 << 16;

/** A lock between threads, in one shared word. It records its owner, so that a crashed one can be relieved of it. */
export class Mutex {
  /** `owner` is from 1 to 65535, and no two live threads share one. */
  constructor(
    private readonly word: Int32Array,
    private readonly owner: number,
  ) {}

  lock(): void {
    let seen = Atomics.compareExchange(this.word, 0, free, this.owner);
    while (seen !== free) {
      Atomics.compareExchange(this.word, 0, seen, seen | contended);
      Atomics.wait(this.word, 0, seen | contended);
      seen = Atomics.compareExchange(this.word, 0, free, this.owner | contended);
    }
  }

  unlock(): void {
    if (Atomics.exchange(this.word, 0, free) & contended) Atomics.notify(this.word, 0);
  }

  /** Frees the lock if its owner, now dead, was holding it. */
  abandon(): void {
    if ((Atomics.load(this.word, 0) & ~contended) === this.owner) this.unlock();
    // It may also have died between letting go and waking those who wait.
    Atomics.notify(this.word, 0);
  }
}
