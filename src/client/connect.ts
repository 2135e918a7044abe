import { formatDuration } from "../api/duration.js";
import { InputError } from "../api/errors.js";
import { isObject } from "../api/json.js";
import { joinAddress, loopback, parseAddress } from "../rpc/address.js";
import { toMs } from "../rpc/messages.js";
import { Channel, type AgentRoute } from "./channel.js";
import { FaultError } from "./errors.js";
import { AppliedFault, noHits } from "./fault.js";
import { defaultDuration, toApplyRequest } from "./request.js";
import { checkShape } from "./shape.js";
import { toStatus } from "./status.js";
import type {
  AddressTarget,
  Agent,
  FamilyName,
  Fault,
  FaultOptions,
  FaultStatus,
  Listing,
  Target,
  WithFaultOptions,
} from "./types.js";

const podShape = {
  pod: "string",
  namespace: "string",
  container: "string",
  traffic: "boolean",
  pillionNamespace: "string",
  image: "string",
  kubeconfig: "string",
  context: "string",
};

/** Resolves once the agent has answered. */
export async function connect(target: Target): Promise<Agent> {
  const channel = new Channel(await routeTo(target));
  try {
    const { agent } = await channel.call("List", {});
    return new ConnectedAgent(channel, agent.volumes ?? []);
  } catch (error) {
    channel.close();
    throw error;
  }
}

/** Each of a pod's agents, where the target does not single one out. */
export async function everyAgent(target: Target): Promise<Target[]> {
  if (hasAddress(target) || target.container !== undefined) return [target];
  const { agentContainers } = await import("./pod.js");
  const containers = await agentContainers(target);
  return containers.length > 1 ? containers.map((container) => ({ ...target, container })) : [target];
}

async function routeTo(target: Target): Promise<AgentRoute> {
  if (hasAddress(target)) {
    checkShape("a target with an address", target, { address: "string" });
    const { host, port } = parseAddress(target.address);
    const address = joinAddress(host || loopback, port);
    return {
      address,
      place: `at ${address}`,
      remedy: "check that chaosfs or pillion proxy is running on this machine, with that port",
    };
  }
  checkShape("the target", target, podShape);
  if (!target.pod) throw new InputError("the target needs a pod or an address");
  // The Kubernetes client is slow to load, and an address needs none of it.
  const { routeToPod } = await import("./pod.js");
  return routeToPod(target);
}

function hasAddress(target: unknown): target is AddressTarget {
  return isObject(target) && "address" in target;
}

class ConnectedAgent implements Agent {
  constructor(
    private readonly channel: Channel,
    private readonly volumes: string[],
  ) {}

  async apply(options: FaultOptions<FamilyName>): Promise<Fault> {
    return new AppliedFault(this.channel, await this.channel.call("Apply", toApplyRequest(options)));
  }

  async withFault<T>(
    { allowNoHits, ...options }: WithFaultOptions<FamilyName>,
    work: (fault: Fault) => T | Promise<T>,
  ): Promise<FaultStatus & { result: T }> {
    const fault = await this.apply(options);
    let result: T;
    try {
      result = await work(fault);
    } catch (error) {
      // The caller's own failure is the one to report. If recovery fails too, the deadline ends the fault.
      await fault.recover().catch(() => undefined);
      throw error;
    }
    const status = await fault.recover();
    if (status.state === "expired" && options.duration === undefined) {
      const message = `fault ${fault.id} ran out after ${defaultDuration}, before the work was done; give it a duration`;
      throw new FaultError("RanOut", message, status);
    }
    if (status.hits === 0 && !allowNoHits) throw noHits(status, this.volumes);
    return { ...status, result };
  }

  async list(): Promise<Listing> {
    const { agent, faults = [] } = await this.channel.call("List", {});
    const { version, features = [], volumes = [] } = agent;
    const maxDuration = formatDuration(toMs(agent.maxDuration));
    return { agent: { version, features, volumes, maxDuration }, faults: faults.map(toStatus) };
  }

  async recover(id: string): Promise<FaultStatus | undefined> {
    const { status, wasActive } = await this.channel.call("Recover", { id });
    return status && wasActive ? toStatus(status) : undefined;
  }

  close(): void {
    this.channel.close();
  }
}
