import { setTimeout } from "node:timers/promises";
import { ApiError } from "./errors.js";

export interface Backoff {
  firstMs: number;
  longestMs: number;
}

/** The longest wait is how stale we may stay after the API server is back. */
export const defaultBackoff: Backoff = { firstMs: 250, longestMs: 8000 };

/** A server that asks for more than this is more likely wrong than busy. */
const longestRetryAfterMs = 60_000;

/** The wait after so many failures in a row. It is jittered, so that replicas do not return in step. */
export function delayAfter(failures: number, error: unknown, { firstMs, longestMs } = defaultBackoff): number {
  const asked = error instanceof ApiError ? Math.min(error.retryAfterMs, longestRetryAfterMs) : 0;
  return asked + Math.min(firstMs * 2 ** (failures - 1), longestMs) * (0.5 + Math.random() / 2);
}

/** A sleep that ends early, without an error, on the signal. */
export async function sleep(ms: number, signal: AbortSignal): Promise<void> {
  await setTimeout(ms, undefined, { signal }).catch(() => undefined);
}
