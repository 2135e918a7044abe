import type { MountedVolume } from "./common/volume.js";
import type { BoardMemory } from "./faults/board.js";
import type { TraceMemory } from "./faults/traces.js";
import type { NodeMemory } from "./state/nodes.js";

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
