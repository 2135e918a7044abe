// A workflow as it is stored. The names that Chaos Mesh has keep their meaning. docs/workflows.md explains each reason.
import type { Condition } from "./experiment.js";
import type { JsonObject } from "../json.js";
import type { KubeObject } from "../kubernetes.js";

export interface Workflow extends KubeObject {
  /** As its author wrote it. */
  spec?: JsonObject;
  status?: WorkflowStatus;
}

/** `Finished` alone is final: every fault is off, and no step will start. */
export type WorkflowState = "Running" | "Paused" | "Recovering" | "Finished";

/** Why a whole run was stopped. */
export const abortReasons = ["Aborted", "AbortedByCheck", "Deleted", "InvalidSpec", "LeftByChaosMesh"] as const;

/** The gravest first. */
export const workflowReasons = [
  ...abortReasons,
  "CannotStart",
  "ChildDeleted",
  "TaskImageMissing",
  "TaskUnschedulable",
  "TaskCannotStart",
  "TaskLost",
  "TaskOutputUnread",
  "TaskFailed",
  "CheckFailed",
  "DeadlineExceeded",
  "EndedEarly",
  "Paused",
  "NoHits",
  "ProbeFailed",
  "BranchNotTaken",
] as const;

export type WorkflowReason = (typeof workflowReasons)[number];

/** `Inconclusive` is not a pass: the step proved nothing. */
export type StepVerdict = "Passed" | "Failed" | "Inconclusive";

export const probeModes = ["SOT", "EOT", "Edge", "Continuous", "OnChaos"] as const;
export type ProbeMode = (typeof probeModes)[number];

export interface ProbeStatus {
  name: string;
  mode: ProbeMode;
  /** Absent until it is known, and for a probe that never ran. */
  verdict?: "Passed" | "Failed";
  /** Why it failed. */
  message?: string;
  /** The names of its StatusChecks so far. An `Edge` probe has two. */
  checks?: string[];
}

export interface StepStatus {
  /** Its place in `steps`. A template that is used twice gives two steps. */
  id: string;
  /** Absent for the entry. */
  parent?: string;
  template: string;
  /** Its `templateType`. */
  type: string;
  /** `Finished` and `Skipped` are final. A skipped step never began, and has a reason but no verdict. */
  state: "Pending" | "Running" | "Finished" | "Skipped";
  verdict?: StepVerdict;
  reason?: WorkflowReason;
  message?: string;
  startTime?: string;
  endTime?: string;
  /** The name of the object that does its work: of the kind `type`, or a pod for a Task. */
  child?: string;
  /** Of a Task whose container has ended. */
  exitCode?: number;
  /** The ids of the branches that a Task has chosen. */
  branches?: string[];
  /** Present on every scored step, which is a fault or a Schedule. */
  weight?: number;
  /** What the step scores, once it is final. Absent from a step that does not count: one on a branch not taken. */
  probeSuccessPercentage?: number;
  /** Absent until there is a count. */
  hits?: number;
  injectedCount?: number;
  targets?: number;
  /** When its child was made. A scored step's `deadline` counts from here. */
  childTime?: string;
  /** When the fault was first seen on, and when it was seen off for good. */
  faultStartTime?: string;
  faultEndTime?: string;
  /** Its fault was paused for part of its time. */
  wasPaused?: true;
  probes?: ProbeStatus[];
}

export interface WorkflowStatus {
  state?: WorkflowState;
  /** Once `Finished`. */
  verdict?: "Passed" | "Failed";
  /** The gravest. `ProbeFailed` means that all else went well, so the score tells the whole story. */
  reason?: WorkflowReason;
  message?: string;
  /** From 0 to 100, once `Finished`. Absent where no weight counts. */
  resiliencyScore?: number;
  /** Final steps out of all, such as `3/7`. */
  progress?: string;
  startTime?: string;
  endTime?: string;
  /** Scheduled and Accomplished. */
  conditions?: Condition[];
  /** In tree order: each step, then all that lie beneath it. */
  steps?: StepStatus[];
}

export function isFinal({ state }: StepStatus): boolean {
  return state === "Finished" || state === "Skipped";
}
