// V8 collects when it sees a reason to, which in two cases is too late for a sidecar's memory.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as (options?: { type: "minor" }) => void;

/**
 * Each read from a socket makes a buffer outside the heap. A long body makes little else, so 80 MB would pile up.
 * Collecting the young heap takes under a millisecond, which is less than reading this many bytes does.
 */
export const noteRead = each(4 * 2 ** 20, () => collect({ type: "minor" }));

/** A gRPC call leaves about 10 kB in the old heap, which would grow by 8 MB before it was collected. */
export const noteCalls = each(200, () => setImmediate(() => collect()));

/** Gives a function that adds up its arguments, and acts whenever they reach `limit`. */
function each(limit: number, act: () => void): (amount: number) => void {
  let sum = 0;
  return (amount) => {
    if ((sum += amount) < limit) return;
    sum = 0;
    act();
  };
}
