/** The other end of a packet. */
export interface NetPeer {
  /** IPv4 or IPv6, in its shortest form, with a prefix length and no host bits: `10.0.0.7/32`, `fd00::/64`. */
  cidr: string;
  /** Only TCP and UDP with this port at the peer's end. Absent: every protocol. */
  port?: number;
}

/** A peer that the agent has to look up. */
export interface NetHost {
  name: string;
  port?: number;
}

/** The packets that go one way. Those on loopback and those of the control port are never among them. */
export interface NetSide {
  /** A valid name for an interface, of letters, digits and `_.-`. Absent: every device. */
  device?: string;
  /** Absent: everyone. Empty: no one. They may overlap. */
  peers?: NetPeer[];
  /** More peers, and never without `peers`. A driver is given their addresses in `peers` instead. */
  hosts?: NetHost[];
}

export interface Chance {
  /** From 0 to 100. */
  percent: number;
  /** From 0 to 100: how much each draw depends on the one before. */
  correlation: number;
}

export interface NetDelay {
  ms: number;
  /** The wait is drawn evenly from `ms` less this, but not below zero, to `ms` plus this. Packets may overtake. */
  jitterMs: number;
  /** Of the jitter, as in `Chance`. */
  correlation: number;
  /** After `gap - 1` packets that waited, each has this chance to go at once, and then the count starts again. */
  reorder?: Chance & { gap: number };
}

/** A token bucket. Each side has its own. Sizes are in bytes. */
export interface NetBandwidth {
  bytesPerSecond: number;
  /** The size of the bucket. Absent: no burst, so that each packet takes its length divided by the rate. */
  buffer?: number;
  /** What may wait for tokens; more is dropped. Absent: 1,000 packets. */
  limit?: number;
  /** A second bucket, which bounds how fast the first is spent. */
  peak?: { bytesPerSecond: number; buffer: number };
  /** Inbound, each source address has buckets and a queue of its own, as if the limit were at the sender. */
  perSender?: boolean;
}

/** A checked network fault, as plain data. It has at least one side, and either `partition` or other actions. */
export interface NetRule {
  /** What the pod sends. */
  outbound?: NetSide;
  /** What the pod receives. */
  inbound?: NetSide;
  /** An unsigned 32-bit number that makes the draws repeatable. */
  seed?: number;
  /** Every packet is dropped. */
  partition?: true;
  loss?: Chance;
  duplicate?: Chance;
  /** One bit is flipped, and no checksum is mended. */
  corrupt?: Chance;
  delay?: NetDelay;
  bandwidth?: NetBandwidth;
}

export const netActions = ["partition", "loss", "duplicate", "corrupt", "delay", "bandwidth"] as const;
export const netSides = ["outbound", "inbound"] as const;

/** On one side. Room for the most targets that an experiment has by default, in both families, and their Services. */
export const maxPeers = 4096;
/** On one side. Each is a lookup, again and again. */
export const maxHosts = 32;
/** In an experiment. The rest of a side's room is for the pods of `target` and their Services. */
export const maxExternalTargets = 1024;
