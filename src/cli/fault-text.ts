import { formatDuration } from "../api/duration.js";
import type { FaultStatus, IoFault, Listing } from "../client/types.js";
import { formatAttr } from "./fault-attr.js";
import { formatTable } from "./table.js";

export function describeStart({ id, io, warnings }: FaultStatus, duration: string): string {
  const start = `fault ${id} holds for ${duration}: ${describeFault(io)}`;
  return [start, ...warnings.map((warning) => `warning: ${warning}`)].join("\n");
}

export function describeProgress(status: FaultStatus): string {
  return `${describeCounts(status)}, ${timeLeft(status)} left`;
}

export function describeEnd(status: FaultStatus): string {
  const ending = status.state === "lost" ? "lost; last seen with" : `${status.state}:`;
  return `fault ${status.id} ${ending} ${describeCounts(status)}`;
}

export function describeAgent({ agent, faults }: Listing): string {
  return `agent ${agent.version} covers ${agent.volumes.join(", ")}${faults.length === 0 ? ", and has no faults" : ""}`;
}

export function faultTable(faults: FaultStatus[]): string {
  const heads = ["ID", "STATE", "LEFT", "MATCHED", "HITS", "FAULT"];
  return faults.length === 0 ? "" : formatTable(heads, faults.map(rowOf));
}

function rowOf(status: FaultStatus): string[] {
  const { id, state, matched, hits, io } = status;
  return [id, state, state === "active" ? timeLeft(status) : "-", String(matched), String(hits), describeFault(io)];
}

/** Such as: 100ms delay then EIO on 50% of write,fsync calls to "*.log" in /data */
function describeFault(io: IoFault | undefined): string {
  if (!io) return "(a kind that this version does not know)";
  const { percent = 100, methods = [], path, pathRegex, volumePath, seed, after, times } = io;
  return [
    describeActions(io),
    percent === 100 ? `on${times ? "" : " all"}` : `on ${percent}% of`,
    methods.join(","),
    "calls",
    path && `to ${JSON.stringify(path)}`,
    pathRegex && `matching ${JSON.stringify(pathRegex)}`,
    volumePath && `in ${volumePath}`,
    after && `after the first ${after}`,
    times && (times === 1 ? "once" : `${times} times`),
    seed !== undefined && `(seed ${seed})`,
  ]
    .filter(Boolean)
    .join(" ");
}

function describeActions({ delay, throttle, mistake, attr, errno }: IoFault): string {
  return [
    delay && `${delay} delay`,
    throttle && `${throttle} B/s throttle`,
    mistake && `${mistake.filling} mistakes (up to ${mistake.maxOccurrences} of up to ${mistake.maxLength} B)`,
    attr && formatAttr(attr),
    errno && String(errno).replace(/^\d/, "errno $&").replace("random", "a random errno"),
  ]
    .filter(Boolean)
    .join(" then ");
}

function describeCounts({ hits, matched }: FaultStatus): string {
  return `${hits} hit of ${matched} matched`;
}

function timeLeft({ remainingMs }: FaultStatus): string {
  return formatDuration(Math.ceil(remainingMs / 1000) * 1000);
}
