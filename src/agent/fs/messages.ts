import type { BoardMemory } from "./faults/board.js";
import type { Hit } from "./faults/fault.js";
import type { TraceMemory } from "./faults/traces.js";
import type { NodeMemory } from "./state/nodes.js";
import type { MountedVolume } from "./common/volume.js";

/** What all threads share. None of it belongs to a worker, so a crash loses none of it. */
export interface Shared {
  volumes: MountedVolume[];
  nodes: NodeMemory;
  handles: SharedArrayBuffer;
  board: BoardMemory;
  traces: TraceMemory;
  seats: SharedArrayBuffer;
  lead: SharedArrayBuffer;
  /** Watches the volumes' devices and the two descriptors below. */
  epoll: number;
  /** The reading end of the pipe of delayed requests whose time has come. */
  resumed: number;
  /** A descriptor that turns readable when the workers are to stop. */
  stop: number;
}

export interface WorkerData extends Shared {
  seat: number;
  requestBuffer: SharedArrayBuffer;
}

/** A request that the main thread is to answer. */
export interface Ticket {
  device: number;
  unique: bigint;
}

export interface Delayed extends Ticket {
  kind: "delayed";
  /** From `pack`. */
  parcel: number;
  hits: Hit[];
}

export interface LockRequest extends Ticket {
  kind: "lock";
  mode: "test" | "try" | "wait";
  /** A BSD lock, which belongs to the handle and covers the whole file. */
  flock: boolean;
  node: number;
  handle: number;
  owner: bigint;
  pid: number;
  type: number;
  start: bigint;
  /** The last byte covered. */
  end: bigint;
}

export type Message =
  | Delayed
  | LockRequest
  | ({ kind: "flush"; node: number; owner: bigint; result: number } & Ticket)
  | ({ kind: "release"; node: number; handle: number } & Ticket)
  | ({ kind: "sync"; handle: number; dataOnly: boolean } & Ticket)
  | ({ kind: "interrupt" } & Ticket)
  | { kind: "ready" | "unmounted"; device: number }
  | { kind: "passthrough"; device: number; errno: number }
  | { kind: "saturated" }
  | { kind: "crowded" };
