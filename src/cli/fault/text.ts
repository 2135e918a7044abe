import { formatDuration } from "../../api/duration.js";
import type { FaultStatus, Listing } from "../../client/types.js";
import { formatTable } from "../common/output.js";
import { faultCommands } from "./commands.js";
import { phrase } from "./family.js";

export function describeStart(status: FaultStatus, duration: string): string {
  const start = `fault ${status.id} holds for ${duration}: ${describeFault(status)}`;
  return [start, ...status.warnings.map((warning) => `warning: ${warning}`)].join("\n");
}

export function describeProgress(status: FaultStatus): string {
  return `${describeCounts(status)}, ${timeLeft(status)} left`;
}

export function describeEnd(status: FaultStatus): string {
  const ending = status.state === "lost" ? "lost; last seen with" : `${status.state}:`;
  return `fault ${status.id} ${ending} ${describeCounts(status)}`;
}

export function describeAgent({ agent, faults }: Listing): string {
  const traffic = ["http", "net"].filter((name) => agent.features.some((feature) => feature.startsWith(`${name}.`)));
  const reach = [...agent.volumes, ...traffic].join(", ");
  return `agent ${agent.version} covers ${reach}${faults.length === 0 ? ", and has no faults" : ""}`;
}

export function faultTable(faults: FaultStatus[]): string {
  const heads = ["ID", "STATE", "LEFT", "MATCHED", "HITS", "FAULT"];
  return faults.length === 0 ? "" : formatTable(heads, faults.map(rowOf));
}

function rowOf(status: FaultStatus): string[] {
  const { id, state, matched, hits } = status;
  return [id, state, state === "active" ? timeLeft(status) : "-", String(matched), String(hits), describeFault(status)];
}

function describeFault(status: FaultStatus): string {
  for (const command of faultCommands) {
    const fault = status[command.name];
    if (fault) return command.describe(fault);
  }
  return "(a kind that this version does not know)";
}

function describeCounts({ hits, matched, unreadable, resets }: FaultStatus): string {
  const connections = phrase(
    [unreadable && `${unreadable} unreadable`, resets && `${resets} reset at the start`],
    ", ",
  );
  return phrase([`${hits} hit of ${matched} matched`, connections && `(connections: ${connections})`]);
}

function timeLeft({ remainingMs }: FaultStatus): string {
  return formatDuration(Math.ceil(remainingMs / 1000) * 1000);
}
