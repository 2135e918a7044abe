// A pod that calls a Service sees only the Service's address, both ways: the node translates it outside the pod.
import type { StatusProblem } from "../api/stored/experiment.js";
import type { Endpoint, EndpointSlice, Service } from "../api/kubernetes.js";
import { withPort } from "../api/net/peer.js";
import { listed } from "./account.js";
import { wholeService, type ClusterView } from "./common/target.js";

export const serviceNameLabel = "kubernetes.io/service-name";

/** A Service that can stand for some pods. */
export interface Front {
  /** `namespace/service` */
  id: string;
  addresses: string[];
  /** The ids of the pods that it leads to. */
  pods: string[];
}

/** Looks at the Services in the namespaces of `pods`. One that leads to other pods too escapes. */
export function frontsOf(
  pods: { id: string; addresses: string[] }[],
  view: ClusterView,
): { fronts: Front[]; escapes?: StatusProblem } {
  const podAt = new Map(pods.flatMap(({ id, addresses }) => addresses.map((address) => [address, id])));
  const podOf = ({ addresses: [address = ""] }: Endpoint): string | undefined => podAt.get(address);
  const fronts: Front[] = [];
  const escaping: string[] = [];
  for (const namespace of new Set(pods.map(({ id }) => id.slice(0, id.indexOf("/"))))) {
    const slices = view.endpointSlices(namespace);
    if (!slices) escaping.push(`every Service of namespace ${namespace}, whose EndpointSlices cannot be read`);
    for (const [name, endpoints] of endpointsByService(slices ?? [])) {
      const service = view.service(namespace, name);
      const addresses = service ? addressesOf(service) : [];
      // The caller of a headless Service is given the pods' own addresses.
      if (!service || addresses.length === 0 || !endpoints.some(podOf)) continue;
      const { id } = wholeService(service);
      const serving = servingAmong(endpoints.filter((one) => podOf(one) ?? !isInFlux(one, namespace, view)));
      const behind = serving.map(podOf);
      if (behind.every((pod) => pod !== undefined)) fronts.push({ id, addresses, pods: [...new Set(behind)].sort() });
      else escaping.push(`Service ${id}, which also leads to pods that are not peers`);
    }
  }
  fronts.sort((one, other) => (one.id < other.id ? -1 : 1));
  return { fronts, escapes: escaping.length > 0 ? escapeOf(escaping.sort()) : undefined };
}

function endpointsByService(slices: Iterable<EndpointSlice>): Map<string, Endpoint[]> {
  const grouped = new Map<string, Endpoint[]>();
  for (const { metadata, endpoints } of slices) {
    const name = metadata?.labels?.[serviceNameLabel];
    if (name) grouped.set(name, [...(grouped.get(name) ?? []), ...(endpoints ?? [])]);
  }
  return grouped;
}

/** A slice lags behind its pods. If these counted, each step of a rollout would let the Service escape for a moment. */
function isInFlux({ targetRef }: Endpoint, namespace: string, view: ClusterView): boolean {
  if (targetRef?.kind !== "Pod" || (targetRef.namespace ?? namespace) !== namespace) return false;
  const pod = view.pod(namespace, targetRef.name ?? "");
  return pod?.status?.phase !== "Running" || pod.metadata?.deletionTimestamp !== undefined;
}

/** With none ready, open connections still lead to the others, which the fault itself may have made unready. */
function servingAmong(endpoints: Endpoint[]): Endpoint[] {
  const ready = endpoints.filter(({ conditions }) => conditions?.ready !== false);
  return ready.length > 0 ? ready : endpoints;
}

/** Other Services may share an external address, so it counts only with this one's ports. */
function addressesOf({ spec = {}, status }: Service): string[] {
  const internal = (spec.clusterIPs ?? [spec.clusterIP]).flatMap((address) => address || []);
  if (internal.includes("None")) return [];
  const external = [
    ...(spec.externalIPs ?? []),
    ...(status?.loadBalancer?.ingress ?? []).flatMap(({ ip }) => ip ?? []),
  ];
  return [...internal, ...external.flatMap((address) => (spec.ports ?? []).map(({ port }) => withPort(address, port)))];
}

function escapeOf(services: string[]): StatusProblem {
  const remedy = "Widen target to all of a Service's pods, or put its name in externalTargets";
  return { reason: "ServiceEscapes", message: `calls are not hit through ${listed(services, "; ")}. ${remedy}` };
}
