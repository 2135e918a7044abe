import type { Budget } from "../wire/budget.js";
import { Flag, type Frame, FrameType, maxStreamId, maxWindow, uint31 } from "./frames.js";
import type { Headers, Conduit, Piece } from "./conduit.js";
import type { Peer } from "./peer.js";
import type { Stream } from "./stream.js";
import { Streams } from "./streams.js";
import { ErrorCode, Violation } from "./violation.js";

/** When more than this waits for one peer, or on all connections together, a stream that adds to it has its delay cut short. */
const maxHeldBytes = 16 * 1024 * 1024;
/** Peers that keep to their windows stay far below this. */
const maxBacklogBytes = 4 * maxHeldBytes;

/** Looks at the head of a request or response. If it is hit, gives what to run once its conduit is held. */
export type Judge = (stream: Stream, conduit: Conduit, head: Headers) => (() => void) | undefined;

/**
 * Follows the frames of both peers. Until a stream is hit, each goes on exactly as it came, and only accounts are kept.
 * From then on the peers disagree on header tables, stream ids and windows, so every stream's frames are written anew.
 */
export class Connection {
  altered = false;
  readonly streams: Streams;
  /** The last stream named in the last GOAWAY that the client was sent. It may only fall. */
  private lastPromised = maxStreamId;
  /** The client's GOAWAY, which must not overtake the requests that it made before. */
  private farewell: Buffer[] | undefined;

  constructor(
    private readonly client: Peer,
    private readonly server: Peer,
    private readonly judge: Judge,
    private readonly budget: Budget,
  ) {
    this.streams = new Streams(client, server);
  }

  /** What a GOAWAY to the client can name as the last stream that was taken. */
  get lastTaken(): number {
    return Math.min(this.lastPromised, this.streams.lastFromClient);
  }

  /** A `Violation` is thrown before anything of the frame has been passed on. */
  take(from: Peer, frame: Frame): void {
    const to = this.otherThan(from);
    if (!to.greeted && (frame.type !== FrameType.settings || frame.flags & Flag.ack)) {
      throw new Violation(ErrorCode.protocol, "the first frame is not SETTINGS");
    }
    const asItCame = this.follow(from, frame);
    if (asItCame || !this.altered) to.forward(from.reader.original);
    if (!to.greeted) to.greet();
    if (to.backlog > maxBacklogBytes) throw new Violation(ErrorCode.enhanceYourCalm, "too much is waiting to be sent");
  }

  /** Sends what has become possible, and tops each connection window up to what the other end would take. */
  settle(): void {
    if (!this.altered) return;
    for (const to of [this.client, this.server]) {
      for (const conduit of to.blocked) conduit.flush();
      const from = this.otherThan(to);
      if (to.window <= from.credit) continue;
      from.grant(0, to.window - from.credit);
      from.credit = to.window;
    }
    if (this.farewell && !this.streams.all.some((stream) => stream.unsent)) {
      this.server.forward(this.farewell);
      this.farewell = undefined;
    }
  }

  /** Tells the client that the server takes no stream above `lastId`, which is in the server's numbers. */
  goAway(lastId: number, code: number, reason?: Buffer): void {
    for (const stream of this.streams.all) {
      if (stream.unsent || (stream.server.id > lastId && stream.server.id % 2 === 1)) {
        stream.reset(ErrorCode.refusedStream);
      }
    }
    if (lastId < maxStreamId) this.lastPromised = this.lastTaken;
    this.client.goAway(this.lastPromised, code, reason);
  }

  /** Asks the client to make its next calls on another connection. Those on their way are still taken. */
  announceEnd(): void {
    this.client.goAway(this.lastPromised, ErrorCode.none);
  }

  otherThan(peer: Peer): Peer {
    return peer === this.client ? this.server : this.client;
  }

  /** Whether the frame goes on as it came even when the connection has been altered. */
  private follow(from: Peer, frame: Frame): boolean {
    if (frame.id !== 0) {
      this.onStream(from, frame);
      return false;
    }
    const to = this.otherThan(from);
    switch (frame.type) {
      case FrameType.settings:
        if (frame.flags & Flag.ack) to.acknowledge();
        else from.propose(frame.payload, to);
        return true;
      case FrameType.windowUpdate:
        from.window += uint31(frame.payload);
        if (from.window > maxWindow) throw new Violation(ErrorCode.flowControl, "the connection's window is too large");
        if (!this.altered) to.credit = from.window;
        return false;
      case FrameType.goAway:
        this.onGoAway(from, frame.payload);
        return false;
      default:
        return frame.type !== FrameType.priorityUpdate;
    }
  }

  private onGoAway(from: Peer, payload: Buffer): void {
    if (from === this.client) {
      if (this.altered) this.farewell = from.reader.original;
    } else if (this.altered) this.goAway(uint31(payload), payload.readUInt32BE(4), payload.subarray(8));
    else this.lastPromised = uint31(payload);
  }

  private onStream(from: Peer, frame: Frame): void {
    const { type, id, payload } = frame;
    const end = (type === FrameType.data || type === FrameType.headers) && (frame.flags & Flag.endStream) !== 0;
    if (from === this.server && (end || type === FrameType.reset)) this.streams.endedAtServer(id);
    let stream = this.streams.find(from, id);
    if (type === FrameType.headers) stream = this.onHeaders(from, frame, end);
    else if (type === FrameType.data) this.onData(from, stream, frame, end);
    else if (type === FrameType.pushPromise) this.onPromise(from, stream, payload);
    else if (stream && type === FrameType.reset) this.onReset(from, stream, payload.readUInt32BE());
    else if (stream && type === FrameType.windowUpdate) {
      const conduit = this.conduitOf(this.otherThan(from), stream);
      if (this.altered) conduit.widen(uint31(payload));
      else conduit.passed(-uint31(payload), false);
    }
    if (stream?.finished) stream.close();
  }

  private onHeaders(from: Peer, { id, payload }: Frame, end: boolean): Stream | undefined {
    const head: Headers = { kind: "headers", block: from.decoder.decode(payload), end };
    const begins = from === this.client && id > this.streams.lastFromClient;
    const stream = begins ? this.streams.begin(id, head) : this.streams.find(from, id);
    if (!stream) return undefined;
    const answers = from === this.server && !stream.answered && !isInterim(head);
    if (answers) stream.answered = true;

    const conduit = this.conduitOf(from, stream);
    const carryOut = begins || answers ? this.judge(stream, conduit, head) : undefined;
    if (carryOut) this.altered = conduit.held = true;
    if (begins && !this.altered) this.streams.open(stream);
    this.carry(stream, conduit, head, 0);
    carryOut?.();
    return stream;
  }

  private onData(from: Peer, stream: Stream | undefined, { payload, length }: Frame, end: boolean): void {
    if (length > from.credit) throw new Violation(ErrorCode.flowControl, "DATA goes past the connection's window");
    from.credit -= length;
    if (!this.altered) this.otherThan(from).window -= length;
    if (stream) this.carry(stream, this.conduitOf(from, stream), { kind: "data", data: payload, end }, length);
  }

  private onPromise(from: Peer, stream: Stream | undefined, payload: Buffer): void {
    if (from === this.client) throw new Violation(ErrorCode.protocol, "a client cannot push");
    const promised = uint31(payload);
    const head = from.decoder.decode(payload.subarray(4));
    if (this.altered && !stream) return this.server.reset(promised, ErrorCode.cancel);
    this.streams.promise(promised, head);
    if (this.altered && stream) this.client.promise(stream.client.id, promised, head);
  }

  private onReset(from: Peer, stream: Stream, code: number): void {
    if (!this.altered) for (const conduit of [stream.request, stream.response]) conduit.passed(0, true);
    else if (from === this.client) stream.resetByClient(code);
    else stream.resetByServer(code);
  }

  private carry(stream: Stream, conduit: Conduit, piece: Piece, bytes: number): void {
    if (!this.altered) return conduit.passed(bytes, piece.end);
    conduit.receive(piece, bytes);
    const to = conduit === stream.request ? this.server : this.client;
    if (Math.max(to.backlog, this.budget.backlog) > maxHeldBytes) conduit.interrupt?.();
  }

  private conduitOf(sender: Peer, stream: Stream): Conduit {
    return sender === this.client ? stream.request : stream.response;
  }
}

function isInterim({ block }: Headers): boolean {
  return block.fields.some(([name, value]) => name === ":status" && value.startsWith("1"));
}
