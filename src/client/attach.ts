// Finding the agent for a pod's traffic as the controller does, and attaching one with the user's own rights.
import { setTimeout as sleep } from "node:timers/promises";
import type { AgentSettings } from "../api/pod/attached.js";
import { isOptedIn, optInCommand } from "../api/pod/bounds.js";
import { InputError } from "../api/errors.js";
import type { Pod } from "../api/kubernetes.js";
import { defaults } from "../api/names.js";
import { Obstacle } from "../api/obstacle.js";
import type { AgentRecord } from "../api/pod/records.js";
import { trafficAgent } from "../faults/common/attach.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { readAgentSettings } from "../pki/agent-settings.js";
import { AgentError } from "./errors.js";
import { ForwardedAgents } from "./forwarded.js";
import type { PodTarget } from "./types.js";

/** The node may have to pull the image. */
const patienceMs = 120_000;
const pollMs = 250;
/** A container counts as running a moment before its program listens. */
const listenMs = 15_000;

/** Resolves once the agent answers, to it and to the pod as it then is. */
export async function findOrAttach(client: KubeClient, first: Pod, target: PodTarget): Promise<[Pod, AgentRecord]> {
  const { namespace = "", name = "", uid = "" } = first.metadata ?? {};
  let settings: Promise<AgentSettings> | undefined;
  const agents = new ForwardedAgents(client);
  const tools = { kube: client, agents, agentSettings: () => (settings ??= settingsFor(client, first, target)) };
  const deadline = performance.now() + patienceMs;
  for (let pod = first; ; pod = await client.get<Pod>(paths.pods(namespace, name))) {
    try {
      const agent = await trafficAgent({ id: `${namespace}/${name}`, uid, pod }, tools);
      if (settings) await untilListening(() => agents.at(pod, agent).call("List", {}));
      return [pod, agent];
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      if (error.reason !== "AgentNotReady" || performance.now() > deadline) {
        throw new InputError(`pod ${namespace}/${name}: ${error.message}`, { cause: error });
      }
    }
    await sleep(pollMs);
  }
}

async function settingsFor(client: KubeClient, pod: Pod, target: PodTarget): Promise<AgentSettings> {
  const { namespace = "", name = "", deletionTimestamp } = pod.metadata ?? {};
  const { image, pillionNamespace = defaults.namespace } = target;
  const refuse = (why: string): InputError => new InputError(`pod ${namespace}/${name} has no agent, and ${why}`);
  if (deletionTimestamp || pod.status?.phase !== "Running") throw refuse("is not running; choose another");

  if (!isOptedIn(await client.get(paths.namespaces(namespace)))) {
    throw refuse(`its namespace has not opted in; run: ${client.commands.aim(optInCommand(namespace))}`);
  }
  const published = await readAgentSettings(client, pillionNamespace);
  if (image) return { ...published, image };
  if (published) return published;
  const remedy = "name the controller's namespace with --template-namespace, or Pillion's image with --image";
  throw refuse(`no controller in namespace ${pillionNamespace} tells which image to attach; ${remedy}`);
}

async function untilListening(call: () => Promise<unknown>): Promise<unknown> {
  const deadline = performance.now() + listenMs;
  for (;;) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof AgentError) || performance.now() > deadline) throw error;
    }
    await sleep(pollMs);
  }
}
