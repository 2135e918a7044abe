import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Collecting the young heap takes under a millisecond, which is less than reading this much does. */
const everyBytes = 4 * 2 ** 20;

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as (options: { type: "minor" }) => void;
let uncollected = 0;

/**
 * Each read from a socket makes a buffer outside the heap. A long body makes little else, so V8 would let 80 MB of
 * them pile up before it saw a reason to collect.
 */
export function noteRead(bytes: number): void {
  uncollected += bytes;
  if (uncollected < everyBytes) return;
  uncollected = 0;
  collect({ type: "minor" });
}
