import { maxHandles } from "../state/handles.js";
import type { Nodes } from "../state/nodes.js";
import type { Hit } from "../common/fault.js";
import { allocateStains, Stains } from "./stains.js";

/** The words kept for the call that is under way on each open file. A set of faults is a `maskOf` them. */
export const carry = {
  readThrottles: 0,
  writeThrottles: 1,
  /** The faults whose mistakes have yet to be made in the read. */
  mistakes: 2,
  mistakeSeed: 3,
  /** The page at which the read-ahead that was declined ends. */
  declinedUntil: 4,
} as const;

type Carry = (typeof carry)[keyof typeof carry];

const handleWords = 5;

export interface TraceMemory {
  carried: SharedArrayBuffer;
  stains: SharedArrayBuffer;
  scrubber: SharedArrayBuffer;
}

export function allocateTraces(): TraceMemory {
  const carried = new SharedArrayBuffer(maxHandles * handleWords * 4);
  return { carried, stains: allocateStains(), scrubber: new SharedArrayBuffer(4) };
}

/** Serials that are 32 apart share a bit, so whoever reads a mask also checks the fault's filters. */
export function maskOf(faults: readonly Pick<Hit, "serial">[]): number {
  return faults.reduce((mask, { serial }) => mask | (1 << (serial % 32)), 0);
}

/** What faults leave behind between requests, for all threads to see. */
export class Traces {
  readonly stains: Stains;
  /** One word: the pid of the process that is dropping stained pages, or 0. */
  readonly scrubber: Int32Array;
  private readonly carried: Int32Array;

  constructor(memory: TraceMemory, nodes: Nodes) {
    this.stains = new Stains(memory.stains, nodes);
    this.scrubber = new Int32Array(memory.scrubber);
    this.carried = new Int32Array(memory.carried);
  }

  get(handle: number, word: Carry): number {
    return this.carried[handle * handleWords + word] ?? 0;
  }

  set(handle: number, word: Carry, value: number): void {
    this.carried[handle * handleWords + word] = value;
  }
}
