// Takes a step as far as it can go now: begins it, lets its type advance it, and closes it.
import { timeText } from "../../../api/time.js";
import { isFinal, type WorkflowReason } from "../../../api/stored/workflow.js";
import { advanceCheck } from "./check-step.js";
import { noteChild } from "./child.js";
import { advanceFault } from "./fault-step.js";
import { gravest, verdictOf, type Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { isAborted, type Inherited, type Why } from "./scene.js";
import { percentageOf } from "./score.js";
import { advanceTask } from "./task-step.js";
import { isCompanion, isScored, type Node } from "./tree.js";

/** Gives the outcome once the step is over. */
type Advance = (node: Node, pass: Pass, inherited: Inherited) => Outcome | undefined;

/** A new leader learns these again from the children. */
const derivable = [undefined, "ProbeFailed", "NoHits", "CheckFailed"];

/** Whether the step is final. */
export function walk(node: Node, pass: Pass, inherited: Inherited): boolean {
  if (pass.step(node).state === "Pending") begin(node, pass, inherited);
  if (pass.step(node).state !== "Running") return isFinal(pass.step(node));
  noteChild(node, pass, inherited);
  const outcome = (advances[node.template.templateType] ?? advanceFault)(node, pass, inherited);
  if (!outcome) return false;
  const { reason = reasonFromBelow(node, pass, inherited), message } = outcome;
  const percentage = inherited.isForfeit ? 0 : percentageOf({ reason, probes: pass.step(node).probes });
  pass.update(node, {
    state: "Finished",
    verdict: verdictOf(reason),
    reason,
    message,
    endTime: timeText(inherited.now),
    probeSuccessPercentage: isScored(node) ? percentage : undefined,
  });
  pass.mustSave ||= !derivable.includes(outcome.reason);
  return true;
}

/** It comes with no message, which marks it as another step's. */
function reasonFromBelow({ index, last }: Node, pass: Pass, inherited: Inherited): WorkflowReason | undefined {
  const abort = last > index && isAborted(inherited) ? inherited.stop : undefined;
  return (gravest(pass.steps.slice(index + 1, last + 1)) ?? abort)?.reason;
}

function begin(node: Node, pass: Pass, inherited: Inherited): void {
  const born = pass.firstBirth(node.index, node.last);
  const hasBegun = born < Infinity || inherited.isOvertaken;
  if (inherited.stop && !hasBegun) skip(node, pass, inherited, inherited.stop);
  else if (hasBegun || !pass.isPaused) {
    pass.update(node, { state: "Running", startTime: timeText(Math.min(inherited.now, born)) });
  }
}

function skip(node: Node, pass: Pass, inherited: Inherited, why: Why): void {
  const counts = why.reason !== "BranchNotTaken" || inherited.isForfeit;
  for (const each of pass.scene.nodes.slice(node.index, node.last + 1)) {
    if (isFinal(pass.step(each))) continue;
    pass.update(each, { state: "Skipped", ...why, probeSuccessPercentage: counts && isScored(each) ? 0 : undefined });
    pass.mustSave = true;
  }
}

/** For the steps beneath one whose deadline counts from its start. */
function within(node: Node, pass: Pass, inherited: Inherited): Inherited {
  const own = Date.parse(pass.step(node).startTime ?? "") + node.deadlineMs;
  const message = `the deadline of ${node.template.name} passed first`;
  const late: Why = { reason: "DeadlineExceeded", message };
  const stop = inherited.stop ?? (pass.hasCome(own, inherited.now) ? late : undefined);
  return { ...inherited, deadline: Math.min(inherited.deadline, own), stop };
}

const serial: Advance = (node, pass, outer) => {
  const inherited = within(node, pass, outer);
  for (const child of node.children) {
    if (isFinal(pass.step(child))) continue;
    const next = pass.firstBirth(child.last + 1, node.last);
    const past = { ...inherited, now: Math.min(inherited.now, next), stop: undefined, isOvertaken: true };
    if (!walk(child, pass, next < Infinity ? past : inherited)) return undefined;
  }
  return {};
};

function walkAll(nodes: Node[], pass: Pass, inherited: Inherited): boolean {
  return nodes.map((node) => walk(node, pass, inherited)).every(Boolean);
}

function sideBySide(nodes: Node[], pass: Pass, inherited: Inherited): Outcome | undefined {
  const others = nodes.filter((node) => !isCompanion(node));
  const areOver = walkAll(others, pass, inherited);
  const isDismissed = areOver && others.length > 0;
  return walkAll(nodes.filter(isCompanion), pass, { ...inherited, isDismissed }) && areOver ? {} : undefined;
}

const suspend: Advance = (node, pass, inherited) => {
  if (isAborted(inherited)) return inherited.stop;
  return inherited.isOvertaken || within(node, pass, inherited).stop ? {} : undefined;
};

const task: Advance = (node, pass, outer) => {
  const inherited = within(node, pass, outer);
  if (!pass.step(node).branches && !advanceTask(node, pass, inherited)) return undefined;
  const { branches = [], reason, message, exitCode } = pass.step(node);
  const below = { ...inherited, isForfeit: inherited.isForfeit === true || reason !== undefined };
  const taken = node.children.filter(({ index }) => branches.includes(String(index)));
  const how = exitCode === undefined ? "gave no answer" : "did not choose it";
  for (const branch of node.children.filter((child) => !taken.includes(child))) {
    skip(branch, pass, below, { reason: "BranchNotTaken", message: `the task ${node.template.name} ${how}` });
  }
  return sideBySide(taken, pass, below) && { reason, message };
};

const advances: Record<string, Advance> = {
  Serial: serial,
  Parallel: (node, pass, inherited) => sideBySide(node.children, pass, within(node, pass, inherited)),
  Suspend: suspend,
  Task: task,
  StatusCheck: advanceCheck,
};
