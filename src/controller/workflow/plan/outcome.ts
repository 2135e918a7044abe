// How a step ends, and which of several endings is told.
import {
  workflowReasons,
  type StepStatus,
  type StepVerdict,
  type WorkflowReason,
} from "../../../api/stored/workflow.js";
import type { Why } from "./scene.js";

/** `{}` is a pass. */
export type Outcome = Partial<Why>;

const provingNothing: WorkflowReason[] = [
  "Aborted",
  "AbortedByCheck",
  "Deleted",
  "DeadlineExceeded",
  "EndedEarly",
  "Paused",
  "NoHits",
];

export function verdictOf(reason: WorkflowReason | undefined): StepVerdict {
  if (!reason) return "Passed";
  return provingNothing.includes(reason) ? "Inconclusive" : "Failed";
}

/** A wait or a group that was never reached loses nothing by itself. */
const idle = ["Suspend", "Serial", "Parallel"];

/** The first of the steps that have the gravest reason of their own. */
export function gravest(steps: StepStatus[]): StepStatus | undefined {
  const rank = ({ reason }: StepStatus): number => workflowReasons.indexOf(reason as WorkflowReason);
  return steps
    .filter(({ reason, message, type }) => message && reason && reason !== "BranchNotTaken" && !idle.includes(type))
    .reduce<StepStatus | undefined>((worst, step) => (worst && rank(worst) <= rank(step) ? worst : step), undefined);
}
