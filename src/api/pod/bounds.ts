// What neither injection nor an experiment ever touches.
import { own } from "../json.js";
import type { Namespace, Pod } from "../kubernetes.js";
import { mockLabel, namespaceLabel } from "../names.js";

/** `ownNamespace` is Pillion's. */
export function isProtected(namespace: string, ownNamespace: string): boolean {
  return namespace === "kube-system" || namespace === "kube-public" || namespace === ownNamespace;
}

export function isOptedIn(namespace: Namespace): boolean {
  return own(namespace.metadata?.labels, namespaceLabel.key) === namespaceLabel.value;
}

export function isMirror(pod: Pod): boolean {
  return own(pod.metadata?.annotations, "kubernetes.io/config.mirror") !== undefined;
}

export function isMock(pod: Pod): boolean {
  return own(pod.metadata?.labels, mockLabel) !== undefined;
}

export function optInCommand(namespace: string): string {
  return `kubectl label --overwrite namespace ${namespace} ${namespaceLabel.key}=${namespaceLabel.value}`;
}
