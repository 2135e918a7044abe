// What a check has seen so far. All of it is in status, so that the next leader can go on from there.
import type { StatusCheckStatus } from "../../api/stored/status-check.js";
import { timeText } from "../../api/time.js";
import { isTrue } from "../common/status.js";
import type { Result } from "./request.js";
import type { StatusCheckSpec } from "./spec.js";
import { rounded, withBucket } from "./timeline.js";

type Always = "startTime" | "count" | "failures" | "successesInARow" | "failuresInARow" | "records";

export interface Tally
  extends
    Required<Pick<StatusCheckStatus, Always | "timeline" | "timelineStepMs">>,
    Pick<StatusCheckStatus, "lastFailure" | "gaps" | "unobservedMs"> {
  /** The success threshold has been met at some time. In status, the condition SuccessThresholdExceed. */
  hasSucceeded: boolean;
  /** Likewise, FailureThresholdExceed. */
  hasFailed: boolean;
}

const mostGaps = 20;

/** Goes on from `stored`, if a leader has begun it. */
export function tallyOf(spec: StatusCheckSpec, stored: StatusCheckStatus | undefined, now: number): Tally {
  const { conditions, ...saved } = stored?.state ? stored : {};
  return {
    startTime: timeText(now),
    count: 0,
    failures: 0,
    successesInARow: 0,
    failuresInARow: 0,
    records: [],
    timeline: [],
    timelineStepMs: spec.intervalSeconds * 1000,
    ...saved,
    hasSucceeded: isTrue({ conditions }, "SuccessThresholdExceed"),
    hasFailed: isTrue({ conditions }, "FailureThresholdExceed"),
  };
}

export function withResult(tally: Tally, spec: StatusCheckSpec, began: number, result: Result): Tally {
  const { failure, statusCode } = result;
  const [time, latencyMs, failures] = [timeText(began), rounded(result.latencyMs), failure ? 1 : 0];
  const outcome = failure ? "Failure" : "Success";
  const record = { startTime: time, outcome, latencyMs, statusCode, reason: failure?.reason } as const;
  const bucket = { time, count: 1, failures, meanLatencyMs: latencyMs, maxLatencyMs: latencyMs };
  const successesInARow = failure ? 0 : tally.successesInARow + 1;
  const failuresInARow = failure ? tally.failuresInARow + 1 : 0;
  return {
    ...tally,
    count: tally.count + 1,
    failures: tally.failures + failures,
    successesInARow,
    failuresInARow,
    hasFailed: tally.hasFailed || failuresInARow >= spec.failureThreshold,
    hasSucceeded: tally.hasSucceeded || successesInARow >= spec.successThreshold,
    lastFailure: failure ? { time, ...failure } : tally.lastFailure,
    records: [...tally.records, record].slice(-spec.recordsHistoryLimit),
    ...withBucket(tally, bucket, Date.parse(tally.startTime)),
  };
}

/** What a workflow may be waiting for: the first result, or a threshold newly met. */
export function isUrgent(before: Tally, after: Tally): boolean {
  return before.count === 0 || before.hasSucceeded !== after.hasSucceeded || before.hasFailed !== after.hasFailed;
}

/** A gap is no success: it breaks a row of successes, and leaves a row of failures standing. */
export function withGap(tally: Tally, from: number, to: number): Tally {
  return {
    ...tally,
    successesInARow: 0,
    gaps: [...(tally.gaps ?? []), { from: timeText(from), to: timeText(to) }].slice(-mostGaps),
    unobservedMs: (tally.unobservedMs ?? 0) + Math.round(to - from),
  };
}

/** When the request after the last that is known should begin, or should have. */
export function nextDue({ startTime, records, gaps }: Tally, { intervalSeconds }: StatusCheckSpec): number {
  const last = records.at(-1);
  const afterLast = last ? Date.parse(last.startTime) + Math.max(intervalSeconds * 1000, last.latencyMs) : 0;
  return Math.max(afterLast, Date.parse(gaps?.at(-1)?.to ?? startTime));
}
