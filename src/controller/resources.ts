// Every custom resource. The CRDs, the roles, admission and lint all follow this list.
import { chaosGroup } from "../api/names.js";
import { faultKinds } from "../faults/index.js";
import type { ExperimentSpec, FaultKind } from "../faults/common/kind.js";
import { selectorSpec } from "../selection/common/selector-object.js";
import { statusCheckResource } from "./check/resource.js";
import type { CustomResource } from "./common/custom-resource.js";
import { needsOfFault } from "./common/needs.js";
import { scheduleResource } from "./schedule/resource.js";
import { workflowResource } from "./workflow/resource.js";

function experimentResource(fault: FaultKind): CustomResource<ExperimentSpec> {
  const { kind, plural } = fault;
  return {
    kind,
    plural,
    scope: "Namespaced",
    description: `${kind} is an experiment: a fault, the targets that get it, and for how long.`,
    spec: {
      schema: fault.spec,
      columns: [{ name: "Duration", type: "string", jsonPath: ".spec.duration" }],
      isMutable: false,
    },
    status: {
      description: "What has been done to each target, and what stands in the way. Only the controller writes it.",
      columns: [
        { name: "State", type: "string", jsonPath: ".status.state" },
        { name: "Targets", type: "integer", jsonPath: ".status.targets" },
        { name: "Injected", type: "integer", jsonPath: ".status.injected" },
        { name: "Hits", type: "integer", jsonPath: ".status.hits" },
        { name: "Problem", type: "string", jsonPath: ".status.problems[0].reason" },
        { name: "Message", type: "string", jsonPath: ".status.problems[0].message", priority: 1 },
      ],
    },
    experiments: (spec) => [{ path: [], fault, spec }],
    needs: (spec, own) => needsOfFault(fault, spec, own),
  };
}

/** No role of ours may write one, since it tells the controller whom to call. */
const selector: CustomResource = {
  kind: "Selector",
  plural: "selectors",
  scope: "Cluster",
  description: "Selector registers a plug-in that lists targets. An experiment names it in selectorName.",
  spec: {
    schema: selectorSpec,
    columns: [
      { name: "Type", type: "string", jsonPath: ".spec.type" },
      { name: "Service", type: "string", jsonPath: ".spec.serviceName" },
      { name: "Socket", type: "string", jsonPath: ".spec.localPath" },
    ],
    isMutable: true,
  },
  experiments: () => [],
  needs: () => [],
};

const experiments = faultKinds.map(experimentResource);
const schedule = scheduleResource([...experiments, workflowResource]);

/** What starts experiments, or judges them. A kind comes before those that it makes. */
export const drivingResources: CustomResource[] = [schedule, workflowResource, statusCheckResource];

export const customResources: CustomResource[] = [...experiments, ...drivingResources, selector];

export function resourceOf(kind: unknown): CustomResource | undefined {
  return customResources.find((resource) => resource.kind === kind);
}

/** Of its CRD. */
export function definitionName({ plural }: CustomResource): string {
  return `${plural}.${chaosGroup}`;
}
