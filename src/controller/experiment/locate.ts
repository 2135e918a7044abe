// From a record to the object that it names. Nothing else in this folder knows how an id is made.
import { isOptedIn } from "../../api/pod/bounds.js";
import type { Pod, Service } from "../../api/kubernetes.js";
import { isFinished } from "../../api/pod/readiness.js";
import type { Ending, FaultKind } from "../../faults/common/kind.js";
import { wholeService, type AnyTarget, type ClusterView, type Holder } from "../../selection/common/target.js";
import type { Entry, Identity } from "./entry.js";
import type { Store } from "./ports.js";

export function objectInView(kind: FaultKind, { id, uid }: Identity, view: ClusterView): Holder | undefined {
  const [namespace = "", name = ""] = id.split("/");
  if (kind.actsOnServices && !isOptedIn(view.namespace(namespace) ?? {})) return undefined;
  const object = kind.actsOnServices ? view.service(namespace, name) : view.pod(namespace, name);
  return object?.metadata?.uid === uid ? object : undefined;
}

export function targetOf(kind: FaultKind, { id, uid }: Identity, object: Holder): AnyTarget {
  if (kind.actsOnServices) return wholeService(object as Service);
  return { id, uid, pod: object as Pod, container: id.split("/")[2] };
}

/** Of a pod, with no container singled out. */
export function wholeTarget(kind: FaultKind, object: Holder): AnyTarget {
  const { namespace = "", name = "", uid = "" } = object.metadata ?? {};
  return targetOf(kind, { id: `${namespace}/${name}`, uid }, object);
}

/** None if it is gone. Only the API server can say so: the view may lag, and lacks the namespaces that opted out. */
export async function targetToRecover(
  kind: FaultKind,
  entry: Entry,
  ending: Ending,
  store: Store,
): Promise<AnyTarget | undefined> {
  const [namespace = "", name = ""] = entry.id.split("/");
  const object =
    entry.object ?? (await (kind.actsOnServices ? store.readService(namespace, name) : store.readPod(namespace, name)));
  if (object?.metadata?.uid !== entry.uid) return undefined;
  const target = targetOf(kind, entry, object);
  // A leased fault has ended with its agent. An edit would stay.
  const hasExited = "pod" in target && isFinished(target.pod);
  return hasExited && ending === "lease" ? undefined : target;
}
