// A StatusCheck step.
import type { JsonObject } from "../../../api/json.js";
import type { StatusCheck } from "../../../api/stored/status-check.js";
import { childOf } from "../../common/children.js";
import { isCutShort } from "./marks.js";
import { deadlineOf, durationOf, endingAt, followOwn, type Sight } from "./child.js";
import type { Outcome } from "./outcome.js";
import type { Pass } from "./pass.js";
import { isAborted, type Inherited } from "./scene.js";
import { msOf, type Node } from "./tree.js";

export function advanceCheck(node: Node, pass: Pass, inherited: Inherited): Outcome | undefined {
  const { name, statusCheck, abortWithStatusCheck } = node.template;
  const deadline = deadlineOf(node, pass, inherited);
  const isDismissed = inherited.isDismissed && hasResults(pass, node.name, statusCheck?.successThreshold);
  const duration = durationOf(Math.min(msOf(statusCheck?.duration), deadline - inherited.now));
  const spec = { ...(node.written.statusCheck as JsonObject), duration };
  const sight = followOwn<StatusCheck>(pass, node, inherited, {
    kind: "StatusCheck",
    isDue: !inherited.stop,
    ending: endingAt(deadline, pass, inherited) ?? (isDismissed ? { isPlanned: true } : undefined),
    make: () => childOf(pass.scene.workflow, { kind: "StatusCheck", name: node.name, spec }),
  });
  if (sight.is === "absent") return inherited.stop;
  const outcome = outcomeOf(sight, inherited);
  // A guard that is refused, deleted or ended by hand guards no more, so that aborts too.
  if (outcome?.reason && abortWithStatusCheck) {
    pass.alarm ??= { reason: "AbortedByCheck", message: `the check ${name} did not pass: ${outcome.message ?? ""}` };
  }
  return outcome;
}

/** Ending a check before it could have passed would fail it. */
export function hasResults(pass: Pass, name: string, needed = 1): boolean {
  const check: StatusCheck | undefined = pass.scene.children.get(name);
  return (check?.status?.count ?? 0) >= needed;
}

/** Nothing while the check may still run. */
export function outcomeOf(sight: Sight<StatusCheck>, inherited: Inherited): Outcome | undefined {
  if (sight.is === "broken") return inherited.stop?.reason === "Deleted" ? inherited.stop : sight;
  if (sight.is !== "done") return undefined;
  const { verdict, reason, message = "it failed" } = sight.object.status ?? {};
  if (isCutShort(sight.object) && reason !== "FailureThresholdMet") {
    return isAborted(inherited)
      ? inherited.stop
      : { reason: "EndedEarly", message: "its check was ended before its time" };
  }
  return verdict === "Passed" ? {} : { reason: "CheckFailed", message };
}
