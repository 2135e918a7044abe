import { hasStatus } from "../../kube/errors.js";

/** With the waits between them, these take about three seconds. */
const quietTries = 4;

/**
 * Whether a write has failed only since the watch has news, which is not worth a report. A 404 that lasts is: the
 * watch is broken, or the CRD has no status.
 */
export function awaitsNews(error: unknown, failures: number): boolean {
  return hasStatus(error, 409) || (hasStatus(error, 404) && failures <= quietTries);
}
