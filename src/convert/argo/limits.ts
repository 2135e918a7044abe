// The limits that an Argo workflow and each of its templates may have alike.
import { formatDuration } from "../../api/duration.js";
import type { Field } from "../common/field.js";
import type { Step } from "../common/steps.js";
import { spanIn } from "../common/values.js";

export function refuseLocks(holder: Field): void {
  const locks = holder.at("synchronization");
  if (!locks.isBlank)
    throw locks.refusal("keeps runs apart, and Pillion has no such lock; remove it if they may overlap");
}

/** Ends the step at Argo's time limit. */
export function within(step: Step | undefined, limit: Field): Step | undefined {
  const ms = limit.read(spanIn);
  if (ms === 0) throw limit.refusal("is 0, which leaves no time to run; raise it or remove it");
  if (!step || !ms) return step;
  const fields = { deadline: formatDuration(ms) };
  // A Task's own deadline would also cover the steps that become its branch.
  if (step.fields?.deadline === undefined && step.type !== "Task")
    return { ...step, fields: { ...fields, ...step.fields } };
  return { name: `${step.name}-limit`, type: "Serial", fields, children: [step] };
}
