// All that the New screen holds, and the edits that are more than typing.
import { startsOf, textOf, type FieldDrafts } from "./draft.js";
import type { FormShapes, StepType } from "./shape.js";

export interface Form {
  making: "experiment" | "schedule" | "workflow";
  /** What a Schedule's tick makes. */
  runs: "experiment" | "workflow";
  name: string;
  namespace: string;
  fault: FaultDraft;
  timing: FieldDrafts;
  workflow: FieldDrafts;
  steps: StepDraft[];
  isGuarded: boolean;
  guard: FieldDrafts;
}

export interface FaultDraft {
  kind: string;
  /** For each kind that was ever chosen. */
  specs: Record<string, FieldDrafts>;
}

export interface StepDraft {
  /** It stays as the step is renamed or moved. */
  id: number;
  type: StepType;
  fields: FieldDrafts;
  fault?: FaultDraft;
  /** Of a group. */
  steps?: StepDraft[];
}

/** What is hit, and for how long, means the same in every kind. */
const carried = ["selector", "pluginSelector", "selectorName", "mode", "value", "duration"];

export function newForm(shapes: FormShapes, namespace: string): Form {
  return {
    making: "experiment",
    runs: "experiment",
    name: "",
    namespace,
    fault: withKind({ kind: "", specs: {} }, shapes.faults[0]?.kind ?? "", shapes),
    timing: startsOf(shapes.timing),
    workflow: startsOf(shapes.workflow),
    steps: [],
    isGuarded: false,
    guard: startsOf(shapes.guard),
  };
}

export function specOf({ kind, specs }: FaultDraft): FieldDrafts {
  return specs[kind] ?? {};
}

export function withKind(fault: FaultDraft, kind: string, shapes: FormShapes): FaultDraft {
  const shape = shapes.faults.find((known) => known.kind === kind)?.spec;
  const kept = Object.entries(specOf(fault)).filter(([key]) => carried.includes(key));
  const spec = { ...(fault.specs[kind] ?? (shape && startsOf(shape))), ...Object.fromEntries(kept) };
  return { kind, specs: { ...fault.specs, [kind]: spec } };
}

export function hasSteps({ making, runs }: Form): boolean {
  return (making === "schedule" ? runs : making) === "workflow";
}

/** A workflow has the experiment as its one step, and follows it until that step is edited. */
export function switched(form: Form, change: Partial<Pick<Form, "making" | "runs">>, shapes: FormShapes): Form {
  const next = { ...form, ...change };
  const seed = [newStep("fault", { ...form, steps: [] }, shapes)];
  if (hasSteps(next)) return form.steps.length === 0 ? { ...next, steps: seed } : next;
  return JSON.stringify(form.steps) === JSON.stringify(seed) ? { ...next, steps: [] } : next;
}

/** A fault begins as a copy of the last one, since the steps of a workflow mostly aim at the same pods. */
export function newStep(type: StepType, form: Form, shapes: FormShapes): StepDraft {
  const id = Math.max(0, ...everyStep(form.steps).map((step) => step.id)) + 1;
  const fields = { ...startsOf(shapes.steps[type]), name: `${type}-${id}` };
  if (type === "group") return { id, type, fields, steps: [] };
  if (type !== "fault") return { id, type, fields };
  const last = everyStep(form.steps).findLast((step) => step.fault);
  const deadline = textOf(last ? last.fields.deadline : specOf(form.fault).duration);
  return { id, type, fields: { ...fields, ...(deadline && { deadline }) }, fault: last?.fault ?? form.fault };
}

export function everyStep(steps: StepDraft[]): StepDraft[] {
  return steps.flatMap((step) => [step, ...everyStep(step.steps ?? [])]);
}

export function moved<T>(items: T[], from: number, to: number): T[] {
  return items.toSpliced(from, 1).toSpliced(to, 0, ...items.slice(from, from + 1));
}

/** Where a problem is shown. A field's place is its group's, a dot, and its key or its row's index. */
export const places = {
  name: "name",
  namespace: "namespace",
  fault: "fault",
  timing: "timing",
  workflow: "workflow",
  steps: "steps",
  guard: "guard",
  step: ({ id }: StepDraft): string => `step${id}`,
  faultOf: ({ id }: StepDraft): string => `step${id}.fault`,
  stepsOf: ({ id }: StepDraft): string => `step${id}.steps`,
};
