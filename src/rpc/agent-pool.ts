import { isIP } from "node:net";
import type { SecureContext } from "node:tls";
import { messageOf } from "../api/errors.js";
import type { Pod } from "../api/kubernetes.js";
import { annotation } from "../api/names.js";
import { Obstacle } from "../api/obstacle.js";
import { containersOf, controlCaOf, type AgentRecord } from "../api/pod/records.js";
import type { AgentCaller, Agents } from "./caller.js";
import { StatusError, TimeoutError, type Dial } from "./connection.js";
import { Connections, type ConnectionLimits } from "./connections.js";
import type { AgentCalls } from "./messages.js";
import { connectionObstacle, refusalOf } from "./obstacles.js";
import { agentService } from "./services.js";

/** Gives a context with a client certificate from this CA, if we have its key. */
type ClientContexts = (ca: string) => Promise<SecureContext | undefined>;

interface PoolLimits extends ConnectionLimits {
  callMs: number;
}

const defaultLimits: PoolLimits = {
  // Time for a lost SYN to be sent again, twice.
  connectMs: 4000,
  // Ending a mistake may wait 5 s for the kernel to drop its pages.
  callMs: 10_000,
  // Two renewals of a lease, and a little more.
  idleMs: 45_000,
  maxKept: 1000,
};

/** The calls that do no harm when they arrive twice. */
const repeatable = new Set<keyof AgentCalls>(["Apply", "Recover", "List"]);

/** Calls agents on their pods' addresses, over TLS. */
export class AgentPool implements Agents {
  private readonly limits: PoolLimits;
  private readonly connections: Connections;
  /** Each is 1 kB, and goes with the pod's object. An agent that does not know it just makes a full handshake. */
  private readonly sessions = new WeakMap<Pod, Buffer>();

  constructor(
    private readonly contextFor: ClientContexts,
    limits: Partial<PoolLimits> = {},
  ) {
    this.limits = { ...defaultLimits, ...limits };
    this.connections = new Connections(this.limits);
  }

  at(pod: Pod, agent: AgentRecord): AgentCaller {
    return { call: (name, request) => this.call(pod, agent, name, request) };
  }

  /** A call, since an agent's first takes it longer than the handshake does. The next will tell of any failure. */
  greet(pod: Pod, agent: AgentRecord): void {
    if (!this.connections.has(keyOf(pod, agent))) this.call(pod, agent, "List", {}).catch(() => undefined);
  }

  /** Fails the calls under way, and all later ones. */
  close(): void {
    this.connections.close();
  }

  private async call<Name extends keyof AgentCalls>(
    pod: Pod,
    agent: AgentRecord,
    name: Name,
    request: AgentCalls[Name]["request"],
  ): Promise<AgentCalls[Name]["response"]> {
    const { path, requestSerialize, responseDeserialize } = agentService[name];
    const message = requestSerialize({ ...request, podUid: pod.metadata?.uid ?? "" });
    const dial = await this.dialOf(pod, agent);
    const key = keyOf(pod, agent);
    let unanswered = 0;
    const send = (): Promise<Buffer> =>
      this.connections.use(key, dial, async (connection) => {
        await connection.opened.catch((error: unknown) => Promise.reject(connectionObstacle(error, pod, agent)));
        unanswered++;
        return connection.call(path, message, this.limits.callMs);
      });

    // A kept connection may be dead. What cannot be sent again takes a new one, and the rest get a second try.
    if (!repeatable.has(name)) this.connections.retire(key);
    const wasKept = this.connections.has(key);
    try {
      const answer = await send().catch((error: unknown) => {
        if (!wasKept || [StatusError, TimeoutError, Obstacle].some((kind) => error instanceof kind)) throw error;
        return send();
      });
      return responseDeserialize(answer);
    } catch (error) {
      const refusal = error instanceof StatusError ? refusalOf(error) : undefined;
      if (refusal) unanswered--;
      if (unanswered === 0) throw refusal ?? error;
      throw new Error(`${name} may or may not have reached the agent: ${messageOf(error).slice(0, 400)}`, {
        cause: error,
      });
    }
  }

  private async dialOf(pod: Pod, { container, port }: AgentRecord): Promise<Dial> {
    const sidecar = containersOf(pod).find(({ name }) => name === container);
    // Whoever owns a pod can write its annotations, and must not aim us at a port of the node.
    if (!sidecar || pod.spec?.hostNetwork || port < 1 || port > 65535) {
      throw new Obstacle("NoAgent", `the annotation ${annotation.agents} names no agent of the pod; recreate the pod`);
    }
    const ca = controlCaOf(sidecar);
    if (!ca) {
      const flaw = "the pod's agent was given no control CA, so it listens on loopback alone";
      throw new Obstacle("NoControlCa", `${flaw}; recreate the pod, and let the webhook inject it`);
    }
    const secureContext = await this.contextFor(ca);
    if (!secureContext) {
      throw new Obstacle("NoControlCa", "the pod names a control CA whose key this install lacks; recreate the pod");
    }
    const host = pod.status?.podIP ?? "";
    if (!isIP(host)) throw new Obstacle("AgentNotReady", "the pod has no address yet; wait for it to start");
    const onSession = (session: Buffer): void => void this.sessions.set(pod, session);
    return { host, port, secureContext, session: this.sessions.get(pod), onSession };
  }
}

function keyOf({ metadata, status }: Pod, { port }: AgentRecord): string {
  return `${metadata?.uid ?? ""} ${status?.podIP ?? ""} ${port}`;
}
