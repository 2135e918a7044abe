// When a check is over, and what its status says.
import { formatDuration } from "../../api/duration.js";
import { withClause } from "../../api/nearest.js";
import type { CheckReason, StatusCheckStatus } from "../../api/stored/status-check.js";
import { timeText } from "../../api/time.js";
import { counted } from "../../report/words.js";
import { condition } from "../common/status.js";
import type { StatusCheckSpec } from "./spec.js";
import type { Tally } from "./tally.js";
import { settled } from "./timeline.js";

export interface CheckEnd {
  /** In Chaos Mesh's words, where it has them. */
  cause: "DurationExceed" | "FailureThresholdExceed" | "SuccessThresholdExceed" | "Ended";
  at: number;
}

type Verdict = Required<Pick<StatusCheckStatus, "verdict" | "reason" | "message">>;

/** Nothing, unless the results so far end the check. */
export function causeIn(tally: Tally, spec: StatusCheckSpec): CheckEnd["cause"] | undefined {
  if (tally.hasFailed && !spec.continueAfterFailure) return "FailureThresholdExceed";
  return spec.mode === "Synchronous" && tally.hasSucceeded ? "SuccessThresholdExceed" : undefined;
}

export function statusOf(tally: Tally, spec: StatusCheckSpec, ending?: CheckEnd): StatusCheckStatus {
  const { hasSucceeded, hasFailed, timeline, ...seen } = tally;
  return {
    ...seen,
    state: ending ? "Finished" : "Running",
    ...(ending && { completionTime: timeText(ending.at), ...verdictOf(tally, spec, ending) }),
    conditions: [
      { ...condition("Completed", ending !== undefined), reason: ending && `StatusCheck${ending.cause}` },
      condition("DurationExceed", ending?.cause === "DurationExceed"),
      condition("FailureThresholdExceed", hasFailed),
      condition("SuccessThresholdExceed", hasSucceeded),
    ],
    timeline: settled([...timeline]),
  };
}

/** For a spec that was stored without passing admission. */
export function invalidStatus(problems: string, now: number): StatusCheckStatus {
  return {
    state: "Finished",
    ...failed("InvalidSpec", withClause(problems, "correct it, and create the check again")),
    completionTime: timeText(now),
    conditions: [{ ...condition("Completed", true), reason: "InvalidSpec" }],
  };
}

function verdictOf(tally: Tally, spec: StatusCheckSpec, { cause, at }: CheckEnd): Verdict {
  const { count, failures, lastFailure, unobservedMs = 0 } = tally;
  const last = lastFailure ? `; the last failure: ${lastFailure.message}` : "";
  const gap = unobservedMs > 0 ? `; no controller ran it for ${formatDuration(unobservedMs)}` : "";
  const score = `${count - failures} of ${counted(count, "request")} succeeded`;
  if (tally.hasFailed) {
    const whole = spec.continueAfterFailure ? ` (${score})` : "";
    return failed("FailureThresholdMet", `${inARow(spec.failureThreshold)} failed${whole}${last}`);
  }
  if (cause === "SuccessThresholdExceed") {
    return { verdict: "Passed", reason: "SuccessThresholdMet", message: `${inARow(spec.successThreshold)} succeeded` };
  }
  if (!tally.hasSucceeded) {
    return failed(
      "NoSuccess",
      `it ended before ${inARow(spec.successThreshold)} had succeeded (${score})${gap}${last}`,
    );
  }
  if (unobservedMs > (at - Date.parse(tally.startTime)) / 2) {
    return failed("Unobserved", `${score}${gap}, which is most of its time; run it again`);
  }
  return { verdict: "Passed", reason: "StayedHealthy", message: score + gap };
}

const inARow = (count: number): string => (count === 1 ? "a request" : `${count} requests in a row`);
const failed = (reason: CheckReason, message: string): Verdict => ({ verdict: "Failed", reason, message });
