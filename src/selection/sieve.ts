// Which ids count, whatever selector listed them.
import type { Pod } from "../api/kubernetes.js";
import { isMirror, isMock, isOptedIn, isProtected, optInCommand } from "../api/pod/bounds.js";
import type { PassOverReason } from "../api/reasons.js";
import { isFinished } from "../api/pod/readiness.js";
import { podIdIn } from "./common/selector.js";
import type { ClusterView, Target, TargetType } from "./common/target.js";

export interface PassedOver {
  /** A pod's or container's, or `namespace/*` for all that is in a namespace. */
  id: string;
  reason: PassOverReason;
  /** In words that follow the id. Pods that are passed over alike have the same words. */
  message: string;
}

type Cause = Omit<PassedOver, "id">;

/** Parts the namespaces that an experiment may reach into those where ids count, and the others. */
export function sortNamespaces(
  reach: string[],
  view: ClusterView,
  ownNamespace: string,
): { open: string[]; closed: PassedOver[] } {
  const sorted = { open: [] as string[], closed: [] as PassedOver[] };
  for (const name of reach) {
    const cause = whyClosed(name, view, ownNamespace);
    if (cause) sorted.closed.push({ id: `${name}/*`, ...cause });
    else sorted.open.push(name);
  }
  return sorted;
}

function whyClosed(name: string, view: ClusterView, ownNamespace: string): Cause | undefined {
  if (isProtected(name, ownNamespace)) {
    return { reason: "ProtectedNamespace", message: `namespace ${name} is protected, and its pods are never hit` };
  }
  const namespace = view.namespace(name);
  if (!namespace) return { reason: "NotFound", message: `there is no namespace ${name}; check its spelling` };
  if (isOptedIn(namespace)) return undefined;
  return { reason: "NamespaceNotEnabled", message: `namespace ${name} has not opted in; run: ${optInCommand(name)}` };
}

interface Sieve {
  type: TargetType;
  reach: string[];
  /** Those of `reach` in which ids count. */
  open: string[];
  phases: string[];
  /** If any, the only containers that count. */
  containerNames: string[];
  /** The ids of pods that are targets already. A fault may change a pod's phase, and must not end by doing so. */
  heldPods: ReadonlySet<string>;
}

export function sift(ids: string[], sieve: Sieve, view: ClusterView): { candidates: Target[]; dropped: PassedOver[] } {
  const [reach, open] = [new Set(sieve.reach), new Set(sieve.open)];
  const candidates: Target[] = [];
  const dropped: PassedOver[] = [];
  const strays = new Set<string>();
  for (const id of new Set(ids)) {
    const [namespace = "", name = "", container] = id.split("/");
    if (!reach.has(namespace)) strays.add(namespace);
    if (!open.has(namespace)) continue;
    const pod = view.pod(namespace, name);
    // A container's id lacks its last part if the pod was not yet known when it was listed.
    if (!pod || (sieve.type === "container" && container === undefined)) {
      dropped.push({ id, reason: "NotFound", message: "no such pod" });
      continue;
    }
    const cause = whyUnfit(pod, podIdIn(id), sieve) ?? whyNoContainer(pod, container, sieve);
    if (cause) dropped.push({ id, ...cause });
    else candidates.push({ id, uid: pod.metadata?.uid ?? "", pod, container });
  }
  return { candidates, dropped: [...Array.from(strays, outOfReach), ...dropped] };
}

/** It names no pod, since the author may have no right to know what runs there. */
function outOfReach(namespace: string): PassedOver {
  const message = `ids in namespace ${namespace} are out of the experiment's reach; add it to selector.namespaces`;
  return { id: `${namespace}/*`, reason: "OutOfReach", message };
}

function whyUnfit(pod: Pod, id: string, { phases, heldPods }: Sieve): Cause | undefined {
  const phase = pod.status?.phase ?? "Pending";
  if (isMirror(pod)) return { reason: "MirrorPod", message: "only the mirror of a static pod" };
  if (isMock(pod)) return { reason: "MockPod", message: "the mock of a ServiceHijack" };
  if (pod.metadata?.deletionTimestamp) return { reason: "Terminating", message: "terminating" };
  if (isFinished(pod)) return { reason: "Finished", message: "finished" };
  if (phases.includes(phase) || heldPods.has(id)) return undefined;
  if (phase === "Running") return { reason: "NotSelected", message: "ruled out by selector.podPhaseSelectors" };
  return { reason: "NotRunning", message: `${phase}, not Running` };
}

function whyNoContainer(pod: Pod, container: string | undefined, { containerNames }: Sieve): Cause | undefined {
  if (container === undefined) return undefined;
  if (containerNames.length > 0 && !containerNames.includes(container)) {
    return { reason: "NotSelected", message: "ruled out by containerNames" };
  }
  const containers = pod.spec?.containers ?? [];
  if (containers.some(({ name }) => name === container)) return undefined;
  const present = containers.map(({ name }) => name).join(", ");
  return { reason: "NoContainer", message: `no container ${container} (only ${present})` };
}
