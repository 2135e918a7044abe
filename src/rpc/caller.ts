import type { Pod } from "../api/kubernetes.js";
import type { AgentRecord } from "../api/pod/records.js";
import type { AgentCalls } from "./messages.js";

/** Typed calls to one agent. Each names the pod's UID, and has a deadline. */
export interface AgentCaller {
  call<Name extends keyof AgentCalls>(
    name: Name,
    request: AgentCalls[Name]["request"],
  ): Promise<AgentCalls[Name]["response"]>;
}

/** The way to the agents of a cluster. A call that certainly had no effect fails with an `Obstacle`. */
export interface Agents {
  at(pod: Pod, agent: AgentRecord): AgentCaller;
  /** Readies the way to an agent that is about to be called. It changes nothing in the pod, and never fails. */
  greet?(pod: Pod, agent: AgentRecord): void;
}
