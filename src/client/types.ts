// The library's public types. Every duration is text as Go writes it, such as `250ms` or `1h30m`.
import type { HttpAddition, HttpFault, HttpReplacement } from "../api/http/input.js";
import type { FileKind, IoAttr, IoMistake, Timespec } from "../api/io/fault.js";

export type { FileKind, HttpAddition, HttpFault, HttpReplacement, IoAttr, IoMistake, Timespec };

/** An agent in a pod, reached through a port-forward. */
export interface PodTarget {
  pod: string;
  /** By default, the context's. */
  namespace?: string;
  /** The sidecar, where the pod has several. */
  container?: string;
  /** Reach the agent for HTTP and network faults, and attach one if the pod has none. */
  traffic?: boolean;
  /** Where the controller says what to attach. By default, `pillion-system`. */
  pillionNamespace?: string;
  /** The image to attach, in place of the controller's. */
  image?: string;
  kubeconfig?: string;
  context?: string;
}

/** An agent on this machine, such as `127.0.0.1:65534`. */
export interface AddressTarget {
  address: string;
}

export type Target = PodTarget | AddressTarget;

/** It needs an action: `errno`, `delay`, `throttle`, `mistake` or `attr`. */
export interface IoFault {
  /** A hit fails with this: a Linux name such as `EIO`, its number, or `random`. */
  errno?: string | number;
  /** A hit waits first: `100ms`, or a range such as `10ms-1s`. */
  delay?: string;
  /** Reads and writes share this many bytes a second: a number, or a quantity such as `512Ki` or `10M`. */
  throttle?: number | string;
  /** Reads and writes carry wrong bytes. By default, one byte is zero. */
  mistake?: Partial<IoMistake>;
  /** `stat` reports these. */
  attr?: IoAttr;
  /** Such as `write` and `fsync`. By default, all that the actions can affect. */
  methods?: readonly string[];
  /** A glob on the path that the application sees. Unless it begins with a slash, it matches at any depth. */
  path?: string;
  /** In RE2 syntax. It may match anywhere in the path below the mount point, such as `wal/1.seg`. */
  pathRegex?: string;
  /** Where the application sees the volume. By default, all that the agent covers. */
  volumePath?: string;
  /** The share of matching calls to hit. By default, 100. */
  percent?: number;
  /** Makes the draws repeatable. */
  seed?: number;
  /** This many matching calls pass before any is hit. */
  after?: number;
  /** The most calls to hit. By default, no limit. */
  times?: number;
}

/** It needs an action: `partition`, or any of `delay`, `loss`, `duplicate`, `corrupt` and `rate`. */
export interface NetFault {
  /** Every packet is dropped. */
  partition?: boolean;
  /** Each packet waits. */
  delay?: string;
  /** The wait is drawn evenly from this much either side of `delay`. */
  jitter?: string;
  /** This percentage of packets skips the wait, and so overtakes. */
  reorder?: number;
  /** This percentage is dropped. */
  loss?: number;
  /** This percentage arrives twice. */
  duplicate?: number;
  /** This percentage has a bit flipped. */
  corrupt?: number;
  /** How much each draw depends on the one before, from 0 to 100. */
  correlation?: number;
  /** Such as `10mbit`, which is bits a second, or `1mbps`, which is bytes. */
  rate?: string;
  /** The largest burst above `rate`, in bytes. By default, none. */
  buffer?: number;
  /** The bytes that may wait for `rate`; more are dropped. By default, 1,000 packets. */
  limit?: number;
  /** Packets `to` the peers, which is the default, those `from` them, or `both`. */
  direction?: "to" | "from" | "both";
  /** Addresses, CIDRs and names, each with or without the peer's port. By default, everyone. Empty: no one. */
  peers?: readonly string[];
  /** The pod's network interface. By default, all. */
  device?: string;
  /** Makes the draws repeatable. */
  seed?: number;
}

/** The families of fault, by the field that holds each. */
export interface Faults {
  io: IoFault;
  http: HttpFault;
  net: NetFault;
}

export type FamilyName = keyof Faults;

export interface FaultTerms {
  /** The agent ends the fault after this long, whatever becomes of the client. By default, a minute. */
  duration?: string;
  /** A fault in force with this id is replaced. By default, a new id. */
  id?: string;
}

/** One fault, such as `{ http: { delay: "1s" }, duration: "30s" }`. */
export type FaultOptions<Name extends FamilyName = "io"> = FaultTerms & { [One in Name]: Pick<Faults, One> }[Name];

export type WithFaultOptions<Name extends FamilyName = "io"> = FaultOptions<Name> & {
  /** Resolve even if the fault hit nothing. */
  allowNoHits?: boolean;
};

/** It has the field of its family, unless this version does not know that. */
export interface FaultStatus extends Partial<Faults> {
  id: string;
  /** `abandoned`: its lease ran out. `lost`: the client can no longer vouch for it; only a `FaultError` says so. */
  state: "active" | "expired" | "abandoned" | "recovered" | "lost";
  /** By the agent's clock. */
  startTime: Date;
  /** By the agent's clock: the deadline while it is active, and otherwise when it ended. */
  endTime: Date;
  remainingMs: number;
  /** Calls that passed the fault's filters. */
  matched: number;
  /** Those of them that the fault acted on. */
  hits: number;
  /** HTTP only: connections that passed as bytes, since they were TLS or another protocol. */
  unreadable?: number;
  /** HTTP only: connections that were open before the fault, and were reset. */
  resets?: number;
  /** What the fault cannot reach although its filters select it. */
  warnings: string[];
}

export interface Listing {
  agent: { version: string; features: string[]; volumes: string[]; maxDuration: string };
  /** Those in force, then those that ended lately. */
  faults: FaultStatus[];
}

/** A fault that this client applied. Both calls reject with a `FaultError` once it is out of the client's hands. */
export interface Fault {
  readonly id: string;
  /** How it stood when it took hold. */
  readonly applied: FaultStatus;
  status(): Promise<FaultStatus>;
  /** Ends it, unless it has expired, and gives the final counts. */
  recover(): Promise<FaultStatus>;
}

export interface Agent {
  /** Resolves once the fault holds. */
  apply(options: FaultOptions<FamilyName>): Promise<Fault>;
  /**
   * Runs `work` under a fault, and recovers whether or not it throws. Rejects with a `FaultError` if the fault hit
   * nothing, was lost, or had no `duration` and ran out first.
   */
  withFault<T>(
    options: WithFaultOptions<FamilyName>,
    work: (fault: Fault) => T | Promise<T>,
  ): Promise<FaultStatus & { result: T }>;
  list(): Promise<Listing>;
  /** Ends anyone's fault, and gives its final counts. Gives nothing if no fault with that id was in force. */
  recover(id: string): Promise<FaultStatus | undefined>;
  /** Disconnects. Faults in force stay until their deadlines. */
  close(): void;
}
