import { isMirror, isOptedIn, isProtected, optInCommand } from "../api/pod/bounds.js";
import type { Namespace, Pod } from "../api/kubernetes.js";
import { annotation, namespaceLabel } from "../api/names.js";
import type { SkipReason } from "../api/reasons.js";
import type { CatalogRules } from "./catalog.js";
import { optsOut, requestOf, type Request } from "./request.js";

export interface Skip {
  action: "skip";
  reason: SkipReason;
  message: string;
  /** The one change that would get the pod past this point. */
  remedy?: string;
}

export function skip(reason: SkipReason, message: string, remedy?: string): Skip {
  return { action: "skip", reason, message, remedy };
}

/** Whether the pod may have a sidecar and asks for one. */
export function decide(pod: Pod, namespace: Namespace, rules: CatalogRules): Skip | Request {
  const name = namespace.metadata?.name ?? "";
  const { key, value } = namespaceLabel;
  if (isProtected(name, rules.templateNamespace)) {
    return skip(
      "ProtectedNamespace",
      `pods in namespace ${name} are never injected`,
      "run the pod in another namespace",
    );
  }
  if (isMirror(pod)) {
    return skip("MirrorPod", "the pod only mirrors a static pod", "run it through the API server instead");
  }
  if (!isOptedIn(namespace)) {
    return skip("NamespaceNotEnabled", `namespace ${name} lacks the label ${key}=${value}`, optInCommand(name));
  }
  const request = requestOf(pod, namespace);
  if (!request) {
    const remedy = `annotate the pod (in a workload, its pod template) with ${annotation.request}: NAME`;
    return skip("NotRequested", "neither the pod nor its namespace asks for a sidecar", remedy);
  }
  if (optsOut(request)) {
    const message = `the ${request.on}'s annotation ${request.key} is "none"`;
    return skip("OptedOut", message, "set that annotation to the name of a config or template");
  }
  return request;
}
