// The messages of proto/pillion/v1/agent.proto, as they are decoded: a field that is not set is absent, and so may be
// one that holds its default.
import type { HttpDraft, ReplaceDraft } from "../api/http/check.js";
import type { AttrDraft } from "../api/io/attr.js";
import type { NetDraft } from "../api/net/check.js";

/** Both google.protobuf.Duration and google.protobuf.Timestamp. */
export interface Time {
  seconds?: number;
  nanos?: number;
}

export interface IoFaultMessage {
  methods?: string[];
  path?: string;
  pathRegex?: string;
  volumePath?: string;
  percent?: number;
  seed?: number;
  delay?: { min?: Time; max?: Time };
  errno?: string;
  after?: number;
  times?: number;
  attr?: AttrMessage;
  mistake?: { filling?: string; maxOccurrences?: number; maxLength?: number };
  throttle?: number;
}

interface AttrMessage extends Omit<AttrDraft, "atime" | "mtime" | "ctime"> {
  atime?: Time;
  mtime?: Time;
  ctime?: Time;
}

export interface NetFaultMessage extends Omit<NetDraft, "outbound" | "inbound" | "delay"> {
  outbound?: NetSideMessage;
  inbound?: NetSideMessage;
  delay?: Omit<NonNullable<NetDraft["delay"]>, "ms" | "jitterMs"> & { latency?: Time; jitter?: Time };
}

export interface NetSideMessage {
  device?: string;
  only?: { peers?: string[] };
}

export interface PairMessage {
  name?: string;
  value?: string;
}

type WithPairs<T, Field extends string> = Omit<T, Field> & Partial<Record<Field, PairMessage[]>>;

export interface HttpFaultMessage extends WithPairs<
  Omit<HttpDraft, "reset" | "delay" | "grpcStatus" | "replace" | "patch">,
  "requestHeaders" | "responseHeaders"
> {
  reset?: Time;
  delay?: { min?: Time; max?: Time };
  grpcStatus?: { code?: number; message?: string };
  replace?: WithPairs<ReplaceDraft, "queries" | "headers">;
  patch?: WithPairs<{ body?: string }, "queries" | "headers">;
}

export interface FaultMessage {
  io?: IoFaultMessage;
  http?: HttpFaultMessage;
  net?: NetFaultMessage;
}

export interface StatusMessage {
  id: string;
  fault: FaultMessage;
  state: "ACTIVE" | "EXPIRED" | "ABANDONED" | "RECOVERED";
  revision: string;
  startTime: Time;
  endTime: Time;
  remaining?: Time;
  matched?: number;
  hits?: number;
  unreadable?: number;
  resets?: number;
  warnings?: string[];
  startedBy?: string;
}

interface AgentInfoMessage {
  version: string;
  instance: string;
  features?: string[];
  volumes?: string[];
  maxDuration: Time;
}

export interface ApplyRequest {
  id?: string;
  podUid?: string;
  fault?: FaultMessage;
  duration?: Time;
  endTime?: Time;
  lease?: Time;
  requiredFeatures?: string[];
  startedBy?: string;
}

interface ContainerRequest {
  id?: string;
  podUid?: string;
  containerId?: string;
}

export interface AgentCalls {
  Apply: { request: ApplyRequest; response: { status: StatusMessage; replaced?: StatusMessage; instance: string } };
  Recover: { request: { id?: string; podUid?: string }; response: { status?: StatusMessage; wasActive?: boolean } };
  List: { request: { podUid?: string }; response: { agent: AgentInfoMessage; faults?: StatusMessage[] } };
  KillContainer: { request: ContainerRequest; response: { processes?: number } };
  HelloWorld: { request: ContainerRequest; response: { processes?: number } };
}

export function toTime(ms: number): Time {
  const seconds = Math.trunc(ms / 1000);
  return { seconds, nanos: Math.min(Math.round((ms - seconds * 1000) * 1e6), 999_999_999) };
}

export function toMs({ seconds = 0, nanos = 0 }: Time = {}): number {
  return seconds * 1000 + nanos / 1e6;
}

/** On the wire, an empty string is one that was not set. */
export function ifSet(text: string | undefined): string | undefined {
  return text === "" ? undefined : text;
}
