import { delayAfter, type Backoff } from "./backoff.js";

interface QueueOptions {
  /** Reads the key's object afresh and puts things right. It may ask to run again after so many milliseconds. */
  pass: (key: string) => Promise<number | undefined> | undefined;
  /** A pass failed, for so many times in a row. It runs again after a wait that grows. */
  onError: (error: unknown, key: string, failures: number) => void;
  backoff?: Backoff;
}

/** A key that is due, running or waiting for its time. An idle key has none. */
interface Work {
  running?: Promise<void>;
  /** Another pass follows the running one at once. */
  isDue?: boolean;
  alarm?: { at: number; timer: NodeJS.Timeout };
  failures: number;
}

/** Node's timers take a longer wait for none at all. A pass that comes early only asks again. */
const longestWaitMs = 2 ** 31 - 1;

/** Runs one pass at a time for each key. Keys never wait for each other, so a slow one holds up only itself. */
export class WorkQueue {
  readonly #work = new Map<string, Work>();
  #isStopped = false;

  constructor(private readonly options: QueueOptions) {}

  /** Any number of calls before the pass begins make one pass. */
  add(key: string): void {
    if (this.#isStopped) return;
    const work = this.#workOn(key);
    work.isDue = true;
    work.running ??= this.#run(key, work);
  }

  /** The earliest time wins. A pass that begins sooner takes its place, and must ask again. */
  addAfter(key: string, ms: number): void {
    if (this.#isStopped) return;
    const work = this.#workOn(key);
    const at = performance.now() + ms;
    if (work.alarm && work.alarm.at <= at) return;
    clearTimeout(work.alarm?.timer);
    work.alarm = { at, timer: setTimeout(() => this.add(key), Math.min(Math.max(ms, 0), longestWaitMs)) };
  }

  /** Starts no more passes, and resolves when those under way have ended. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    for (const { alarm } of this.#work.values()) clearTimeout(alarm?.timer);
    await Promise.all([...this.#work.values()].flatMap(({ running }) => running ?? []));
  }

  #workOn(key: string): Work {
    const work = this.#work.get(key) ?? { failures: 0 };
    this.#work.set(key, work);
    return work;
  }

  async #run(key: string, work: Work): Promise<void> {
    while (work.isDue) {
      // This gathers a burst into one pass, and keeps a busy key from starving sockets and timers.
      await new Promise(setImmediate);
      if (this.#isStopped) return;
      clearTimeout(work.alarm?.timer);
      work.alarm = undefined;
      work.isDue = false;
      const againMs = await this.#attempt(key, work);
      if (againMs !== undefined) this.addAfter(key, againMs);
    }
    work.running = undefined;
    if (!work.alarm) this.#work.delete(key);
  }

  async #attempt(key: string, work: Work): Promise<number | undefined> {
    try {
      const againMs = await this.options.pass(key);
      work.failures = 0;
      return againMs;
    } catch (error) {
      if (!this.#isStopped) this.options.onError(error, key, ++work.failures);
      return delayAfter(work.failures, error, this.options.backoff);
    }
  }
}
