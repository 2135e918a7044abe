import type { IoMethod, IoRule } from "../../../api/io/fault.js";
import type { Hit } from "../common/fault.js";
import type { MountedVolume } from "../common/volume.js";
import type { Nodes } from "../state/nodes.js";

/** Where a request acts, which is all that the faults read of it by themselves. */
export interface Place {
  volume: MountedVolume;
  /** The file that the request is about, or the directory in which it names one. */
  node: number;
  readonly nodes: Nodes;
}

/** What an operation tells the faults of a request. */
export interface Matchable<C extends Place> {
  /** The names by which a fault selects the request. Asked once for each request, and only while there are faults. */
  methods?: readonly IoMethod[] | ((call: C) => readonly IoMethod[]);
  /** For a later request of one call: the faults up to this serial have counted that call already. Asked as often. */
  countedBy?(call: C): number;
  /** The paths below the volume that a fault's glob is tried on. By default, the node's. */
  paths?(call: C): string[];
  /** Whether a fault passes the request over, although its filters select it. */
  spares?(rule: IoRule): boolean;
  /** The waits that throttles add to the request's `hits`. One that `continues` a call inherits that call's. */
  pace?(call: C, hits: readonly Hit[], continues: boolean): Hit[];
}

export function methodsOf<C extends Place>({ methods = [] }: Matchable<C>, call: C): readonly IoMethod[] {
  return typeof methods === "function" ? methods(call) : methods;
}
