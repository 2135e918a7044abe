// Faults that an agent holds on a lease.
import { maxDurationMs } from "../../api/fault-check.js";
import { agentsOf, type AgentRecord } from "../../api/pod/records.js";
import { toMs, toTime, type ApplyRequest, type StatusMessage } from "../../rpc/messages.js";
import type { Target } from "../../selection/common/target.js";
import type { Outcome, FaultOrder, Tools } from "./kind.js";

const wereReset =
  "connections from before the fault were reset, so that they cannot escape it; keepConnections spares them";

export interface LeasedFault extends Pick<ApplyRequest, "fault" | "requiredFeatures"> {
  agent: AgentRecord;
}

/**
 * Starts or renews the fault. Its counts and draws carry on only if `fault` is the same each time. The containers of a
 * pod share the id, so the agent holds one fault for them all.
 */
export async function applyLeased(
  { id, remainingMs, leaseMs }: FaultOrder<unknown>,
  target: Target,
  { agents }: Tools,
  { agent, ...what }: LeasedFault,
): Promise<Outcome> {
  // An experiment may outlast the agent's maximum, since each renewal moves the deadline on.
  const duration = toTime(Math.min(Math.max(remainingMs, 1), maxDurationMs));
  const request = { ...what, id, duration, lease: toTime(leaseMs), startedBy: target.id };
  const { status } = await agents.at(target.pod, agent).call("Apply", request);
  return { ...countOf(status, target), warnings: warningsOf(status) };
}

/** Asks every agent of the pod, since only the spec could tell which has the fault. */
export async function recoverLeased({ id }: { id: string }, target: Target, { agents }: Tools): Promise<Outcome> {
  const { pod } = target;
  const answers = await Promise.all(agentsOf(pod).map((agent) => agents.at(pod, agent).call("Recover", { id })));
  const status = answers.find((answer) => answer.status?.startedBy === target.id)?.status;
  return status ? { ...countOf(status, target), warnings: warningsOf(status) } : {};
}

/** A shared fault's hits go to the target that started it. A fault keeps its start for as long as it keeps its count. */
function countOf({ startedBy, startTime, hits = 0 }: StatusMessage, target: Target): Outcome {
  return startedBy === target.id ? { hits, epoch: String(toMs(startTime)) } : {};
}

/** Status tells each warning once. With the agent's count in front, it would be a new one at each renewal. */
function warningsOf({ warnings, resets }: StatusMessage): string[] | undefined {
  const told = warnings?.map((warning) => warning.replace(/^(once|\d+ times), /, ""));
  return resets ? [...(told ?? []), wereReset] : told;
}
