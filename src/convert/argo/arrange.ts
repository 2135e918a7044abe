// Puts an Argo template's steps or tasks into groups, and names what would then run otherwise than in Argo.
import { quoted } from "../../api/quoted.js";
import type { Field } from "../common/field.js";
import { gated, group, holdsDetached, holdsGate, type Step } from "../common/steps.js";
import type { Order } from "./dag.js";

export interface Arranging {
  /** The Argo workflow's spec. */
  workflow: Field;
  /** What holds the steps that Argo would run at once. It is Serial under a limit on their number. */
  together: "Serial" | "Parallel";
  /** Of a DAG that starts no more tasks once one has failed. */
  failFast?: Field;
  stepOf: (entry: Field) => Step | undefined;
}

export function arrange(order: Order, name: string, how: Arranging): Step | undefined {
  if ("atOnce" in order) return atOnce(order.atOnce, name, how);
  return "inTurn" in order ? inTurn(order.inTurn, name, how) : how.stepOf(order);
}

function atOnce(parts: Order[], name: string, how: Arranging): Step | undefined {
  const branches = parts.flatMap((part) => {
    const step = arrange(part, `${name}-branch`, how);
    return step ? { step, hasLaterTasks: "inTurn" in part } : [];
  });
  const steps = branches.map(({ step }) => step);
  const startsAfter = (index: number): boolean =>
    how.together === "Serial"
      ? index < branches.length - 1
      : branches.some(({ hasLaterTasks }, other) => hasLaterTasks && other !== index);
  const unheeded = steps.find((step, index) => holdsGate(step) && startsAfter(index));
  if (unheeded) {
    how.failFast?.error(
      `is true, as by default, and is not carried over: if a container within ${quoted(unheeded.name)} fails, the other branches go on; make them depend on it, or write failFast: false`,
    );
  }
  return group(how.together, name, steps);
}

function inTurn(parts: Order[], name: string, how: Arranging): Step | undefined {
  const steps = parts.flatMap((part, index) => arrange(part, `${name}-${index + 1}`, how) ?? []);
  for (const step of steps.slice(0, -1)) {
    const why = whyOutOfTurn(step);
    if (why) how.workflow.error(why);
  }
  return gated(name, steps);
}

/** How the steps after this one would run otherwise than in Argo. */
function whyOutOfTurn(step: Step): string | undefined {
  const name = quoted(step.name);
  if (holdsDetached(step))
    return `Argo goes on as soon as ${name} has applied its ChaosEngine, and here the later steps wait for the fault's end; put those that need the fault beside it`;
  if (step.isGate || !holdsGate(step)) return undefined;
  return `if a container within ${name} fails, the later steps still run, unlike in Argo; make it a step of its own with no time limit, or add continueOn`;
}
