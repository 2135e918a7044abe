import { own } from "../api/json.js";
import type { Namespace, Pod } from "../api/kubernetes.js";
import { annotation } from "../api/names.js";
import { withClause } from "../api/nearest.js";
import { attachedAgentsOf, injectionsOf, type InjectionRecord } from "../api/pod/records.js";
import type { Catalog } from "./catalog.js";
import { inject, type Settings } from "./inject.js";
import { heldBy, requestedName } from "./merge/markers.js";
import { requestOf } from "./request.js";

/** How a pod that exists compares with what it would get if it were created now. */
export interface Standing {
  state: "injected" | "outdated" | "missing" | "attached" | "skipped";
  /** Those it has, or for a pod that is missing a sidecar, the names it asks for. */
  templates: string[];
  reason?: string;
  message: string;
}

export function standingOf(pod: Pod, namespace: Namespace, catalog: Catalog, settings: Settings): Standing {
  const standing = standingOfSidecars(pod, namespace, catalog, settings);
  const [attached] = attachedAgentsOf(pod);
  if (!attached) return standing;
  const message = `${attached.container} was attached while the pod ran, and stays until it ends`;
  if (standing.state === "skipped") return { state: "attached", templates: [], message };
  return { ...standing, message: withClause(standing.message, message) };
}

function standingOfSidecars(pod: Pod, namespace: Namespace, catalog: Catalog, settings: Settings): Standing {
  const held = injectionsOf(pod).filter(heldBy(pod));
  const outcome = inject(asCreated(pod), namespace, catalog, settings);
  const isHeld = (name: string): boolean => held.some((record) => requestedName(record) === name);
  const asked = requestOf(pod, namespace)?.names ?? [];
  if (outcome.action === "unmet" && !asked.every(isHeld)) {
    return { state: "missing", templates: asked, reason: outcome.reason, message: outcome.message };
  }
  if (outcome.action === "inject" && !outcome.records.map(requestedName).every(isHeld)) {
    return { state: "missing", templates: asked, ...whyMissed(pod) };
  }
  const templates = held.map(({ template }) => template);
  if (outcome.action === "skip" && held.length === 0) {
    return { state: "skipped", templates, reason: outcome.reason, message: outcome.message };
  }
  const [change] = held.flatMap((record) => changeSince(record, namespace.metadata?.name ?? "", catalog) ?? []);
  if (change)
    return { state: "outdated", templates, reason: "Outdated", message: `${change} since the pod was created` };
  return { state: "injected", templates, message: "up to date" };
}

/** Without what the cluster added after admission, which a selector could not have seen. */
export function asCreated(pod: Pod): Pod {
  return { ...pod, status: undefined };
}

function whyMissed(pod: Pod): { reason: string; message: string } {
  const recorded = own(pod.metadata?.annotations, annotation.notInjected);
  const message = recorded
    ? `its request could not be met when it was created (${recorded})`
    : "it was created while the webhook was down, or before it was asked for";
  return { reason: "Missed", message };
}

export function changeSince(record: InjectionRecord, namespace: string, catalog: Catalog): string | undefined {
  const template = catalog.template(record.template);
  if (template?.hash !== record.hash) return `template ${record.template} was ${template ? "edited" : "removed"}`;
  if (record.config === undefined) return undefined;
  const [entry] = catalog.configsNamed(namespace, record.config);
  const same =
    entry?.config?.template.toLowerCase() === record.template && entry.config.argumentsHash === record.argumentsHash;
  return same ? undefined : `config ${record.config} was ${entry ? "edited" : "removed"}`;
}
