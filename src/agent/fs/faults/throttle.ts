import { mark, type Fault, type Hit } from "../common/fault.js";

/** Timers fire late, and callers take time between requests. A throttle makes up for a gap as short as this. */
const slackNs = 20_000_000n;

/** Waits shorter than a timer can keep are left to add up. */
const shortestWaitMs = 1;

/** The waits of a request of this size, at the throttles of those faults that have one. */
export function pace(faults: Fault[], bytes: number): Hit[] {
  return faults.flatMap(({ serial, rule: { throttle }, progress }) =>
    throttle ? { serial, delayMs: 0, throttleMs: book(progress, throttle, bytes) } : [],
  );
}

/** Books the next free stretch of a throttle for `bytes`, and gives the milliseconds until its end. */
function book(progress: BigInt64Array, bytesPerSecond: number, bytes: number): number {
  const length = BigInt(Math.ceil((bytes * 1e9) / bytesPerSecond));
  for (;;) {
    const now = process.hrtime.bigint();
    const booked = Atomics.load(progress, mark.bookedUntil);
    const end = (booked + slackNs < now ? now : booked) + length;
    if (Atomics.compareExchange(progress, mark.bookedUntil, booked, end) !== booked) continue;
    const waitMs = Number(end - now) / 1e6;
    return waitMs < shortestWaitMs ? 0 : waitMs;
  }
}
