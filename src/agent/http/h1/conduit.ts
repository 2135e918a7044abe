import type { Socket } from "node:net";
import { noteRead } from "../../common/garbage.js";

/** While nobody asks for more, it reads on this far, so as to notice a peer that leaves. */
const readAheadBytes = 64 * 1024;
const empty: Buffer = Buffer.alloc(0);

/** What a wait on a conduit throws once the connection is over. */
export const stopped = new Error("the conduit has stopped");

/**
 * One direction of a connection. Its reader looks at what lies `ahead`, and passes or drops it. What is passed goes out
 * at the next wait, so that bytes that came in one read leave in one write.
 */
export class Conduit {
  /** Nothing will come after what is `ahead`. */
  hasEnded: boolean;
  /** Written up to `written`, passed up to `passed`, and filled up to `filled`. */
  private store = empty;
  private written = 0;
  private passed = 0;
  private filled = 0;
  private waiter?: { resolve: () => void; reject: (error: Error) => void };
  private wantsMore = false;
  private isStopped = false;

  constructor(
    private readonly from: Socket,
    public to: Socket,
  ) {
    this.hasEnded = !from.readable;
    from.on("data", this.onData).on("end", this.onEnd).on("error", this.onEnd).on("close", this.onEnd);
  }

  get size(): number {
    return this.filled - this.passed;
  }

  get ahead(): Buffer {
    return this.slice(this.passed, this.filled);
  }

  /** The receiver is slow. Whoever owns it calls `wake` when it drains. */
  get isBlocked(): boolean {
    return this.to.writableNeedDrain;
  }

  pass(length: number): void {
    this.passed += length;
  }

  drop(length: number): void {
    this.flush();
    this.written = this.passed += length;
  }

  /** Writes bytes of the proxy's own, after all that has been passed. */
  send(...parts: Buffer[]): void {
    this.to.cork();
    this.flush();
    for (const part of parts) this.write(part);
    this.to.uncork();
  }

  flush(): void {
    if (this.passed > this.written) this.write(this.slice(this.written, this.passed));
    this.written = this.passed;
    if (this.size === 0) this.clear();
  }

  /** Resolves when more may have come and the receiver can take it, or at a `wake`. The caller must look again. */
  more(): Promise<void> {
    const woken = this.sleep();
    this.wantsMore = true;
    if (!this.isStopped && !this.isBlocked && this.from.isPaused()) this.from.resume();
    return woken;
  }

  /** `more`, for at most `ms`. Resolves to false if that ran out. */
  async moreWithin(ms: number): Promise<boolean> {
    let isInTime = true;
    const timer = setTimeout(() => {
      isInTime = false;
      this.wake();
    }, ms);
    await this.more().finally(() => clearTimeout(timer));
    return isInTime;
  }

  /** Asks for no more meanwhile. Whatever makes `condition` true must call `recheck` or `wake`. */
  async until(condition: () => boolean): Promise<void> {
    while (!condition()) await this.sleep();
  }

  /** Wakes only a reader that is in `until`. */
  recheck(): void {
    if (!this.wantsMore) this.wake();
  }

  wake(): void {
    this.waiter?.resolve();
    this.waiter = undefined;
    this.wantsMore = false;
  }

  /** Lets go of the sockets, and gives what was still ahead. */
  stop(): Buffer {
    this.flush();
    const rest = this.ahead;
    this.clear();
    this.isStopped = true;
    this.hasEnded = false;
    this.from.off("data", this.onData).off("end", this.onEnd).off("error", this.onEnd).off("close", this.onEnd);
    this.waiter?.reject(stopped);
    return rest;
  }

  private sleep(): Promise<void> {
    if (this.isStopped) return Promise.reject(stopped);
    this.flush();
    return new Promise((resolve, reject) => (this.waiter = { resolve, reject }));
  }

  private readonly onData = (chunk: Buffer): void => {
    noteRead(chunk.length);
    this.append(chunk);
    if (this.wantsMore && !this.isBlocked) this.wake();
    else if (this.size >= readAheadBytes) this.from.pause();
  };

  private readonly onEnd = (): void => {
    this.hasEnded = true;
    this.wake();
  };

  /** It copies only when something is left over, and never onto bytes that a write may still be reading. */
  private append(chunk: Buffer): void {
    if (this.written === this.filled) {
      this.clear();
      this.store = chunk;
    } else {
      if (this.filled + chunk.length > this.store.length) this.grow(chunk.length);
      chunk.copy(this.store, this.filled);
    }
    this.filled += chunk.length;
  }

  private grow(needed: number): void {
    const kept = this.slice(this.written, this.filled);
    this.store = Buffer.allocUnsafe(2 * kept.length + needed);
    this.filled = kept.copy(this.store);
    this.passed -= this.written;
    this.written = 0;
  }

  private clear(): void {
    this.store = empty;
    this.written = this.passed = this.filled = 0;
  }

  private slice(start: number, end: number): Buffer {
    return end - start === this.store.length ? this.store : this.store.subarray(start, end);
  }

  private write(bytes: Buffer): void {
    if (!this.isStopped && this.to.writable) this.to.write(bytes);
  }
}
