// The Workflow that one run of a file creates.
import type { JsonObject } from "../../api/json.js";
import { annotation, chaosApiVersion, runOfLabel } from "../../api/names.js";
import type { Workflow } from "../../api/stored/workflow.js";
import { faultKindOf, fieldOfKind } from "../../controller/common/embedded.js";

/** With the suffix it fits in a label's value. */
const longestStem = 57;

/** A file that was saved from an earlier run has these, and they would end the new one at once. */
const ofEarlierRun: string[] = [annotation.abort, annotation.end, "kubectl.kubernetes.io/last-applied-configuration"];

/** `object` has passed lint. A lone experiment becomes the only step, so that the same rules judge it. */
export function workflowFor(object: Workflow, namespace: string, suffix: string): Workflow {
  const { kind = "", metadata = {}, spec = {} } = object;
  const given = metadata.name ?? metadata.generateName ?? "";
  const runOf = shortened(given, 63);
  const annotations = Object.entries(metadata.annotations ?? {}).filter(([key]) => !ofEarlierRun.includes(key));
  return {
    apiVersion: chaosApiVersion,
    kind: "Workflow",
    metadata: {
      name: `${shortened(given, longestStem)}-${suffix}`,
      namespace,
      labels: { ...metadata.labels, [runOfLabel]: runOf },
      annotations: Object.fromEntries(annotations),
    },
    spec: kind === "Workflow" ? spec : { entry: runOf, templates: [templateFor(runOf, kind, spec)] },
  };
}

/** Whether `spec`, which has passed lint, is that of a fault that stays on until something ends it. */
export function lasts(kind: string, spec: JsonObject): boolean {
  const fault = faultKindOf(kind);
  return fault !== undefined && fault.ending(fault.spec.parse(spec)) !== "once";
}

function templateFor(name: string, kind: string, whole: JsonObject): JsonObject {
  const { duration, ...spec } = whole;
  // A deadline would hold a one-shot's step open for probes, and it has none.
  const deadline = duration !== undefined && lasts(kind, whole) && { deadline: duration };
  return { name, templateType: kind, ...deadline, [fieldOfKind(kind)]: spec };
}

function shortened(name: string, length: number): string {
  return name.slice(0, length).replace(/[.-]+$/, "");
}
