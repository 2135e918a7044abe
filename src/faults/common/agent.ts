// Finding a pod's agents, and saying why there is none.
import { own } from "../../api/json.js";
import type { Pod } from "../../api/kubernetes.js";
import { annotation } from "../../api/names.js";
import { Obstacle } from "../../api/obstacle.js";
import { containerStatusOf, injectionsOf, sidecarAgentsOf, type AgentRecord } from "../../api/pod/records.js";
import type { Target } from "../../selection/common/target.js";

/** Messages name no pod, since status tells a reason once for all the targets that share it. */
export function refuseHostNetwork(pod: Pod): void {
  if (!pod.spec?.hostNetwork) return;
  const why = "the pod uses the host's network, where an agent's port would be open to the whole node";
  throw new Obstacle("HostNetwork", `${why}; remove hostNetwork, or use pod-kill or pod-failure`);
}

/** The pod's sidecars, of either template. At least one. `also` is what else to do before the pod is made again. */
export function requireAgents(pod: Pod, also?: string): [AgentRecord, ...AgentRecord[]] {
  return atLeastOne(pod, sidecarAgentsOf(pod), "agent", also);
}

/** Those that serve files. */
export function requireChaosfs(pod: Pod): [AgentRecord, ...AgentRecord[]] {
  return atLeastOne(
    pod,
    sidecarAgentsOf(pod).filter(({ trafficOnly }) => !trafficOnly),
    "chaosfs",
  );
}

function atLeastOne(
  pod: Pod,
  [first, ...others]: AgentRecord[],
  template: string,
  also?: string,
): [AgentRecord, ...AgentRecord[]] {
  refuseHostNetwork(pod);
  if (first) return [first, ...others];
  const rest = `${also ? `, ${also}` : ""}, then recreate the pod`;
  throw new Obstacle("NoAgent", `the pod has no ${template} sidecar${whyNone(pod, template)}${rest}`);
}

function whyNone(pod: Pod, template: string): string {
  const refusal = own(pod.metadata?.annotations, annotation.notInjected);
  if (refusal) return `, since it was not injected: ${JSON.stringify(refusal)}; put that right`;
  const templates = injectionsOf(pod).map((record) => record.template);
  if (templates.length > 0) return `, only ${templates.join(", ")}; add ${template} to its request`;
  return `; annotate it with ${annotation.request}: ${template}`;
}

/** The runtime's id of the target container, which is new at each restart. */
export function containerIdOf({ pod, container }: Target): string {
  const status = containerStatusOf(pod, container ?? "");
  if (status?.state?.running && status.containerID) return status.containerID;
  throw new Obstacle("NoContainer", `container ${container ?? ""} is not running; see why with kubectl describe pod`);
}
