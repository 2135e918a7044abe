import type { IoAttr, IoMistake, IoRule } from "../../../api/io/fault.js";

/** A fault in force, as it is posted to the workers. */
export interface Fault {
  /** Rises with each rule, so what an id's last rule was holding is let go. */
  serial: number;
  rule: IoRule;
  /** The rule's own, or a random one. */
  seed: number;
  /** In shared memory, indexed by `counter`. They carry on when the id gets another rule. */
  counters: BigInt64Array;
  /** In shared memory, indexed by `mark`. They start afresh with each rule. */
  progress: BigInt64Array;
}

export const counter = { matched: 0, hits: 1 } as const;

/** Calls matched, calls that have asked for one of `times`, and the nanosecond until which a throttle is booked. */
export const mark = { seen: 0, picked: 1, bookedUntil: 2 } as const;

/** A mistake with all its draws fixed. */
export interface Damage extends IoMistake {
  seed: number;
}

/** What one fault has decided to do to one request. It is plain JSON, because it travels with a delayed request. */
export interface Hit {
  serial: number;
  delayMs: number;
  errno?: number;
  attr?: IoAttr;
  damage?: Damage;
  /** The call's bytes are to pass the fault's throttle. */
  throttled?: boolean;
  /** How long this request's bytes take to pass it. */
  throttleMs?: number;
}

/** Delays add up. Throttles run side by side, so the slowest decides. */
export function waitOf(hits: readonly Hit[]): number {
  const delayMs = hits.reduce((sum, hit) => sum + hit.delayMs, 0);
  return delayMs + hits.reduce((longest, hit) => Math.max(longest, hit.throttleMs ?? 0), 0);
}
