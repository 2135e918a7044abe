import type { ServiceError } from "@grpc/grpc-js";
import type { Pod } from "../api/kubernetes.js";
import type { AgentRecord } from "../api/pod/records.js";
import type { KubeClient } from "../kube/client.js";
import { forwardPort } from "../kube/port-forward.js";
import type { AgentCaller, Agents } from "../rpc/caller.js";
import { refusalOf } from "../rpc/obstacles.js";
import { Channel, type AgentRoute } from "./channel.js";

export async function routeToAgent(
  client: KubeClient,
  pod: Pod,
  { container, port }: AgentRecord,
): Promise<AgentRoute> {
  const { namespace = "", name = "", uid } = pod.metadata ?? {};
  return {
    ...(await forwardPort(client, { namespace, name, port })),
    place: `in pod ${namespace}/${name}`,
    remedy: `see: ${client.commands.kubectl("logs", "-n", namespace, name, "-c", container)}`,
    podUid: uid,
  };
}

/** Reaches agents as `pillion fault` does, with the user's own rights. Each call has a port-forward to itself. */
export class ForwardedAgents implements Agents {
  constructor(private readonly client: KubeClient) {}

  at(pod: Pod, agent: AgentRecord): AgentCaller {
    return {
      call: async (name, request) => {
        const channel = new Channel(await routeToAgent(this.client, pod, agent));
        try {
          return await channel.call(name, request);
        } catch (error) {
          const answer = (error as Error).cause as ServiceError | undefined;
          throw (answer && refusalOf(answer)) ?? error;
        } finally {
          channel.close();
        }
      },
    };
  }
}
