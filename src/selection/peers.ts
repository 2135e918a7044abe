// The pods at the other end of a fault. Nothing is done to them, so only their addresses matter.
import type { StatusProblem } from "../api/stored/experiment.js";
import type { Pod } from "../api/kubernetes.js";
import { maxExternalTargets, maxPeers } from "../api/net/fault.js";
import { listed } from "./account.js";
import { frontsOf, type Front } from "./fronts.js";
import type { Selection, SelectionRequest } from "./selection.js";
import { idOf } from "./common/selector.js";
import type { Selectors } from "./selectors.js";
import type { ClusterView } from "./common/target.js";

interface PeerPod {
  /** `namespace/pod` */
  id: string;
  addresses: string[];
  /** It has the fault itself too. */
  isTarget: boolean;
}

/** In a fixed order, so that two selections can be compared. */
export interface Peers {
  pods: PeerPod[];
  /** The Services that lead to these pods and to nothing else. */
  services: Front[];
}

export interface PeerSelection {
  peers: Peers;
  problems: StatusProblem[];
  /** Whether another seed may pick others. */
  isDrawn: boolean;
  staleInMs?: number;
}

export interface PeerRequest extends Omit<SelectionRequest, "type"> {
  /** The ids of the pods that have the fault. */
  targets: ReadonlySet<string>;
}

const mostAddresses = maxPeers - maxExternalTargets;

export async function selectPeers(
  request: PeerRequest,
  { selectors, view }: { selectors: Pick<Selectors, "select">; view: ClusterView },
): Promise<PeerSelection> {
  const { targets: picked, candidates, problem, staleInMs } = await pick(request, selectors);
  const all = [...picked.map(({ pod }) => pod), ...stillStopping(request.held, view)];
  const pods = all
    .filter(({ spec }) => !spec?.hostNetwork)
    .map((pod) => ({ id: idOf(pod), addresses: addressesOf(pod), isTarget: request.targets.has(idOf(pod)) }))
    .sort((one, other) => (one.id < other.id ? -1 : 1));
  const { fronts: services, escapes } = frontsOf(pods, view);
  const common = { isDrawn: picked.length < candidates.length, staleInMs };

  const count = [...pods, ...services].reduce((sum, { addresses }) => sum + addresses.length, 0);
  if (count > mostAddresses) return { ...common, peers: { pods: [], services: [] }, problems: [tooMany(count)] };
  const shortfalls = [problem?.message, onHostNetwork(all)].filter((message) => message !== undefined);
  const problems = [shortfallOf(pods, shortfalls), escapes].filter((found) => found !== undefined);
  return { ...common, peers: { pods, services }, problems };
}

async function pick(request: PeerRequest, selectors: Pick<Selectors, "select">): Promise<Selection> {
  // A seed of their own, or equal selectors would always make each target its own peer.
  const select = (held: ReadonlySet<string>): Promise<Selection> =>
    selectors.select({ ...request, type: "pod", seed: `${request.seed}/peers`, held });
  const drawn = await select(request.held);
  const [only, another] = drawn.targets;
  if (!only || another || request.targets.size > 1 || !request.targets.has(only.id)) return drawn;
  // A pod's packets to itself go by loopback, so this draw would hit nothing.
  return select(new Set(drawn.candidates.map(({ id }) => id).filter((id) => id !== only.id)));
}

/** A peer that is being deleted still talks, and must not come out of a partition to say its last words. */
function stillStopping(held: ReadonlySet<string>, view: ClusterView): Pod[] {
  return [...held].flatMap((id) => {
    const [namespace = "", name = ""] = id.split("/");
    const pod = view.pod(namespace, name);
    return pod?.metadata?.deletionTimestamp && pod.status?.phase === "Running" ? [pod] : [];
  });
}

function addressesOf({ status = {} }: Pod): string[] {
  return status.podIPs?.map(({ ip }) => ip) ?? (status.podIP ? [status.podIP] : []);
}

function onHostNetwork(pods: Pod[]): string | undefined {
  const ids = pods.filter(({ spec }) => spec?.hostNetwork).map(idOf);
  if (ids.length === 0) return undefined;
  const why = "a pod on the host's network has the address of its whole node, so it is no peer";
  return `${why} (${listed(ids, ", ")}); put its address and port in externalTargets`;
}

function shortfallOf(pods: PeerPod[], sentences: string[]): StatusProblem | undefined {
  const why = sentences.join(". ");
  if (pods.length === 0) return { reason: "NoPeers", message: `target gives no peer, so it hits no packet: ${why}` };
  return why ? { reason: "PartialPeers", message: `in target, ${why}` } : undefined;
}

function tooMany(count: number): StatusProblem {
  const why = `target has ${count} addresses, and the maximum is ${mostAddresses}, so it hits no packet`;
  return { reason: "NoPeers", message: `${why}. Narrow it, or put a CIDR in externalTargets` };
}
