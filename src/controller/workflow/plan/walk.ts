// Takes a step as far as it can go now: begins it, lets its type advance it, and closes it.
import { timeText } from "../../../api/time.js";
import { isFinal, type WorkflowReason } from "../../../api/stored/workflow.js";
import { advanceCheck } from "./check-step.js";
import { noteChild } from "./child.js";
import { advanceFault } from "./fault-step.js";
import { gravest, verdictOf, type Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { isAborted, type Frame, type Why } from "./scene.js";
import { percentageOf } from "./score.js";
import { advanceTask } from "./task-step.js";
import { isCompanion, isScored, type Node } from "./tree.js";

/** Gives the outcome once the step is over. */
type Advance = (node: Node, pass: Pass, frame: Frame) => Outcome | undefined;

/** A new leader learns these again from the children. */
const derivable = [undefined, "ProbeFailed", "NoHits", "CheckFailed"];

/** Whether the step is final. */
export function walk(node: Node, pass: Pass, frame: Frame): boolean {
  if (pass.step(node).state === "Pending") begin(node, pass, frame);
  if (pass.step(node).state !== "Running") return isFinal(pass.step(node));
  noteChild(node, pass, frame);
  const outcome = (advances[node.template.templateType] ?? advanceFault)(node, pass, frame);
  if (!outcome) return false;
  const { reason = reasonFromBelow(node, pass, frame), message } = outcome;
  const percentage = frame.isForfeit ? 0 : percentageOf({ reason, probes: pass.step(node).probes });
  pass.update(node, {
    state: "Finished",
    verdict: verdictOf(reason),
    reason,
    message,
    endTime: timeText(frame.now),
    probeSuccessPercentage: isScored(node) ? percentage : undefined,
  });
  pass.mustSave ||= !derivable.includes(outcome.reason);
  return true;
}

/** It comes with no message, which marks it as another step's. */
function reasonFromBelow({ index, last }: Node, pass: Pass, frame: Frame): WorkflowReason | undefined {
  const abort = last > index && isAborted(frame) ? frame.stop : undefined;
  return (gravest(pass.steps.slice(index + 1, last + 1)) ?? abort)?.reason;
}

function begin(node: Node, pass: Pass, frame: Frame): void {
  const born = pass.firstBirth(node.index, node.last);
  const hasBegun = born < Infinity || frame.isOvertaken;
  if (frame.stop && !hasBegun) skip(node, pass, frame, frame.stop);
  else if (hasBegun || !pass.isPaused) {
    pass.update(node, { state: "Running", startTime: timeText(Math.min(frame.now, born)) });
  }
}

function skip(node: Node, pass: Pass, frame: Frame, why: Why): void {
  const counts = why.reason !== "BranchNotTaken" || frame.isForfeit;
  for (const each of pass.scene.nodes.slice(node.index, node.last + 1)) {
    if (isFinal(pass.step(each))) continue;
    pass.update(each, { state: "Skipped", ...why, probeSuccessPercentage: counts && isScored(each) ? 0 : undefined });
    pass.mustSave = true;
  }
}

/** For the steps beneath one whose deadline counts from its start. */
function within(node: Node, pass: Pass, frame: Frame): Frame {
  const own = Date.parse(pass.step(node).startTime ?? "") + node.deadlineMs;
  const message = `the deadline of ${node.template.name} passed first`;
  const late: Why = { reason: "DeadlineExceeded", message };
  const stop = frame.stop ?? (pass.hasCome(own, frame.now) ? late : undefined);
  return { ...frame, deadline: Math.min(frame.deadline, own), stop };
}

const serial: Advance = (node, pass, outer) => {
  const frame = within(node, pass, outer);
  for (const child of node.children) {
    if (isFinal(pass.step(child))) continue;
    const next = pass.firstBirth(child.last + 1, node.last);
    const past = { ...frame, now: Math.min(frame.now, next), stop: undefined, isOvertaken: true };
    if (!walk(child, pass, next < Infinity ? past : frame)) return undefined;
  }
  return {};
};

function walkAll(nodes: Node[], pass: Pass, frame: Frame): boolean {
  return nodes.map((node) => walk(node, pass, frame)).every(Boolean);
}

function sideBySide(nodes: Node[], pass: Pass, frame: Frame): Outcome | undefined {
  const others = nodes.filter((node) => !isCompanion(node));
  const areOver = walkAll(others, pass, frame);
  const isDismissed = areOver && others.length > 0;
  return walkAll(nodes.filter(isCompanion), pass, { ...frame, isDismissed }) && areOver ? {} : undefined;
}

const suspend: Advance = (node, pass, frame) => {
  if (isAborted(frame)) return frame.stop;
  return frame.isOvertaken || within(node, pass, frame).stop ? {} : undefined;
};

const task: Advance = (node, pass, outer) => {
  const frame = within(node, pass, outer);
  if (!pass.step(node).branches && !advanceTask(node, pass, frame)) return undefined;
  const { branches = [], reason, message, exitCode } = pass.step(node);
  const below = { ...frame, isForfeit: frame.isForfeit === true || reason !== undefined };
  const taken = node.children.filter(({ index }) => branches.includes(String(index)));
  const how = exitCode === undefined ? "gave no answer" : "did not choose it";
  for (const branch of node.children.filter((child) => !taken.includes(child))) {
    skip(branch, pass, below, { reason: "BranchNotTaken", message: `the task ${node.template.name} ${how}` });
  }
  return sideBySide(taken, pass, below) && { reason, message };
};

const advances: Record<string, Advance> = {
  Serial: serial,
  Parallel: (node, pass, frame) => sideBySide(node.children, pass, within(node, pass, frame)),
  Suspend: suspend,
  Task: task,
  StatusCheck: advanceCheck,
};
