// A scored step: its probes, in order around its fault.
import { isOneShot } from "../spec/endings.js";
import { deadlineOf } from "./child.js";
import { followFault } from "./fault.js";
import type { Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { Probing } from "./probes.js";
import { isAborted, type Frame } from "./scene.js";
import type { Node } from "./tree.js";

export function advanceFault(node: Node, pass: Pass, frame: Frame): Outcome | undefined {
  const probing = new Probing(node, pass, frame);
  const before = probing.run("before", { isDue: !frame.stop });
  // These exist before the fault does, so that no crash can make them miss it.
  const { haveBegun } = probing.run("throughout", { isDue: !frame.stop });
  const isOff = followFault(node, pass, frame, before.areOver && haveBegun);
  const isOver = isOff && !isAwaitingAftermath(node, pass, frame);

  const { child, faultStartTime } = pass.step(node);
  // A one-shot is over as soon as it is seen. Any other fault must still be on.
  const isOn = faultStartTime !== undefined && (!isOff || isOneShot(node.template));
  const during = probing.run("during", { isDue: isOn, isTimeUp: isOver });
  const isDueAfter = isOver && child !== undefined;
  const after = probing.run("after", { isDue: isDueAfter });
  const isWaiting = !isAborted(frame) && ((isDueAfter && !after.areOver) || (isOn && !during.haveBegun));
  if (isOver && !isWaiting) probing.run("throughout", { isDue: false, isTimeUp: true });
  probing.record();
  return isOver && !isWaiting && !probing.isBusy ? outcomeOf(node, pass, frame) : undefined;
}

/** A one-shot with a deadline stays open until then, so that its probes see what follows. */
function isAwaitingAftermath(node: Node, pass: Pass, frame: Frame): boolean {
  if (!isOneShot(node.template) || node.deadlineMs === Infinity || pass.step(node).reason) return false;
  return !frame.stop && !frame.isOvertaken && !pass.hasCome(deadlineOf(node, pass, frame), frame.now);
}

function outcomeOf(node: Node, pass: Pass, frame: Frame): Outcome | undefined {
  const { reason, message, probes = [] } = pass.step(node);
  if (reason) return { reason, message };
  if (isAborted(frame)) return frame.stop;
  const failed = probes.filter(({ verdict }) => verdict !== "Passed");
  if (!failed[0]) return {};
  const { name, message: why = "it never ran, since the fault was not seen while it was on" } = failed[0];
  const others = failed.length > 1 ? ` and ${failed.length - 1} more` : "";
  return { reason: "ProbeFailed", message: `the probe ${name}${others} failed: ${why}` };
}
