// The ways to name one of our objects.
import type { KubeObject } from "../../api/kubernetes.js";
import { chaosApiVersion } from "../../api/names.js";
import type { ObjectReference } from "../../kube/events.js";
import { keyOf } from "../../kube/watch.js";

export interface Place {
  kind: string;
  namespace: string;
  name: string;
}

export function placeOf({ kind = "", metadata }: KubeObject): Place {
  return { kind, namespace: metadata?.namespace ?? "", name: metadata?.name ?? "" };
}

/** `Kind/namespace/name`, for queues and the log. */
export function keyWithKind(kind: string, { metadata }: KubeObject): string {
  return `${kind}/${keyOf(metadata)}`;
}

/** Reads what `keyWithKind` gave. */
export function placeAt(key: string): Place {
  const [kind = "", namespace = "", name = ""] = key.split("/");
  return { kind, namespace, name };
}

/** For an Event about it. */
export function subjectOf(object: KubeObject): ObjectReference {
  return { apiVersion: chaosApiVersion, ...placeOf(object), uid: object.metadata?.uid };
}
