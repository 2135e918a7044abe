// Whether a run passes a pipeline.
import type { WorkflowReason, WorkflowStatus } from "../api/stored/workflow.js";
import type { Run } from "./model.js";

/** Why the command stopped the run, or stopped following it. */
export interface Cut {
  reason: "Interrupted" | "TimedOut" | "Deleted" | "NoController" | "ClusterLost";
  message: string;
}

interface Verdict {
  verdict: "Passed" | "Failed";
  /** Absent where every step passed, and so did the score. */
  reason?: WorkflowReason | Cut["reason"] | "BelowMinScore" | "NoScore";
  message: string;
}

export interface Result extends Run, Verdict {
  minScore?: number;
  /** Where the run was not seen to finish: what may still be on, and how it ends. */
  remains?: string[];
  /** The StatusChecks whose last results are missing from `requests`. The verdict does not depend on those. */
  unreadChecks?: string[];
}

export function verdictOf(status: WorkflowStatus, minScore: number | undefined, cut?: Cut): Verdict {
  const { state, verdict, reason, message = "", resiliencyScore: score } = status;
  const failed = (why: Verdict["reason"], text: string): Verdict => ({ verdict: "Failed", reason: why, message: text });
  // A run that finished by itself before our abort arrived keeps its own verdict.
  if (cut && (state !== "Finished" || reason === "Aborted")) return failed(cut.reason, cut.message);
  // Failed probes are what a score measures. All else means that the run did not test what it was meant to.
  const isScoreDecisive = reason === "ProbeFailed" && minScore !== undefined;
  if (verdict !== "Passed" && !isScoreDecisive) return failed(reason, message || "the workflow has not passed");
  if (minScore === undefined) return { verdict: "Passed", message: "every step passed" };
  if (score === undefined) {
    return failed("NoScore", `a score of ${minScore} is asked for, and there is none; give a fault a weight above 0`);
  }
  if (score < minScore) return failed("BelowMinScore", `the score, ${score}, is below the minimum, ${minScore}`);
  const enough = `the score, ${score}, meets the minimum, ${minScore}`;
  if (verdict === "Passed") return { verdict, message: `every step passed, and ${enough}` };
  return { verdict: "Passed", reason, message: `some probes failed, but ${enough}` };
}
