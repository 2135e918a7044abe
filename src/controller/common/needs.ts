import { chaosGroup } from "../../api/names.js";
import { wholeReachOf, type ExperimentSpec, type FaultKind } from "../../faults/common/kind.js";
import { namesService } from "../../selection/common/spec.js";
import type { Right } from "./custom-resource.js";

/** What the author of an experiment in the namespace `own` must be allowed, wherever it reaches. */
export function needsOfFault(fault: FaultKind, spec: ExperimentSpec, own: string): Right[] {
  return wholeReachOf(fault, spec, own).flatMap((namespace) => [
    { verb: "create", group: chaosGroup, resource: fault.plural, namespace },
    ...(namesService(spec)
      ? [{ verb: "patch", group: "", resource: "services", namespace, name: spec.serviceName }]
      : []),
  ]);
}
