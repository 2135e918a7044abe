import type { Operation } from "fast-json-patch";
import { own } from "../api/json.js";
import type { Namespace, Pod } from "../api/kubernetes.js";
import type { UnmetReason } from "../api/reasons.js";
import type { Catalog } from "./catalog.js";
import { decide, skip, type Skip } from "./decide.js";
import { annotationRoom, notInjectedPatch } from "./merge/markers.js";
import type { Merged, RenderedName } from "./merge/merger.js";
import { idleArguments, plan } from "./plan.js";
import { enforceLabel, rejectedIn } from "./rules/pod-security.js";
import { subjectOf } from "./common/sidecar.js";
import type { Plan } from "./merge/planned.js";
import { Unmet } from "./common/unmet.js";

export interface Settings {
  /** Pillion's own image. */
  image: string;
  /** The public half of the control CA, for the agents. */
  controlCa?: string;
}

interface Injection extends Omit<Merged, "annotationGrowth"> {
  action: "inject";
}

interface UnmetOutcome {
  action: "unmet";
  reason: UnmetReason;
  /** The problem and the remedy. */
  message: string;
  problem: string;
  remedy: string;
  /** Only records the reason on the pod. */
  patch: Operation[];
  /** The config or template that the catalog lacks, where that is the problem. */
  unknown?: string;
}

export type Outcome = Injection | Skip | UnmetOutcome;

/** What becomes of a pod that is being created. A request is met whole or not at all. */
export function inject(pod: Pod, namespace: Namespace, catalog: Catalog, settings: Settings): Outcome {
  const request = decide(pod, namespace, catalog.rules);
  if ("action" in request) return request;
  try {
    return carryOut(plan(request, pod, namespace, catalog, settings.image), pod, namespace, catalog, settings);
  } catch (error) {
    if (!(error instanceof Unmet)) throw error;
    const { reason, message, problem, remedy, unknown } = error;
    return {
      action: "unmet",
      reason,
      message,
      problem,
      remedy,
      unknown,
      patch: notInjectedPatch(pod, reason, message),
    };
  }
}

function carryOut(planned: Plan, pod: Pod, namespace: Namespace, catalog: Catalog, settings: Settings): Outcome {
  const { resolved, kept, unselected } = planned;
  if (resolved.length + kept.length === 0) {
    return skip("NotSelected", unselected.join("; "), "change the selector, or the pod to match it");
  }
  const parts = resolved.map((asked) => ({ asked, rendered: catalog.renderer.render(asked.template, asked.inputs) }));
  const merged = catalog.merger.merge(pod, planned, parts, settings.controlCa);
  if (merged.patch.length === 0) return skip("AlreadyInjected", "the pod has every sidecar that it asks for");
  if (merged.annotationGrowth > annotationRoom(pod)) {
    throw new Unmet("Conflict", "the injection takes the pod's annotations past 256 KiB", "shorten them");
  }
  const warnings = merged.warnings.concat(unselected, idleArguments(pod, planned));
  for (const part of parts) {
    checkPodSecurity(part, pod, namespace);
    warnings.push(...part.rendered.warnings);
  }
  return { action: "inject", patch: merged.patch, warnings, records: merged.records };
}

function checkPodSecurity({ asked, rendered }: RenderedName, pod: Pod, namespace: Namespace): void {
  const violation = rejectedIn(namespace, rendered.sidecar, pod.spec ?? {});
  if (!violation) return;
  const { name = "", labels } = namespace.metadata ?? {};
  const subject = subjectOf(asked.template.name, asked.config?.name);
  const level = `namespace ${name} enforces Pod Security level ${own(labels, enforceLabel) ?? ""}`;
  const remedy = `kubectl label --overwrite namespace ${name} ${enforceLabel}=${violation.needs}`;
  throw new Unmet("PodSecurity", `${level}, and ${violation.subject} of ${subject} ${violation.message}`, remedy);
}
