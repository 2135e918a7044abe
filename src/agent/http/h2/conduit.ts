import { defaultFrameSize, Flag, FrameType, maxWindow } from "./frames.js";
import { sizeOf } from "./hpack-table.js";
import type { HeaderBlock } from "./hpack.js";
import type { Peer } from "./peer.js";

export interface Headers {
  kind: "headers";
  block: HeaderBlock;
  end: boolean;
}
interface Data {
  kind: "data";
  data: Buffer;
  /** The bytes are a rule's, so any number of streams can wait with them at no cost. */
  shared?: boolean;
  end: boolean;
}
export type Piece = Headers | Data | { kind: "reset"; code: number; end: true };

/** A stream as one peer knows it. The id is 0 while that peer does not know it. */
export interface Side {
  readonly peer: Peer;
  id: number;
}

interface Owner {
  /** The receiver is about to hear of the stream for the first time. */
  open(): void;
  /** The conduit's last piece has been written. */
  delivered(last: Piece): void;
}

/** Roughly what a waiting piece takes besides its content, so that empty ones count too. */
const pieceOverhead = 256;

export function weightOf(block: HeaderBlock): number {
  return block.fields.reduce((sum, field) => sum + sizeOf(field), pieceOverhead);
}

/** One direction of a stream: its request or its response. It sends no more than the receiver's windows allow. */
export class Conduit {
  /** The sender has sent its last piece. */
  ended = false;
  /** The receiver has been sent the last piece. */
  delivered = false;
  /** Nothing is sent until `release`. */
  held = false;
  /** What the sender sends is thrown away. */
  dropping = false;
  /** Told of each piece while the whole body is wanted, for which the sender is given all the window that it needs. */
  collector: (() => void) | undefined;
  /** Set while a fault holds the conduit, and ends that fault's wait. */
  interrupt: (() => void) | undefined;
  /** Bytes of DATA in the queue. */
  waiting = 0;
  // Both count from the initial window, which the two peers agree on between themselves.
  private window = 0;
  private credit = 0;
  private queue: { piece: Piece; weight: number }[] = [];

  constructor(
    private readonly from: Side,
    private readonly to: Side,
    private readonly owner: Owner,
  ) {}

  get pieces(): Piece[] {
    return this.queue.map(({ piece }) => piece);
  }

  /** Notes a frame that went by as it was. `bytes` is what it took from the window, or if negative gave. */
  passed(bytes: number, end: boolean): void {
    this.window -= bytes;
    this.credit -= bytes;
    if (end) this.ended = this.delivered = true;
  }

  /** Takes a piece from the sender, who spent `bytes` of window on it. */
  receive(piece: Piece, bytes = 0): void {
    if (this.ended) return;
    this.credit -= bytes;
    this.ended = piece.end;
    // A copy, since a slice would keep alive all that was read with it.
    if (!this.dropping) this.add(piece.kind === "data" ? { ...piece, data: Buffer.from(piece.data) } : piece);
    this.collector?.();
    this.flush();
  }

  /** Puts a whole message in the place of the sender's. */
  replace(block: HeaderBlock, body: Buffer | undefined, shared: boolean, trailers?: HeaderBlock): void {
    this.drop();
    this.add({ kind: "headers", block, end: !body?.length && !trailers });
    if (body?.length) this.add({ kind: "data", data: body, shared, end: !trailers });
    if (trailers) this.add({ kind: "headers", block: trailers, end: true });
  }

  add(piece: Piece): void {
    const bytes = piece.kind === "data" ? piece.data.length : 0;
    const own = piece.kind === "data" && piece.shared ? 0 : bytes;
    const weight = piece.kind === "headers" ? weightOf(piece.block) : pieceOverhead + own;
    this.queue.push({ piece, weight });
    this.waiting += bytes;
    this.to.peer.backlog += weight;
  }

  /** Throws away what waits, and whatever else the sender sends. */
  drop(): void {
    for (const { weight } of this.queue) this.to.peer.backlog -= weight;
    this.to.peer.blocked.delete(this);
    this.queue = [];
    this.waiting = 0;
    this.dropping = true;
  }

  release(): void {
    this.held = false;
    this.flush();
  }

  widen(bytes: number): void {
    this.window = Math.min(this.window + bytes, maxWindow - this.to.peer.initialWindow);
    this.flush();
  }

  flush(): void {
    for (let next = this.queue[0]; next && !this.held; next = this.queue[0]) {
      if (!this.write(next.piece)) break;
      this.queue.shift();
      this.to.peer.backlog -= next.weight;
      if (next.piece.end) {
        this.delivered = true;
        this.owner.delivered(next.piece);
      }
    }
    if (this.queue.length > 0 && !this.held) this.to.peer.blocked.add(this);
    else this.to.peer.blocked.delete(this);
    this.repay();
  }

  /** Tops the sender's window up to what the receiver would take. */
  private repay(): void {
    const due = (this.dropping || this.collector ? 0 : this.window - this.waiting) - this.credit;
    if (due <= 0 || this.ended || this.from.id === 0) return;
    this.credit += due;
    this.from.peer.grant(this.from.id, due);
  }

  /** Whether all of the piece went. */
  private write(piece: Piece): boolean {
    if (piece.kind === "data") return this.writeData(piece);
    if (this.to.id === 0) this.owner.open();
    if (piece.kind === "headers") this.to.peer.sendHeaders(this.to.id, piece.block, piece.end);
    else this.to.peer.reset(this.to.id, piece.code);
    return true;
  }

  private writeData(piece: Data): boolean {
    const { peer, id } = this.to;
    do {
      const room = peer.socket.writableNeedDrain ? 0 : Math.min(peer.window, peer.initialWindow + this.window);
      if (room <= 0 && piece.data.length > 0) return false;
      const part = piece.data.subarray(0, Math.min(room, defaultFrameSize));
      piece.data = piece.data.subarray(part.length);
      peer.send(FrameType.data, piece.end && piece.data.length === 0 ? Flag.endStream : 0, id, part);
      peer.window -= part.length;
      this.window -= part.length;
      this.waiting -= part.length;
    } while (piece.data.length > 0);
    return true;
  }
}
