import type { EndpointSlice, Namespace, KubeObject, Pod, Service } from "../../api/kubernetes.js";

/** What a selector's ids name, and what a fault acts on. */
export type TargetType = "pod" | "container" | "service";

export interface Target {
  /** `namespace/pod` or `namespace/pod/container`. */
  id: string;
  /** The pod's. A pod that comes back under the same name is another target. */
  uid: string;
  pod: Pod;
  container?: string;
}

export interface ServiceTarget {
  /** `namespace/service` */
  id: string;
  uid: string;
  service: Service;
}

export type AnyTarget = Target | ServiceTarget;

/** The object that holds a target's fault. */
export type Holder = Pod | Service;

export function wholeService(service: Service): ServiceTarget {
  const { namespace = "", name = "", uid = "" } = service.metadata ?? {};
  return { id: `${namespace}/${name}`, uid, service };
}

/** Registers a selector plug-in. */
export interface SelectorObject extends KubeObject {
  spec?: { type: TargetType; serviceName?: string; localPath?: string };
}

/** What is known of the cluster, from watches or from one reading. An object is replaced when it changes, never edited. */
export interface ClusterView {
  namespace(name: string): Namespace | undefined;
  /** None, for a namespace that has not opted in. */
  pods(namespace: string): Iterable<Pod>;
  pod(namespace: string, name: string): Pod | undefined;
  /** A namespace need not have opted in for its Services to be known. */
  services(namespace: string): Iterable<Service>;
  service(namespace: string, name: string): Service | undefined;
  /** Absent: they are not known. */
  endpointSlices(namespace: string): Iterable<EndpointSlice> | undefined;
  node(name: string): KubeObject | undefined;
  selector(name: string): SelectorObject | undefined;
}
