// What the faults of a form would hit, as `pillion plan` tells it.
import { InputError } from "../../api/errors.js";
import { defaultLimits } from "../../api/limits.js";
import { describeProblems, inspect } from "../../api/schema.js";
import { plan, type Plan, type Proposal } from "../../client/plan.js";
import { faultKindOf } from "../../controller/common/embedded.js";
import type { FaultKind } from "../../faults/common/kind.js";
import type { KubeClient } from "../../kube/client.js";
import { selectionSpec } from "../../selection/common/spec.js";

interface Aimed {
  kind: string;
  spec: Record<string, unknown>;
  step?: string | undefined;
}

/** With neither a plan nor a failure, it does not say yet what it aims at. */
export interface Forecast {
  kind: string;
  step?: string;
  plan?: Plan;
  /** Only the selector could be tried, since the rest of the spec does not pass yet. */
  isPartial?: boolean;
  failure?: string;
}

const selection = selectionSpec({});

export async function forecast(
  kube: KubeClient,
  aimed: Aimed,
  namespace: string,
  ownNamespace: string,
): Promise<Forecast> {
  const { kind, step } = aimed;
  const fault = faultKindOf(kind);
  const proposal = fault && proposalOf(fault, aimed.spec);
  if (!proposal) return { kind, step };
  try {
    const settings = { ownNamespace, maxTargets: defaultLimits.maxTargets, selectors: [] };
    const planned = await plan(kube, { ...proposal, namespace, name: step ?? "" }, settings);
    if (planned.problems) return { kind, step, failure: describeProblems(planned.problems) };
    return { kind, step, plan: planned.value, isPartial: proposal.fault !== fault };
  } catch (error) {
    // One who may not list the pods of one step's namespace still sees the other steps.
    if (error instanceof InputError) return { kind, step, failure: error.message };
    throw error;
  }
}

function proposalOf(fault: FaultKind, spec: Aimed["spec"]): Pick<Proposal, "fault" | "spec"> | undefined {
  const whole = inspect(fault.spec, spec);
  if (!whole.problems) return { fault, spec: whole.value };
  const { selector, selectorName, mode, value } = spec;
  const part = inspect(selection, { selector, selectorName, mode, value });
  if (part.problems) return undefined;
  return { fault: { ...fault, targets: () => "pod", check: undefined, peers: undefined }, spec: part.value };
}
