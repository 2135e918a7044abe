// A workflow as a tree, and its flattening into templates.
import type { JsonObject } from "../../api/json.js";
import { fit } from "./object.js";

export interface Step {
  name: string;
  type: string;
  /** The template's other fields. */
  fields?: JsonObject;
  children?: Step[];
  /** A Task that must succeed for the steps after it to run. */
  isGate?: boolean;
  /** A failure within it stops no later step. */
  mayFail?: boolean;
  /** Argo only starts it, and does not wait for its end. */
  isDetached?: boolean;
  /** What a gate leads to. */
  next?: Step;
}

/** Leaves room for a number. */
const longestName = 58;

/** Nothing for no steps, and the step itself for one. */
export function group(type: "Serial" | "Parallel", name: string, steps: (Step | undefined)[]): Step | undefined {
  const children = steps.filter((step) => step !== undefined);
  return children.length > 1 ? { name, type, children } : children[0];
}

/** A Serial goes on after a failure, so the steps that follow a gate become its branch. */
export function gated(name: string, steps: (Step | undefined)[]): Step | undefined {
  const rest = steps.reduceRight<Step[]>((later, step) => {
    if (!step) return later;
    if (!step.isGate || later.length === 0) return [step, ...later];
    return [{ ...step, isGate: false, next: group("Serial", `after-${step.name}`, later) }];
  }, []);
  return group("Serial", name, rest);
}

export function holdsGate({ isGate, mayFail, next, children = [] }: Step): boolean {
  return !mayFail && (isGate === true || next !== undefined || children.some(holdsGate));
}

export function holdsDetached({ isDetached, next, children = [] }: Step): boolean {
  return isDetached === true || [...children, ...(next ? [next] : [])].some(holdsDetached);
}

/** A Workflow's spec. */
export function specOf(root: Step): JsonObject {
  const templates: JsonObject[] = [];
  const used = new Set<string>();
  const add = (step: Step): string => {
    const stem = fit(step.name, longestName);
    let name = stem;
    for (let count = 2; used.has(name); count++) name = `${stem}-${count}`;
    used.add(name);
    const template: JsonObject = { name, templateType: step.type, ...step.fields };
    templates.push(template);
    template.children = step.children?.map(add);
    template.conditionalBranches = step.next && [{ target: add(step.next), expression: "exitCode == 0" }];
    return name;
  };
  return { entry: add(root), templates };
}
