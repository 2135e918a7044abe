import type { Namespace, Pod } from "../api/kubernetes.js";
import { withClause } from "../api/nearest.js";
import type { SkipReason, UnmetReason } from "../api/reasons.js";
import type { Catalog } from "./catalog.js";
import { inject, type Outcome, type Settings } from "./inject.js";
import { asCreated, standingOf } from "./standing.js";

export interface Explanation {
  injected: boolean;
  /** Up to the first that fails. */
  steps: { passed: boolean; text: string }[];
  reason?: string;
  /** The one change that would get the pod past the step that failed. */
  remedy?: string;
  warnings: string[];
}

/** The decision's steps, in order, each with the reasons for which it fails. */
const steps: [string, (SkipReason | UnmetReason)[]][] = [
  ["the namespace is not a protected one", ["ProtectedNamespace"]],
  ["the pod is not a mirror pod", ["MirrorPod"]],
  ["the namespace has opted in", ["NamespaceNotEnabled"]],
  ["a sidecar is asked for", ["NotRequested", "OptedOut"]],
  [
    "each name is a sound config or template that selects the pod",
    ["UnknownName", "BrokenConfig", "BrokenTemplate", "NotSelected"],
  ],
  ["each template renders", ["MissingArgument", "RenderFailed"]],
  ["the result fits the pod", ["Conflict", "HostNetwork"]],
  ["the namespace's Pod Security level allows it", ["PodSecurity"]],
];

export function explain(outcome: Outcome): Explanation {
  const passed = (count: number): Explanation["steps"] =>
    steps.slice(0, count).map(([text]) => ({ passed: true, text }));
  if (outcome.action === "inject") return { injected: true, steps: passed(steps.length), warnings: outcome.warnings };
  const { reason, remedy } = outcome;
  if (reason === "AlreadyInjected") return { injected: true, steps: passed(steps.length), warnings: [] };
  const failed = { passed: false, text: outcome.action === "unmet" ? outcome.problem : outcome.message };
  const before = passed(steps.findIndex(([, reasons]) => reasons.includes(reason)));
  return { injected: false, steps: [...before, failed], reason, remedy, warnings: [] };
}

/** For a pod that exists, the question is also what happened when it was created. */
export function explainExisting(pod: Pod, namespace: Namespace, catalog: Catalog, settings: Settings): Explanation {
  const now = explain(inject(asCreated(pod), namespace, catalog, settings));
  const { state, reason, message } = standingOf(pod, namespace, catalog, settings);
  const remedy = "delete the pod, so that it is created again";
  if (state === "injected") return { ...now, injected: true, reason: undefined, remedy: undefined };
  if (state === "outdated") return { ...now, injected: true, reason, warnings: [message], remedy };
  if (!now.injected) return { ...now, remedy: withClause(now.remedy ?? "", `then ${remedy}`) };
  return { ...now, injected: false, steps: [...now.steps, { passed: false, text: message }], reason, remedy };
}
