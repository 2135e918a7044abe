// What a worker tells the main thread.
import type { Hit } from "./fault.js";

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

/** With the turn of the worker's seat, which tells the request that it was serving. */
export type Posted = Message & { turn: number };
