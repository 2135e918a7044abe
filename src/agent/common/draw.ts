/**
 * A number from 0 up to 1 for a fault's `nth` matched call. It depends on nothing else, so a seed gives the same
 * sequence whichever threads ask. Each `purpose` has a sequence of its own.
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
