import { delayAfter, sleep } from "./backoff.js";
import { hasStatus } from "./errors.js";
import type { KubeClient } from "./client.js";
import { watch } from "./watch.js";

interface ReconcileOptions {
  /** The objects whose changes call for a pass. They are watched by name, which RBAC can confine. */
  objects: { collection: string; name: string }[];
  /** Reads afresh and puts things right. Resolves to the milliseconds after which it wants to run regardless. */
  pass: () => Promise<number>;
  onError: (error: unknown) => void;
  signal: AbortSignal;
}

/** Gathers a burst of changes into one pass. */
const restMs = 50;
/** Losing a race to another replica is routine. Losing this many in a row is worth a word. */
const quietConflicts = 5;

/** Runs one pass at a time until the signal: at once, after each change, when due, and again after a failure. */
export async function reconcile(
  client: KubeClient,
  { objects, pass, onError, signal }: ReconcileOptions,
): Promise<void> {
  let changed = new AbortController();
  const wake = (): void => changed.abort();
  signal.addEventListener("abort", wake);
  const watches = objects.map(({ collection, name }) =>
    watch(client, { path: collection, fieldSelector: `metadata.name=${name}`, put: wake, remove: wake, onError }),
  );
  let failures = 0;
  while (!signal.aborted) {
    changed = new AbortController();
    try {
      const dueMs = await pass();
      failures = 0;
      await sleep(dueMs, changed.signal);
      await sleep(restMs, signal);
    } catch (error) {
      if (error === signal.reason) break;
      failures++;
      if (!hasStatus(error, 409) || failures > quietConflicts) onError(error);
      await sleep(delayAfter(failures, error), signal);
    }
  }
  for (const each of watches) each.stop();
}
