import { formatDuration } from "../../api/duration.js";
import { messageOf } from "../../api/errors.js";
import type { Pod } from "../../api/kubernetes.js";
import { agentsOf, containerStatusOf, type AgentRecord } from "../../api/pod/records.js";
import type { FaultKind } from "../../faults/common/kind.js";
import { paths } from "../../kube/paths.js";
import { Slots } from "../../kube/slots.js";
import { keyOf } from "../../kube/watch.js";
import { defaultLeaseMs } from "../common/settings.js";
import { trimPod } from "../common/trim.js";
import type { SweepOptions } from "./options.js";
import type { Swept, Unconfirmed } from "./outcome.js";
import { sweepServices } from "./services.js";

/** Each is a port-forward through the API server and a kubelet. */
const podsAtOnce = 32;

const ends = {
  agent: (leaseMs = defaultLeaseMs) =>
    `An experiment's fault ends within ${formatDuration(leaseMs)}, ` +
    "and one from pillion fault at its deadline; deleting the pod ends both",
  edit: "It does not end by itself; run this again, start the controller, or delete the pod",
};

/**
 * Ends every fault in every pod and Service, whoever started it. It goes by them and not by the experiments, so it
 * also finds the faults of one that has vanished, and those in a namespace that has since opted out.
 */
export async function sweep(options: SweepOptions): Promise<Swept> {
  const swept: Swept = { ended: [], confirmedPods: 0, unconfirmed: [] };
  const services = sweepServices(options, swept);
  const slots = new Slots(podsAtOnce);
  const visits: Promise<void>[] = [];
  try {
    for await (const { items } of options.client.pages<Pod>(paths.pods())) {
      const holders = items.filter((pod) => runningAgents(pod).length + editsOn(pod, options.kinds).length > 0);
      for (const pod of holders.map(trimPod)) visits.push(slots.run(() => visit(pod, options, swept)));
    }
  } catch (error) {
    const why = `could not be listed: ${messageOf(error)}`;
    const ending = `${ends.agent(options.leaseMs)}. A pod-failure does not end by itself`;
    swept.unconfirmed.push({ subject: "every pod", why, ends: ending });
  }
  await Promise.all([services, ...visits]);
  return swept;
}

async function visit(pod: Pod, { client, kinds, tools, leaseMs }: SweepOptions, swept: Swept): Promise<void> {
  const { namespace, name, uid = "" } = pod.metadata ?? {};
  const key = keyOf(pod.metadata);
  const unconfirmed: Unconfirmed[] = [];

  /** A failure does not matter if the pod has since lost what could hold the fault. */
  async function attempt(work: () => Promise<void>, holds: (now: Pod) => boolean, ending: string): Promise<void> {
    try {
      await work();
    } catch (error) {
      const now = await client.find<Pod>(paths.pods(namespace, name)).catch(() => pod);
      if (now?.metadata?.uid !== uid || !holds(now)) return;
      unconfirmed.push({ subject: `pod ${key}`, why: messageOf(error), ends: ending });
    }
  }

  for (const { kind, id } of editsOn(pod, kinds)) {
    const restore = async (): Promise<void> => {
      await kind.recover?.({ id }, { id: key, uid, pod }, tools);
      swept.ended.push({ pod: key, id });
    };
    await attempt(restore, (now) => kind.idsOn?.(now).includes(id) ?? false, ends.edit);
  }
  for (const agent of runningAgents(pod)) {
    const caller = tools.agents.at(pod, agent);
    const clear = async (): Promise<void> => {
      const { faults = [] } = await caller.call("List", {});
      for (const { id } of faults.filter(({ state }) => state === "ACTIVE")) {
        if ((await caller.call("Recover", { id })).wasActive) swept.ended.push({ pod: key, id });
      }
    };
    await attempt(clear, (now) => isRunning(now, agent), ends.agent(leaseMs));
  }
  swept.unconfirmed.push(...unconfirmed);
  if (unconfirmed.length === 0) swept.confirmedPods++;
}

function editsOn(pod: Pod, kinds: FaultKind[]): { kind: FaultKind; id: string }[] {
  return kinds
    .filter(({ actsOnServices }) => !actsOnServices)
    .flatMap((kind) => kind.idsOn?.(pod).map((id) => ({ kind, id })) ?? []);
}

/** An agent keeps its faults in memory, so one that is not running has none. */
function runningAgents(pod: Pod): AgentRecord[] {
  return agentsOf(pod).filter((agent) => isRunning(pod, agent));
}

function isRunning(pod: Pod, { container }: AgentRecord): boolean {
  return containerStatusOf(pod, container)?.state?.running !== undefined;
}
