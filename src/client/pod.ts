import { brokenMounts } from "../api/pod/broken-mounts.js";
import { InputError } from "../api/errors.js";
import { own } from "../api/json.js";
import type { Pod } from "../api/kubernetes.js";
import { isDnsSubdomain } from "../api/labels.js";
import { annotation } from "../api/names.js";
import { agentsOf, injectionsOf, containerStatusOf, type AgentRecord } from "../api/pod/records.js";
import { connect, type KubeClient } from "../kube/client.js";
import { paths } from "../kube/paths.js";
import type { Commands } from "../kube/commands.js";
import { findOrAttach } from "./attach.js";
import type { AgentRoute } from "./channel.js";
import { routeToAgent } from "./forwarded.js";
import type { PodTarget } from "./types.js";

/** What a message needs to speak of a pod. */
interface PodName {
  namespace: string;
  name: string;
  commands: Commands;
}

export async function routeToPod(target: PodTarget): Promise<AgentRoute> {
  const client = connect(target);
  const { pod, ...where } = await readPod(client, target);
  if (target.traffic && target.container === undefined) {
    const [now, agent] = await findOrAttach(client, pod, target);
    checkRunning(now, where, agent.container);
    return routeToAgent(client, now, agent);
  }
  const agent = chooseAgent(pod, where, target.container);
  checkRunning(pod, where, agent.container);
  checkMounts(pod, where, agent.container);
  return routeToAgent(client, pod, agent);
}

export async function agentContainers(target: PodTarget): Promise<string[]> {
  const { pod } = await readPod(connect(target), target);
  return agentsOf(pod).map(({ container }) => container);
}

async function readPod(client: KubeClient, target: PodTarget): Promise<PodName & { pod: Pod }> {
  const { namespace = client.namespace } = target;
  const { commands } = client;
  // kubectl prints pods as pod/NAME.
  const name = target.pod.replace(/^pods?\//, "");
  const listThem = `list them with: ${commands.kubectl("get", "pods", "-n", namespace)}`;
  if (!isDnsSubdomain(name)) throw new InputError(`${JSON.stringify(target.pod)} is not a pod's name; ${listThem}`);
  const pod = await client.find<Pod>(paths.pods(namespace, name));
  if (!pod) throw new InputError(`no pod ${name} in namespace ${namespace}; ${listThem}`);
  return { pod, namespace, name, commands };
}

function chooseAgent(pod: Pod, where: PodName, wanted: string | undefined): AgentRecord {
  const agents = agentsOf(pod);
  const subject = `pod ${where.namespace}/${where.name}`;
  if (agents.length === 0) {
    throw new InputError(`${subject} has no chaosfs sidecar${whyNone(pod, where)}`);
  }
  // A chaosfs stays the pod's default when an agent for traffic joins it.
  const chaosfs = agents.filter(({ trafficOnly }) => !trafficOnly);
  const usual = chaosfs.length > 0 ? chaosfs : agents;
  const [agent, another] = wanted === undefined ? usual : agents.filter(({ container }) => container === wanted);
  if (agent && !another) return agent;
  const flaw = wanted === undefined ? "several agents" : `no agent in container ${wanted}`;
  const containers = agents.map(({ container }) => container).join(", ");
  throw new InputError(`${subject} has ${flaw}; as the container, name the sidecar: ${containers}`);
}

function whyNone(pod: Pod, { namespace, name, commands }: PodName): string {
  const refusal = own(pod.metadata?.annotations, annotation.notInjected);
  if (refusal) return `, since it was not injected: ${JSON.stringify(refusal)}; put that right, then recreate the pod`;
  const templates = injectionsOf(pod).map(({ template }) => template);
  if (templates.length === 0) return `; to learn why, run: ${commands.pillion("explain", name, "-n", namespace)}`;
  return `, only ${templates.join(", ")}; request a template that runs chaosfs, then recreate the pod`;
}

/** The sidecar's own state counts, not the pod's: it is already up while later init containers run. */
function checkRunning(pod: Pod, { namespace, name, commands }: PodName, container: string): void {
  const subject = `pod ${namespace}/${name}`;
  if (pod.metadata?.deletionTimestamp) throw new InputError(`${subject} is being deleted; choose another`);
  const { phase = "Pending" } = pod.status ?? {};
  const state = containerStatusOf(pod, container)?.state;
  if (state?.running) return;
  const reason = (state?.waiting ?? state?.terminated)?.reason;
  const flaw = `${subject} is ${phase}, and its sidecar ${container} is not running${reason ? ` (${reason})` : ""}`;
  throw new InputError(`${flaw}; see: ${commands.kubectl("describe", "pod", "-n", namespace, name)}`);
}

/** No fault could reach such a mount, and a recovery would not mend it. */
function checkMounts(pod: Pod, { namespace, name }: PodName, sidecar: string): void {
  const broken = brokenMounts(pod, sidecar).map(({ container, mountPath }) => `${mountPath} in container ${container}`);
  if (broken.length === 0) return;
  const flaw = `pod ${namespace}/${name} is broken: its sidecar restarted, and left a dead mount at ${broken.join(", ")}`;
  throw new InputError(`${flaw}; restart each such container, or recreate the pod`);
}
