import type { Hit } from "../common/fault.js";
import type { Matchable, Place } from "../faults/matchable.js";
import type { Matcher } from "../faults/matcher.js";
import { rootId } from "../fuse/protocol.js";
import type { Reply } from "../fuse/reply.js";
import type { Request } from "../fuse/request.js";
import type { Identity } from "../linux/identity.js";
import type { Message, Ticket } from "../common/messages.js";
import type { Descriptors } from "../state/descriptors.js";
import type { Handles } from "../state/handles.js";
import type { Seats } from "../state/seats.js";
import type { MountedVolume } from "../common/volume.js";

/** The request in hand and a worker's means to serve it. Each worker has one, which it fills anew for each request. */
export interface Call extends Place {
  /** What the faults have decided to do to it. */
  hits: readonly Hit[];
  readonly request: Request;
  readonly reply: Reply;
  readonly descriptors: Descriptors;
  readonly handles: Handles;
  readonly identity: Identity;
  readonly faults: Matcher;
  readonly seats: Seats;
  readonly seat: number;
  post(message: Message): void;
}

export interface Operation extends Matchable<Call> {
  /** Returns the length of what it put in the reply's body, a negated errno or `noReply`; or throws `SystemError`. */
  serve(call: Call): number;
  /** The kernel sends it in its own name, so taking on that identity would only cost calls. */
  anonymous?: boolean;
  /** Runs in place of `serve` when a fault fails the request. By default the errno is all that happens. */
  refuse?(call: Call, errno: number): number;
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
