// The status that tells of a run's steps.
import { isPaused, type Condition } from "../../../api/stored/experiment.js";
import { stamp, timeText } from "../../../api/time.js";
import {
  abortReasons,
  isFinal,
  type StepStatus,
  type Workflow,
  type WorkflowStatus,
} from "../../../api/stored/workflow.js";
import { gravest } from "./outcome.js";
import type { Why } from "./scene.js";
import { resiliencyScoreOf } from "./score.js";

export interface Standing {
  workflow: Workflow;
  steps: StepStatus[];
  abort?: Why;
  /** Some child may still have a fault on, whatever its step says. */
  hasLiveChild: boolean;
  now: number;
}

export function stateOf({ workflow, steps, abort, hasLiveChild }: Standing): WorkflowStatus["state"] {
  if (!steps[0] || isFinal(steps[0])) return hasLiveChild ? "Recovering" : "Finished";
  if (abort) return "Recovering";
  return isPaused(workflow) ? "Paused" : "Running";
}

export function statusOf(standing: Standing): WorkflowStatus {
  const { workflow, steps, abort, now } = standing;
  const state = stateOf(standing);
  const startTime = workflow.status?.startTime ?? steps[0]?.startTime ?? timeText(now);
  const progress = `${steps.filter(isFinal).length}/${steps.length}`;
  const condition = (type: string, isTrue: boolean): Condition => {
    const status = isTrue ? "True" : "False";
    const same = workflow.status?.conditions?.find((old) => old.type === type && old.status === status);
    return same ?? { type, status, lastTransitionTime: stamp(now) };
  };
  const conditions = [condition("Scheduled", steps.length > 0), condition("Accomplished", state === "Finished")];
  const status = { state, progress, startTime, conditions, steps };
  if (state !== "Finished") return { ...status, ...abort };
  const why = abort ?? shortfallOf(steps);
  const verdict = why ? "Failed" : "Passed";
  return { ...status, verdict, ...why, resiliencyScore: resiliencyScoreOf(steps), endTime: timeText(now) };
}

function shortfallOf(steps: StepStatus[]): Why | undefined {
  const { reason, template = "", message = "" } = gravest(steps) ?? {};
  return reason && { reason, message: `step ${template}: ${message}` };
}

/** An abort holds for good, although its annotation may be removed. */
export function savedAbortOf({ status }: Workflow): Why | undefined {
  const reason = abortReasons.find((each) => each === status?.reason);
  return reason && { reason, message: status?.message ?? "" };
}
