// A StatusCheck as it is stored. The names that Chaos Mesh has keep their meaning. Nothing here comes from a body.
import type { Condition } from "./experiment.js";
import type { JsonObject } from "../json.js";
import type { KubeObject } from "../kubernetes.js";

export interface StatusCheck extends KubeObject {
  /** As its author wrote it. `statusCheckSpec` checks it. */
  spec?: JsonObject;
  status?: StatusCheckStatus;
}

/** Why one request is a failure. */
export const requestReasons = [
  "DestinationRefused",
  "NameNotResolved",
  "ConnectionFailed",
  "TlsFailed",
  "Timeout",
  "WrongStatus",
  "BodyTooLarge",
  "BodyMismatch",
  "NotJson",
  "NoValue",
  "WrongValue",
  "TooSlow",
] as const;

export type RequestReason = (typeof requestReasons)[number];

/** Why a check has its verdict. The first two pass. */
export type CheckReason =
  "SuccessThresholdMet" | "StayedHealthy" | "FailureThresholdMet" | "NoSuccess" | "Unobserved" | "InvalidSpec";

/** One request. */
interface CheckRecord {
  startTime: string;
  outcome: "Success" | "Failure";
  /** From the look-up of the name to the last byte, or to the failure. */
  latencyMs: number;
  statusCode?: number;
  reason?: RequestReason;
}

/** The requests that began in the `timelineStepMs` from `time` on. */
export interface TimelineBucket {
  time: string;
  count: number;
  failures: number;
  meanLatencyMs: number;
  maxLatencyMs: number;
}

/** A time for which there are no results, since no controller led. */
export interface CheckGap {
  from: string;
  to: string;
}

export interface StatusCheckStatus {
  /** `Finished` is final, and comes with `verdict`, `reason` and `completionTime`. */
  state?: "Running" | "Finished";
  verdict?: "Passed" | "Failed";
  reason?: CheckReason;
  message?: string;
  startTime?: string;
  completionTime?: string;
  /** Completed, DurationExceed, FailureThresholdExceed and SuccessThresholdExceed. */
  conditions?: Condition[];
  /** Requests, over the whole run. */
  count?: number;
  failures?: number;
  successesInARow?: number;
  failuresInARow?: number;
  lastFailure?: { time: string; reason: RequestReason; message: string };
  /** The latest, oldest first. */
  records?: CheckRecord[];
  /** The whole run, oldest first. A step with no request has no bucket. */
  timeline?: TimelineBucket[];
  /** The interval at first. It doubles whenever the buckets become too many. */
  timelineStepMs?: number;
  /** The latest, oldest first. */
  gaps?: CheckGap[];
  /** The length of all gaps. */
  unobservedMs?: number;
}
