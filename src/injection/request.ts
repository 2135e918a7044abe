import { own } from "../api/json.js";
import type { Namespace, Pod } from "../api/kubernetes.js";
import { annotation } from "../api/names.js";

export interface Request {
  /** Lower-case, in order, each once. */
  names: string[];
  /** The annotation that it was read from. */
  key: string;
  on: "pod" | "namespace";
}

export function requestOf(pod: Pod, namespace: Namespace): Request | undefined {
  const name = pod.metadata?.name;
  return (
    read(pod, annotation.request, "pod") ??
    (name ? read(namespace, annotation.requestPrefix + name, "namespace") : undefined) ??
    read(namespace, annotation.initRequest, "namespace")
  );
}

export function optsOut({ names }: Request): boolean {
  return names.length === 1 && names[0] === "none";
}

function read(object: Pod | Namespace, key: string, on: Request["on"]): Request | undefined {
  const list = own(object.metadata?.annotations, key)?.toLowerCase().split(",") ?? [];
  const names = [...new Set(list.map((name) => name.trim()))].filter(Boolean);
  return names.length > 0 ? { names, key, on } : undefined;
}
