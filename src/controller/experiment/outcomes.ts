// What the end of a call teaches about its target.
import { createHash } from "node:crypto";
import { messageOf } from "../../api/errors.js";
import type { StatusProblem } from "../../api/stored/experiment.js";
import { Obstacle } from "../../api/obstacle.js";
import type { Ending, Outcome } from "../../faults/common/kind.js";
import type { Entry } from "./entry.js";
import { lateCallMs } from "./pace.js";
import { targetGone } from "./plan.js";

export interface CallTimes {
  startedAt: number;
  now: number;
  leaseMs: number;
}

export function applied(entry: Entry, outcome: Outcome, { now, leaseMs }: CallTimes): void {
  const hasRestarted = count(entry, outcome);
  const isInForce = !outcome.isPending;
  if (isInForce && (!entry.isInjected || hasRestarted)) entry.injectedCount = (entry.injectedCount ?? 0) + 1;
  entry.isInjected = isInForce;
  entry.isConfirmed = isInForce && !outcome.problem;
  entry.mayHold = true;
  entry.problem = outcome.problem;
  entry.leaseEndsAt = Math.max(entry.leaseEndsAt, now + leaseMs);
  heardFrom(entry, now);
}

export function notApplied(entry: Entry, error: unknown, { now, leaseMs }: CallTimes): void {
  entry.isConfirmed = false;
  if (error instanceof Obstacle) return;
  entry.mayHold = true;
  entry.quietAt = Infinity;
  entry.leaseEndsAt = Math.max(entry.leaseEndsAt, now + lateCallMs + leaseMs);
}

/** It is final only if no lost `apply` can land behind it. Otherwise it is made again at `quietAt`. */
export function recovered(entry: Entry, outcome: Outcome, { startedAt, now }: CallTimes): void {
  count(entry, outcome);
  if (entry.isInjected) entry.recoveredCount = (entry.recoveredCount ?? 0) + 1;
  // Why it was never injected is still worth telling.
  if (entry.injectedCount || entry.resistsRecovery) entry.problem = undefined;
  entry.isInjected = entry.resistsRecovery = false;
  entry.mayHold = startedAt < entry.quietAt;
  heardFrom(entry, now);
}

export function foundGone(entry: Entry): void {
  entry.isInjected = entry.mayHold = entry.resistsRecovery = false;
  entry.problem = targetGone;
}

export function problemFrom(error: unknown, ending: Ending): StatusProblem {
  if (error instanceof Obstacle) return { reason: error.reason, message: error.message };
  return { reason: ending === "lease" ? "AgentUnreachable" : "OutcomeUnknown", message: messageOf(error) };
}

function heardFrom(entry: Entry, now: number): void {
  if (entry.quietAt === Infinity) entry.quietAt = now + lateCallMs;
}

/** Adds the hits that are new, and tells whether the agent has begun to count anew. */
function count(entry: Entry, { hits, epoch: name }: Outcome): boolean {
  if (hits === undefined) return false;
  const epoch = name && createHash("sha256").update(name).digest("base64url").slice(0, 6);
  const hasRestarted = entry.epoch !== undefined && entry.epoch !== epoch;
  if (hasRestarted) entry.earlierHits = entry.hits || undefined;
  entry.epoch = epoch;
  entry.hits = Math.max(entry.hits ?? 0, (entry.earlierHits ?? 0) + hits);
  return hasRestarted;
}
