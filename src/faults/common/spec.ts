// What the schemas of the kinds have in common.
import type { z } from "zod";
import { InputError } from "../../api/errors.js";
import { duration, unsupported, type Flaw } from "../../api/schema.js";

export const commonFields = {
  duration: duration
    .optional()
    .describe("How long the fault lasts, such as 30s. Without it, until deletion or the controller's maximum."),
  remoteCluster: unsupported("Pillion acts on its own cluster; apply the experiment there"),
};

/** Chaos Mesh takes a field that holds its type's zero for one that is not set. */
export function unlessZero<T>(value: T): T | undefined {
  return value === "" || value === 0 || (Array.isArray(value) && value.length === 0) ? undefined : value;
}

/** The fields that are set, and that `actionOf` gives to another action. */
export function fieldsOfOtherActions<Spec extends { action: string }>(
  spec: Spec,
  actionOf: Partial<Record<keyof Spec & string, Spec["action"]>>,
): Flaw[] {
  return (Object.entries(actionOf) as [keyof Spec, string][])
    .filter(([field, action]) => action !== spec.action && unlessZero(spec[field]) !== undefined)
    .map(([field, action]) => ({
      path: [field],
      message: `is for the action ${action}, and has no effect on ${spec.action}; remove it`,
    }));
}

/** A refinement that makes the agent's rule of a spec with no other flaw, and gives a complaint to the field it names. */
export function yieldingRule<Spec>(toRule: (spec: Spec) => unknown): (spec: Spec, context: z.RefinementCtx) => void {
  return (spec, context) => {
    if (context.issues.length > 0) return;
    try {
      toRule(spec);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // `checkField` begins a message with the names of the fields that lead to the flaw.
      const [names = ""] = /^(\w+: )*/.exec(error.message) ?? [];
      context.addIssue({ code: "custom", path: names.match(/\w+/g) ?? [], message: error.message.slice(names.length) });
    }
  };
}
