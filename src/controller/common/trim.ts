// What the controller keeps of each object. A field that selection, a kind or the agent pool reads must be named here.
import type {
  Container,
  ContainerStatus,
  EndpointSlice,
  KubeObject,
  ObjectMeta,
  Pod,
  Service,
} from "../../api/kubernetes.js";
import { agentVariable } from "../../api/names.js";

/** A second copy of the whole object. */
export const lastApplied = "kubectl.kubernetes.io/last-applied-configuration";

/** With the name and namespace, these are all that a field selector may name. */
const specFields = ["nodeName", "restartPolicy", "schedulerName", "serviceAccountName", "hostNetwork"];
const statusFields = ["phase", "podIP", "podIPs", "nominatedNodeName"];

export function trimPod({ metadata, spec = {}, status = {} }: Pod): Pod {
  return {
    metadata: trimMetadata(metadata),
    spec: {
      ...pick(spec, [...specFields, "shareProcessNamespace"]),
      containers: spec.containers?.map(trimContainer),
      initContainers: spec.initContainers?.map(trimContainer),
      ephemeralContainers: spec.ephemeralContainers?.map(trimContainer),
    },
    status: {
      ...pick(status, statusFields),
      containerStatuses: status.containerStatuses?.map(trimStatus),
      initContainerStatuses: status.initContainerStatuses?.map(trimStatus),
      ephemeralContainerStatuses: status.ephemeralContainerStatuses?.map(trimStatus),
    },
  };
}

/** Services are watched in all namespaces, so of their annotations only ours are kept. */
export function trimService({ metadata = {}, spec, status }: Service): Service {
  const ours = Object.entries(metadata.annotations ?? {}).filter(([key]) => key.startsWith("pillion.dev/"));
  const identity = pick(metadata, ["name", "namespace", "uid", "resourceVersion"]);
  return { metadata: { ...identity, annotations: Object.fromEntries(ours) }, spec, status };
}

export function trimEndpointSlice({ endpoints, ...slice }: EndpointSlice): EndpointSlice {
  return {
    metadata: pick(slice.metadata ?? {}, ["name", "namespace", "uid", "resourceVersion", "labels"]),
    endpoints: endpoints?.map(({ addresses, conditions, targetRef }) => ({ addresses, conditions, targetRef })),
  };
}

/** For namespaces and nodes. */
export function trimToLabels({ metadata = {} }: KubeObject): KubeObject {
  return { metadata: pick(metadata, ["name", "uid", "resourceVersion", "deletionTimestamp", "labels"]) };
}

/** For Pillion's own kinds, whose spec and status are kept whole. */
export function trimBookkeeping<T extends KubeObject>(object: T): T {
  return { ...object, metadata: trimMetadata(object.metadata) };
}

function trimMetadata(metadata: ObjectMeta = {}): ObjectMeta {
  return { ...omit(metadata, "managedFields"), annotations: omit(metadata.annotations ?? {}, lastApplied) };
}

function trimContainer(container: Container): Container {
  const { name, env, volumeMounts } = container;
  return {
    name,
    ...pick(container, ["image", "restartPolicy"]),
    env: env?.filter((variable) => variable.name === agentVariable.controlCa),
    volumeMounts,
  };
}

function trimStatus(status: ContainerStatus): ContainerStatus {
  return { name: status.name, ...pick(status, ["restartCount", "state", "containerID"]) };
}

function pick<T extends object>(object: T, keys: string[]): Partial<T> {
  return Object.fromEntries(Object.entries(object).filter(([key]) => keys.includes(key))) as Partial<T>;
}

function omit<T extends object>(object: T, unwanted: string): T {
  return Object.fromEntries(Object.entries(object).filter(([key]) => key !== unwanted)) as T;
}
