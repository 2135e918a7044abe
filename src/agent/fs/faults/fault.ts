import type { IoRule } from "../../../api/io-fault.js";

/** A fault in force, as it is posted to the workers. */
export interface Fault {
  /** Never used again for another fault, unlike the id. */
  serial: number;
  rule: IoRule;
  /** The rule's own, or a random one. */
  seed: number;
  /** In shared memory, indexed by `counter`. */
  counters: BigInt64Array;
}

export const counter = { matched: 0, hits: 1 } as const;

/** What one fault has decided to do to one request. It is plain JSON, because it travels with a delayed request. */
export interface Hit {
  serial: number;
  delayMs: number;
  errno?: number;
}

/**
 * A number from 0 up to 1 for a fault's `nth` matched call. It depends on nothing else, so a seed gives the same
 * sequence whichever workers serve the calls. Each `purpose` has a sequence of its own.
 */
export function draw(seed: number, nth: number, purpose: number): number {
  return scramble(scramble(scramble(seed) + purpose) + nth) / 2 ** 32;
}

/** The finalizer of MurmurHash3. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
