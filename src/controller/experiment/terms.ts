// What an experiment asks for, and whether it asks for it now.
import { formatDuration, parseDuration } from "../../api/duration.js";
import { isEnded, isPaused, type Experiment, type StatusProblem } from "../../api/stored/experiment.js";
import { withClause } from "../../api/nearest.js";
import { check, describeProblems } from "../../api/schema.js";
import type { Ending, ExperimentSpec, FaultKind } from "../../faults/common/kind.js";
import { keyWithKind } from "../common/place.js";
import type { ExperimentLimits } from "../common/settings.js";

export interface Terms {
  /** As in `FaultOrder`. */
  id: string;
  /** Absent where the experiment is refused. What it has done so far is still recovered. */
  spec?: ExperimentSpec;
  refusal?: StatusProblem;
  ending: Ending;
  isRepeatable: boolean;
  /** In milliseconds since 1970. */
  start: number;
  end: number;
  /** The longest that any leader has given. */
  longestLeaseMs: number;
}

export type Intent = "Run" | "Paused" | "TimeUp" | "Deleted" | "Refused";

export function termsOf(kind: FaultKind, experiment: Experiment, limits: ExperimentLimits, timeOfDay: number): Terms {
  const start = startOf(experiment, timeOfDay);
  const common = {
    id: `${keyWithKind(kind.kind, experiment)}/${experiment.metadata?.uid ?? ""}`,
    start,
    longestLeaseMs: Math.max(limits.leaseMs, experiment.status?.leaseMs ?? 0),
  };
  const refused = (ending: Ending, why: string): Terms => {
    const message = withClause(why, "delete the experiment and create it again, put right");
    return { ...common, ending, isRepeatable: false, end: start, refusal: { reason: "InvalidSpec", message } };
  };

  const checked = check(kind.spec, experiment.spec, "spec");
  if (checked.problems) return refused(safestEnding(kind), describeProblems(checked.problems));
  const spec = checked.value;
  const ending = kind.ending(spec);
  const durationMs = spec.duration === undefined ? limits.maxDurationMs : parseDuration(spec.duration);
  if (durationMs > limits.maxDurationMs) {
    const [asked, most] = [formatDuration(durationMs), formatDuration(limits.maxDurationMs)];
    return refused(ending, `spec.duration: ${asked} is more than the controller's --max-duration, ${most}`);
  }
  return { ...common, spec, ending, isRepeatable: kind.isRepeatable?.(spec) ?? false, end: start + durationMs };
}

/** Duration counts from creation. Its timestamp has whole seconds, so within that second our own clock says when. */
function startOf({ metadata, status }: Experiment, timeOfDay: number): number {
  const saved = Date.parse(status?.startTime ?? "");
  return Number.isNaN(saved) ? Math.min(timeOfDay, Date.parse(metadata?.creationTimestamp ?? "") + 1000) : saved;
}

/** For a spec that cannot be read. */
function safestEnding(kind: FaultKind): Ending {
  if (kind.recover === undefined) return "once";
  return kind.idsOn === undefined ? "lease" : "restore";
}

export function intentOf(experiment: Experiment, { refusal, end }: Terms, timeOfDay: number): Intent {
  if (experiment.metadata?.deletionTimestamp) return "Deleted";
  if (refusal) return "Refused";
  if (timeOfDay >= end || isEnded(experiment)) return "TimeUp";
  return isPaused(experiment) ? "Paused" : "Run";
}

export function wantsEnd(intent: Intent): boolean {
  return intent !== "Run" && intent !== "Paused";
}
