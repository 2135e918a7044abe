// A view of the cluster from one reading, for commands.
import { isOptedIn } from "../api/pod/bounds.js";
import type { EndpointSlice, KubeObject, Pod, Service } from "../api/kubernetes.js";
import type { KubeClient } from "../kube/client.js";
import { paths } from "../kube/paths.js";
import type { ClusterView, SelectorObject } from "./common/target.js";

export interface Contents {
  namespaces?: KubeObject[];
  pods?: Pod[];
  services?: Service[];
  endpointSlices?: EndpointSlice[];
  nodes?: KubeObject[];
  selectors?: SelectorObject[];
}

export function viewOf(contents: Contents): ClusterView {
  const { namespaces = [], pods = [], services = [], nodes = [], selectors = [] } = contents;
  const servicesIn = (name: string): Service[] => services.filter(({ metadata }) => metadata?.namespace === name);
  const podsIn = new Map<string, Map<string, Pod>>();
  for (const pod of pods) {
    const { namespace = "", name = "" } = pod.metadata ?? {};
    podsIn.set(namespace, (podsIn.get(namespace) ?? new Map<string, Pod>()).set(name, pod));
  }
  return {
    namespace: byName(namespaces),
    pods: (namespace) => podsIn.get(namespace)?.values() ?? [],
    pod: (namespace, name) => podsIn.get(namespace)?.get(name),
    services: servicesIn,
    service: (namespace, name) => byName(servicesIn(namespace))(name),
    endpointSlices: (namespace) => contents.endpointSlices?.filter(({ metadata }) => metadata?.namespace === namespace),
    node: byName(nodes),
    selector: byName(selectors),
  };
}

function byName<T extends KubeObject>(objects: T[]): (name: string) => T | undefined {
  const named = new Map(objects.map((object) => [object.metadata?.name, object]));
  return (name) => named.get(name);
}

/** Reads namespaces and what is in those that have opted in. Each list takes a right, so only pods are read unasked. */
export async function readView(
  kube: Pick<KubeClient, "find" | "list">,
  names: string[],
  {
    withPods = true,
    withServices = false,
    withEndpoints = false,
    withNodes = false,
    selectors = [] as SelectorObject[],
  } = {},
): Promise<ClusterView> {
  const found = await Promise.all(names.map((name) => kube.find(paths.namespaces(name))));
  const namespaces = found.filter((namespace) => namespace !== undefined);
  const open = namespaces.filter(isOptedIn).map(({ metadata }) => metadata?.name ?? "");
  const listAll = async <T>(path: (namespace: string) => string): Promise<T[]> =>
    (await Promise.all(open.map((name) => kube.list<T>(path(name))))).flatMap(({ items }) => items);
  const [nodes, pods, services, endpointSlices] = await Promise.all([
    withNodes ? kube.list(paths.nodes()) : undefined,
    withPods ? listAll<Pod>(paths.pods) : [],
    withServices ? listAll<Service>(paths.services) : [],
    withEndpoints ? listAll<EndpointSlice>(paths.endpointSlices) : undefined,
  ]);
  return viewOf({ namespaces, pods, services, endpointSlices, nodes: nodes?.items, selectors });
}
