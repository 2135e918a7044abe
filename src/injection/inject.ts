import type { Operation } from "fast-json-patch";
import { own } from "../api/json.js";
import type { Namespace, Pod } from "../api/kubernetes.js";
import type { UnmetReason } from "../api/reasons.js";
import type { InjectionRecord } from "../api/records.js";
import type { Catalog } from "./catalog.js";
import { decide, skip, type Skip } from "./decide.js";
import { markInjected, notInjectedPatch, requestedName } from "./markers.js";
import { agentsIn, checkFit } from "./merge/checks.js";
import { reserveContainers } from "./merge/containers.js";
import { Merge } from "./merge/merge.js";
import { mergeSidecar } from "./merge/sidecar.js";
import { idleArguments, plan, type Plan, type Step } from "./plan.js";
import { enforceLabel, rejectedIn } from "./rules/pod-security.js";
import { containersOf, type Sidecar } from "./sidecar.js";
import { readsPod } from "./template-entry.js";
import { Unmet } from "./unmet.js";

export interface Settings {
  /** Pillion's own image. */
  image: string;
  /** The public half of the control CA, for the agents. */
  controlCa?: string;
}

export interface Injection {
  action: "inject";
  patch: Operation[];
  warnings: string[];
  records: InjectionRecord[];
}

export interface UnmetOutcome {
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
  const { steps, kept, unselected } = planned;
  if (steps.length + kept.length === 0) {
    return skip("NotSelected", unselected.join("; "), "change the selector, or the pod to match it");
  }
  const merge = new Merge(pod, steps.length);
  for (const { template, config, containers } of kept) {
    for (const name of containers) merge.injected.set(name, subjectOf(template, config));
  }
  const parts = steps.map((step) => {
    const { sidecar, warnings } = catalog.renderer.render(step.template, step.inputs);
    merge.warnings.push(...warnings);
    return { step, sidecar, subject: subjectOf(step.template.name, step.config?.name) };
  });
  // Every injected container is known before anything is merged, so that none is taken for the application's.
  const pending = parts.filter(({ step, subject, sidecar }) => {
    const fromPod = readsPod(step.template);
    const present = reserveContainers(merge.as(subject), containersOf(sidecar), step.recorded, fromPod);
    // Rendered from a pod that it has already changed, the rest of such a sidecar would describe the wrong pod.
    return !(present && fromPod);
  });
  for (const { subject, sidecar } of pending) mergeSidecar(merge.as(subject), sidecar, settings.controlCa);
  for (const { subject, sidecar } of pending) checkFit(merge.as(subject), sidecar);
  for (const { subject, sidecar } of pending) checkPodSecurity(subject, sidecar, pod, namespace);

  const rank = (record: InjectionRecord): number => planned.names.indexOf(requestedName(record));
  const records = [...kept, ...parts.map(({ step, sidecar }) => recordOf(step, sidecar))].sort(
    (a, b) => rank(a) - rank(b),
  );
  markInjected(merge, records, agentsIn(merge));
  if (merge.patch.length === 0) return skip("AlreadyInjected", "the pod has every sidecar that it asks for");
  const warnings = [...merge.warnings, ...unselected, ...idleArguments(pod, planned)];
  return { action: "inject", patch: merge.patch, warnings, records };
}

function subjectOf(template: string, config: string | undefined): string {
  return config === undefined ? `template ${template}` : `template ${template} (config ${config})`;
}

function recordOf({ template, config }: Step, sidecar: Sidecar): InjectionRecord {
  const { name, hash } = template;
  const containers = containersOf(sidecar).map((container) => container.name);
  return { template: name, hash, config: config?.name, argumentsHash: config?.argumentsHash, containers };
}

function checkPodSecurity(subject: string, sidecar: Sidecar, pod: Pod, namespace: Namespace): void {
  const violation = rejectedIn(namespace, sidecar, pod.spec ?? {});
  if (!violation) return;
  const { name = "", labels } = namespace.metadata ?? {};
  const level = `namespace ${name} enforces Pod Security level ${own(labels, enforceLabel) ?? ""}`;
  const remedy = `kubectl label --overwrite namespace ${name} ${enforceLabel}=${violation.needs}`;
  throw new Unmet("PodSecurity", `${level}, and ${violation.subject} of ${subject} ${violation.message}`, remedy);
}
