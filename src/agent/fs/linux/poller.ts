import { availableParallelism } from "node:os";
import { nextReadable } from "./epoll.js";
import { libc } from "../../kernel/libc.js";

/** Long enough for a caller on another core to wake and make its next call. */
const pollMs = 0.1;

/** Polling pays only while requests come closer together than this. */
const streamMs = 0.3;

/** A yield that lasts this long has lost the core to other work, and a sleeping thread would have been woken sooner. */
const displacedMs = 1;
const displacedRestMs = 50;

/**
 * The most requests that are awaited without a poll after polls have found nothing. On a crowded host, the caller's
 * virtual core may not run until this one sleeps.
 */
const mostSkipped = 64;

/** Waits for requests. In a stream of them it polls before it sleeps, since a wake-up costs more than most requests. */
export class Poller {
  private isStreaming = false;
  /** Doubled by a poll in vain, and halved by one that pays. */
  private backoff = 0;
  private toSkip = 0;
  private restsUntil = availableParallelism() > 1 ? 0 : Infinity;

  constructor(private readonly epoll: number) {}

  /** The next readable descriptor, or undefined if the time ran out. */
  next(timeoutMs: number): number | undefined {
    const start = performance.now();
    const isWorthPolling = this.isStreaming && start > this.restsUntil && this.toSkip-- <= 0;
    const polled = isWorthPolling ? this.poll(start) : undefined;
    const fd = polled ?? nextReadable(this.epoll, timeoutMs);
    this.isStreaming = performance.now() - start < streamMs;
    return fd;
  }

  private poll(start: number): number | undefined {
    for (let now = start; now < start + pollMs;) {
      const fd = nextReadable(this.epoll, 0);
      if (fd !== undefined) {
        // One that was there already says nothing.
        if (now > start) this.backoff >>= 1;
        return fd;
      }
      // The caller may be waiting for this very core.
      libc.schedYield();
      now = performance.now();
      if (now > start + displacedMs) this.restsUntil = now + displacedRestMs;
    }
    this.toSkip = this.backoff = Math.min(2 * this.backoff + 1, mostSkipped);
    return undefined;
  }
}
