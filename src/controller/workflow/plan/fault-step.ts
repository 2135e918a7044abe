// A scored step: its probes, in order around its fault.
import { isOneShot } from "../spec/endings.js";
import { deadlineOf } from "./child.js";
import { followFault } from "./fault.js";
import type { Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { Probing } from "./probes.js";
import { isAborted, type Inherited } from "./scene.js";
import type { Node } from "./tree.js";

export function advanceFault(node: Node, pass: Pass, inherited: Inherited): Outcome | undefined {
  const probing = new Probing(node, pass, inherited);
  const before = probing.run("before", { isDue: !inherited.stop });
  // These exist before the fault does, so that no crash can make them miss it.
  const { haveBegun } = probing.run("throughout", { isDue: !inherited.stop });
  const isOff = followFault(node, pass, inherited, before.areOver && haveBegun);
  const isOver = isOff && !isAwaitingAftermath(node, pass, inherited);

  const { child, faultStartTime } = pass.step(node);
  // A one-shot is over as soon as it is seen. Any other fault must still be on.
  const isOn = faultStartTime !== undefined && (!isOff || isOneShot(node.template));
  const during = probing.run("during", { isDue: isOn, isTimeUp: isOver });
  const isDueAfter = isOver && child !== undefined;
  const after = probing.run("after", { isDue: isDueAfter });
  const isWaiting = !isAborted(inherited) && ((isDueAfter && !after.areOver) || (isOn && !during.haveBegun));
  if (isOver && !isWaiting) probing.run("throughout", { isDue: false, isTimeUp: true });
  probing.record();
  return isOver && !isWaiting && !probing.isBusy ? outcomeOf(node, pass, inherited) : undefined;
}

/** A one-shot with a deadline stays open until then, so that its probes see what follows. */
function isAwaitingAftermath(node: Node, pass: Pass, inherited: Inherited): boolean {
  if (!isOneShot(node.template) || node.deadlineMs === Infinity || pass.step(node).reason) return false;
  return !inherited.stop && !inherited.isOvertaken && !pass.hasCome(deadlineOf(node, pass, inherited), inherited.now);
}

function outcomeOf(node: Node, pass: Pass, inherited: Inherited): Outcome | undefined {
  const { reason, message, probes = [] } = pass.step(node);
  if (reason) return { reason, message };
  if (isAborted(inherited)) return inherited.stop;
  const failed = probes.filter(({ verdict }) => verdict !== "Passed");
  if (!failed[0]) return {};
  const { name, message: why = "it never ran, since the fault was not seen while it was on" } = failed[0];
  const others = failed.length > 1 ? ` and ${failed.length - 1} more` : "";
  return { reason: "ProbeFailed", message: `the probe ${name}${others} failed: ${why}` };
}
