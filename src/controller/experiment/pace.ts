// How often things happen. Work that visits every target comes less often as they grow, so the total stays linear.
import type { Backoff } from "../../kube/backoff.js";
import type { Ending } from "../../faults/common/kind.js";

/**
 * A call that timed out, or that the last leader made, may still be queued at its target and land after our `recover`.
 * Once the target answers again, such a call lands or dies within this time.
 */
export const lateCallMs = 3000;

/** A wait that would be shorter than a round trip is not worth a timer. */
const shortestGapMs = 5;

function gap(ms: number): number {
  return ms < shortestGapMs ? 0 : ms;
}

/** Between two passes that calls or pods ask for. */
export function passGapMs(targets: number): number {
  return gap(targets / 25);
}

/** Between two selections. Each reads all pods of a namespace, however few it picks. */
export function selectionGapMs(targets: number): number {
  return Math.max(100, targets / 5);
}

/** Between two writes of the status that someone is waiting for. */
export function urgentWriteGapMs(targets: number): number {
  return gap(targets / 5);
}

/** Between two writes that only bring counts up to date. */
export function routineWriteGapMs(targets: number): number {
  return Math.max(1000, targets * 2);
}

/** A renewal also fetches the hits: 100 calls a second, or more if that leaves a lease fewer than three tries. */
export function renewalMs(targets: number, leaseMs: number): number {
  return Math.min(Math.max(1000, targets * 10), leaseMs / 3);
}

export function callBackoff(ending: Ending, leaseMs: number): Backoff {
  // Each try of a one-shot costs two writes, and no lease hangs on it.
  return { firstMs: 250, longestMs: ending === "once" ? 60_000 : Math.min(10_000, leaseMs / 6) };
}
