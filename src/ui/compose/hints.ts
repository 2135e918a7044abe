// What a schema does not say about its form. A kind needs no entry here: see `groupOf` for what it then gets.
import { own } from "../../api/json.js";
import { netemFields } from "../../faults/network/spec.js";
import type { Condition } from "../form/shape.js";

interface Hint {
  /** Whether an optional field is in sight. */
  isCommon?: boolean;
  start?: string;
  when?: Condition;
  help?: string;
  isMultiline?: boolean;
}

const common = { isCommon: true };
const forActions = (...among: string[]): Hint => ({ when: { field: "action", among } });
const forNetem = (field: string): Hint => forActions("netem", ...(field === "rate" ? [] : [field]));

/** By the end of a field's path, which begins with its kind and leaves out rows. The longest that fits counts. */
export const hints: Record<string, Hint> = {
  "selector.labelSelectors": { isCommon: true, help: "A pod must have all of these labels." },
  "selector.namespaces": { help: "Where to look. The default is the experiment's own namespace." },
  "selector.expressionSelectors": { help: "A pod's labels must meet all of these." },
  "selector.annotationSelectors": { help: "A pod must have all of these annotations." },
  "selector.fieldSelectors": { help: "A pod must have these values, in fields such as spec.nodeName." },
  "selector.podPhaseSelectors": { help: "Phases such as Pending. The default is Running." },
  "selector.nodes": { help: "A pod must be on one of these nodes." },
  "selector.nodeSelectors": { help: "A pod's node must have all of these labels." },
  "selector.pods": { help: "For each namespace, pods by name. They override the rest." },
  "IOChaos.path": common,
  "IOChaos.methods": common,
  "IOChaos.percent": common,
  "IOChaos.attr.size": common,
  "IOChaos.attr.perm": common,
  "HTTPChaos.path": common,
  "HTTPChaos.percent": common,
  "HTTPChaos.delay": common,
  "HTTPChaos.abort": common,
  "HTTPChaos.replace": common,
  "HTTPChaos.code": { isCommon: false },
  "HTTPChaos.response_headers": { isCommon: false },
  "HTTPChaos.replace.bodyText": { isCommon: true, isMultiline: true },
  "NetworkChaos.action": { start: "delay" },
  "NetworkChaos.direction": common,
  "NetworkChaos.target": common,
  "NetworkChaos.externalTargets": common,
  "NetworkChaos.delay.jitter": common,
  ...Object.fromEntries(netemFields.map((field) => [`NetworkChaos.${field}`, forNetem(field)])),
  "PodChaos.containerNames": forActions("container-kill"),
  "ServiceHijack.plan.steps.duration": common,
  "ServiceHijack.plan.steps.payload": { isCommon: true, isMultiline: true },
  "Schedule.timeZone": common,
  "Step.deadline": common,
  "Step.weight": common,
  "Step.probes": common,
  "Step.probes.mode": { start: "Continuous" },
  "Step.abortWithStatusCheck": common,
  "http.body": { isMultiline: true },
  "criteria.statusCode": { start: "200" },
};

export function hintAt(path: string[]): Hint {
  return path.map((_, index) => own(hints, path.slice(index).join("."))).find(Boolean) ?? {};
}
