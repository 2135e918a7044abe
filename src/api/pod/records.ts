import { attachedTo } from "./attached.js";
import { isObject, own, type JsonObject } from "../json.js";
import type { Container, ContainerStatus, Pod } from "../kubernetes.js";
import { agentVariable, annotation, defaults } from "../names.js";

/** One request that was met. */
export interface InjectionRecord {
  template: string;
  /** Of the template's text. */
  hash: string;
  /** The injection config that named the template, if one did. */
  config?: string;
  /** Of that config's arguments. */
  argumentsHash?: string;
  /** The containers and init containers that it added. */
  containers: string[];
}

/** Where one of Pillion's agents listens in a pod. */
export interface AgentRecord {
  container: string;
  port: number;
  /** It is `pillion agent`, which serves no files. */
  trafficOnly?: true;
}

export function injectionsOf(pod: Pod): InjectionRecord[] {
  return recordsOf(
    pod,
    annotation.injected,
    ({ template, hash, config = "", containers }) =>
      [template, hash, config].every((text) => typeof text === "string") && Array.isArray(containers),
  );
}

export function agentsOf(pod: Pod): AgentRecord[] {
  return [...sidecarAgentsOf(pod), ...attachedAgentsOf(pod)];
}

/** Those that run. One that has ended holds no fault, and never comes back. */
export function attachedAgentsOf(pod: Pod): AgentRecord[] {
  return attachedTo(pod)
    .filter(({ name }) => containerStatusOf(pod, name)?.state?.running)
    .map(({ name }) => ({ container: name, port: defaults.trafficAgentPort, trafficOnly: true }));
}

export function sidecarAgentsOf(pod: Pod): AgentRecord[] {
  return recordsOf(
    pod,
    annotation.agents,
    ({ container, port }) => typeof container === "string" && Number.isInteger(port),
  );
}

/** The certificate of the CA whose clients the agent in this container accepts, in PEM with no space around it. */
export function controlCaOf({ env = [] }: Container): string | undefined {
  return env.findLast(({ name }) => name === agentVariable.controlCa)?.value?.trim();
}

export function containersOf({ spec = {} }: Pod): Container[] {
  return [...(spec.initContainers ?? []), ...(spec.containers ?? []), ...(spec.ephemeralContainers ?? [])];
}

export function containerStatusOf({ status = {} }: Pod, container: string): ContainerStatus | undefined {
  const { containerStatuses = [], initContainerStatuses = [], ephemeralContainerStatuses = [] } = status;
  return [...containerStatuses, ...initContainerStatuses, ...ephemeralContainerStatuses].find(
    ({ name }) => name === container,
  );
}

/** Anyone who may edit a pod can edit its annotations, so what does not parse counts as absent. */
function recordsOf<T>(pod: Pod, key: string, isWhole: (record: JsonObject) => boolean): T[] {
  const text = own(pod.metadata?.annotations, key);
  if (text === undefined) return [];
  try {
    const list: unknown = JSON.parse(text);
    return Array.isArray(list) ? (list.filter((item) => isObject(item) && isWhole(item)) as T[]) : [];
  } catch {
    return [];
  }
}
