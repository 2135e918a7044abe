// What the rules in the kernel and the packet thread agree on.
import { netSides } from "../../../api/net/fault.js";
import { maxActive } from "../../common/driver.js";

export type Side = (typeof netSides)[number];

/** Each fault has a slot: a chain and a queue for each side. A packet passes the slots in turn, so faults stack. */
export const slots = maxActive;

/** Far from 0, where other users of NFQUEUE start. */
const firstQueue = 0x7000;

/** See `detaching` in rules/copies.ts. */
export const detachQueue = { copies: firstQueue, originals: firstQueue + 1 };

export function queueOf(slot: number, side: Side): number {
  return firstQueue + 2 + 2 * slot + netSides.indexOf(side);
}

export const allQueues = Array.from({ length: 2 + 2 * slots }, (_, index) => firstQueue + index);

/** Bits of a packet's mark, set only between our first chain and our last. Meshes and the HTTP redirect use others. */
export const mark = {
  /** A count of the duplicates that the last chain is to make. */
  oneCopy: 0x0800_0000,
  copies: 0x1800_0000,
  /** A duplicate on its way out, which has been through the faults as its original. */
  duplicate: 0x2000_0000,
  detached: 0x4000_0000,
  all: 0x7800_0000,
};

/** The cells of a fault's counters, which are in shared memory. */
export const counter = {
  matched: 0,
  hits: 1,
  /** Packets that passed untouched, for want of room. */
  overflowed: 2,
  /** Packets that the kernel dropped while they were held. */
  flushed: 3,
};

export function newCounters(): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * Object.keys(counter).length));
}
