import { annotation } from "../../api/names.js";
import { Obstacle } from "../../api/obstacle.js";
import type { AgentRecord } from "../../api/pod/records.js";
import { hasStatus } from "../../kube/errors.js";
import type { Target } from "../../selection/common/target.js";
import { containerIdOf, requireAgents } from "../common/agent.js";
import type { Outcome, Tools } from "../common/kind.js";
import { explained, pathOf, podGone } from "../common/pod-api.js";

export async function killPod(target: Target, gracePeriodSeconds: number, { kube }: Tools): Promise<Outcome> {
  try {
    await kube.delete(pathOf(target), { body: { gracePeriodSeconds, preconditions: { uid: target.uid } } });
  } catch (error) {
    throw hasStatus(error, 409) ? podGone() : explained(error);
  }
  return { hits: 1 };
}

export async function killContainer(id: string, target: Target, { agents }: Tools): Promise<Outcome> {
  const agent = agents.at(target.pod, killerOf(target));
  await agent.call("KillContainer", { id: `${id}/${target.container ?? ""}`, containerId: containerIdOf(target) });
  return { hits: 1 };
}

/** The agent that can kill the target container. */
export function killerOf({ pod, container = "" }: Target): AgentRecord {
  const sharing = `${annotation.argumentPrefix}ShareProcesses: "true"`;
  const also = pod.spec?.shareProcessNamespace ? undefined : `add the annotation ${sharing}`;
  const agent = requireAgents(pod, also).find((each) => each.container !== container);
  if (!agent) throw new Obstacle("NoContainer", `container ${container} is the agent; name one of the application's`);
  if (pod.spec?.shareProcessNamespace) return agent;
  const remedy = `annotate the pod with ${sharing}, then recreate it`;
  throw new Obstacle("MissingFeature", `container-kill needs the template argument ShareProcesses; ${remedy}`);
}
