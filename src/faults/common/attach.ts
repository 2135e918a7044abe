// The agent that carries out a pod's HTTP and network faults. A pod that has none gets one while it runs.
import { attachedTo, nextAttached } from "../../api/pod/attached.js";
import type { Pod } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import { Obstacle } from "../../api/obstacle.js";
import { agentsOf, containerStatusOf, type AgentRecord } from "../../api/pod/records.js";
import { ApiError, hasStatus } from "../../kube/errors.js";
import type { Agents } from "../../rpc/caller.js";
import type { Target } from "../../selection/common/target.js";
import { refuseHostNetwork } from "./agent.js";
import type { Tools } from "./kind.js";
import { explained, pathOf, podGone } from "./pod-api.js";

/** Each stays in the pod's spec and status for good. An agent dies this often only if something keeps killing it. */
const mostAttached = 10;
/** After an agent that could not start, since the next would most likely fail too. */
const restMs = 60_000;
const pullFailures = ["ErrImagePull", "ImagePullBackOff", "ErrImageNeverPull", "InvalidImageName"];

const useTemplate = `annotate the pod with ${annotation.request}: agent and recreate it`;

/** What each version of a pod was found to have, which spares a call at each renewal. */
const capableChaosfs = new WeakMap<Pod, AgentRecord>();

/** Throws the `Obstacle` that `trafficAgent` would, as far as the pod alone tells. */
export function checkTrafficAgent({ pod }: Target): void {
  refuseHostNetwork(pod);
  if (agentsOf(pod).length === 0) checkEarlierAttempts(pod);
}

/**
 * Every caller gets the same agent, since two would compete for ports and tables. After attaching one, it throws
 * AgentNotReady until the pod shows that one running.
 */
export async function trafficAgent(target: Target, tools: Tools): Promise<AgentRecord> {
  const { pod } = target;
  refuseHostNetwork(pod);
  const found = agentsOf(pod).find(({ trafficOnly }) => trafficOnly) ?? (await findChaosfs(pod, tools.agents));
  if (found) return found;

  const settings = await tools.agentSettings?.();
  if (!settings) throw new Obstacle("NoAgent", `the pod has no agent; ${useTemplate}`);
  checkEarlierAttempts(pod, settings.image);
  if (!isStarting(pod, settings.image)) await attach(target, nextAttached(pod, settings), tools);
  throw new Obstacle("AgentNotReady", "an agent is attached to the pod, and is starting; wait for it");
}

async function findChaosfs(pod: Pod, agents: Agents): Promise<AgentRecord | undefined> {
  for (const agent of capableChaosfs.has(pod) ? [] : agentsOf(pod)) {
    if (!(await doesTraffic(pod, agent, agents))) continue;
    capableChaosfs.set(pod, agent);
    break;
  }
  return capableChaosfs.get(pod);
}

async function doesTraffic(pod: Pod, agent: AgentRecord, agents: Agents): Promise<boolean> {
  try {
    const { features = [] } = (await agents.at(pod, agent).call("List", {})).agent;
    return features.some((feature) => /^http\b/.test(feature));
  } catch (error) {
    // Such a sidecar will never answer, and a new agent beside it will.
    if (error instanceof Obstacle && ["AgentOutdated", "NoControlCa"].includes(error.reason)) return false;
    throw error;
  }
}

function isStarting(pod: Pod, image: string): boolean {
  const last = attachedTo(pod).at(-1);
  if (!last) return false;
  const { waiting, terminated } = containerStatusOf(pod, last.name)?.state ?? {};
  const isSuperseded = last.image !== image && pullFailures.includes(waiting?.reason ?? "");
  return !terminated && !isSuperseded;
}

/** `image` is what a new agent would run, where that is known. */
function checkEarlierAttempts(pod: Pod, image?: string): void {
  const attached = attachedTo(pod);
  const last = attached.at(-1);
  if (!last) return;
  const { waiting, terminated } = containerStatusOf(pod, last.name)?.state ?? {};
  const { reason = "" } = waiting ?? {};
  const isFull = attached.length >= mostAttached;
  if (pullFailures.includes(reason) && (isFull || (image ?? last.image) === last.image)) {
    const remedy = "install Pillion with an --image that the node can pull with the pod's own imagePullSecrets";
    throw new Obstacle("NoAgent", `the agent's image ${last.image ?? ""} cannot be pulled; ${remedy}`);
  }
  if (reason.endsWith("Error")) {
    throw new Obstacle("NoAgent", `container ${last.name} cannot start (${reason}); see why with kubectl describe pod`);
  }
  if (!terminated) return;
  if (isFull) {
    const flaw = `${mostAttached} agents were attached to the pod and have ended, and it gets no more`;
    throw new Obstacle("NoAgent", `${flaw}; see the log of container ${last.name}, then recreate the pod`);
  }
  // 2 is the agent's own refusal to start. Any higher code but the runtime's 128 is a signal.
  const neverRan = terminated.exitCode === 2 || terminated.exitCode === 128;
  if (neverRan && Date.now() - Date.parse(terminated.finishedAt ?? "") < restMs) {
    const remedy = `see the log of container ${last.name}. Another is tried after a minute`;
    throw new Obstacle("NoAgent", `the attached agent could not start; ${remedy}`);
  }
}

async function attach(target: Target, container: object, { kube }: Tools): Promise<void> {
  const seen = target.pod.spec?.ephemeralContainers?.length ?? 0;
  const patch = [
    { op: "test", path: "/metadata/uid", value: target.uid },
    seen > 0
      ? { op: "add", path: "/spec/ephemeralContainers/-", value: container }
      : { op: "add", path: "/spec/ephemeralContainers", value: [container] },
  ];
  try {
    await kube.patch(`${pathOf(target)}/ephemeralcontainers`, patch);
  } catch (error) {
    if (!hasStatus(error, 403, 409, 422)) throw unanswered(error);
    const now = await kube.find<Pod>(pathOf(target)).catch(() => target.pod);
    if (now?.metadata?.uid !== target.uid) throw podGone();
    // Someone else came first. The next look at the pod shows whether they brought an agent.
    if ((now.spec?.ephemeralContainers?.length ?? 0) === seen) throw refusal(error as ApiError);
  }
}

/** Even if the agent was attached, it holds no fault. */
function unanswered(error: unknown): unknown {
  if (error instanceof ApiError && error.status < 500) return explained(error);
  return new Obstacle("AgentNotReady", "the API server did not answer the request to attach an agent; check it", {
    cause: error,
  });
}

/** The API server's own words name the pod, and status tells a reason once for all the pods that share it. */
function refusal(cause: ApiError): unknown {
  const level = /violates PodSecurity "(\w+)/.exec(cause.message)?.[1];
  if (level) {
    const flaw = `the namespace enforces Pod Security level ${level}, which bars an agent with NET_ADMIN`;
    const remedy = "label it pod-security.kubernetes.io/enforce=privileged";
    return new Obstacle("PodSecurity", `${flaw}; ${remedy}`, { cause });
  }
  if (cause.message.includes('cannot patch resource "pods/ephemeralcontainers"')) {
    const flaw = "the pod has no agent, and the right to attach one is missing";
    return new Obstacle("NoAgent", `${flaw}; bind the ClusterRole pillion-attach, or ${useTemplate}`, { cause });
  }
  return explained(cause);
}
