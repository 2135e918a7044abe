import type { IoMethod, IoRule } from "../../../api/io-fault.js";
import type { Hit } from "../faults/fault.js";
import type { Matcher } from "../faults/matcher.js";
import { rootId } from "../fuse/protocol.js";
import type { Reply } from "../fuse/reply.js";
import type { Request } from "../fuse/request.js";
import type { Identity } from "../linux/identity.js";
import type { Message, Ticket } from "../messages.js";
import type { Descriptors } from "../state/descriptors.js";
import type { Handles } from "../state/handles.js";
import type { Nodes } from "../state/nodes.js";
import type { Seats } from "../state/seats.js";
import type { MountedVolume } from "../common/volume.js";

/** The request in hand and a worker's means to serve it. Each worker has one, which it fills anew for each request. */
export interface Call {
  volume: MountedVolume;
  /** The file that the request is about, or the directory in which it names one. */
  node: number;
  /** What the faults have decided to do to it. */
  hits: readonly Hit[];
  readonly request: Request;
  readonly reply: Reply;
  readonly nodes: Nodes;
  readonly descriptors: Descriptors;
  readonly handles: Handles;
  readonly identity: Identity;
  readonly faults: Matcher;
  readonly seats: Seats;
  readonly seat: number;
  post(message: Message): void;
}

export interface Operation {
  /** Returns the length of what it put in the reply's body, a negated errno or `noReply`; or throws `SystemError`. */
  serve(call: Call): number;
  /** The names by which a fault selects the request. Asked once for each request, and only while there are faults. */
  methods?: readonly IoMethod[] | ((call: Call) => readonly IoMethod[]);
  /** For a later request of one call: the faults up to this serial have counted that call already. Asked as often. */
  countedBy?(call: Call): number;
  /** The paths below the volume that a fault's glob is tried on. By default, the node's. */
  paths?(call: Call): string[];
  /** The kernel sends it in its own name, so taking on that identity would only cost calls. */
  anonymous?: boolean;
  /** Runs in place of `serve` when a fault fails the request. By default the errno is all that happens. */
  refuse?(call: Call, errno: number): number;
  /** Whether a fault passes the request over, although its filters select it. */
  spares?(rule: IoRule): boolean;
  /** The waits that throttles add to the request's `hits`. One that `continues` a call inherits that call's. */
  pace?(call: Call, hits: readonly Hit[], continues: boolean): Hit[];
}

export function methodsOf({ methods = [] }: Pick<Operation, "methods">, call: Call): readonly IoMethod[] {
  return typeof methods === "function" ? methods(call) : methods;
}

/** The kernel expects no answer, or the main thread will give it. */
export const noReply = 2 ** 30 - 1;

export function ticketOf({ volume, request }: Call): Ticket {
  return { device: volume.device, unique: request.unique };
}

export function nodeOf(volume: MountedVolume, nodeId: number): number {
  return nodeId === rootId ? volume.root : nodeId;
}

/** The node whose id is at `offset` in the request. */
export function nodeAt({ volume, request }: Call, offset: number): number {
  return nodeOf(volume, request.u32(offset));
}

/** The path of the name at `offset` in the request. */
export function pathAt(call: Call, offset: number, directory = call.node): string {
  return `${call.nodes.pathOf(directory)}/${call.request.name(offset).toString()}`;
}
