import { type Headers, Conduit, type Piece, type Side, weightOf } from "./conduit.js";
import type { Peer } from "./peer.js";
import { ErrorCode } from "./violation.js";

const streamOverhead = 1024;

export interface Directory {
  readonly client: Peer;
  readonly server: Peer;
  /** Gives the stream its id at the server. */
  open(stream: Stream): void;
  /** Takes the stream's id at the server away, and sees to it that the server closes that stream. */
  detach(stream: Stream): void;
  forget(stream: Stream): void;
}

/** A request and its response. */
export class Stream {
  readonly client: Side;
  readonly server: Side;
  readonly request: Conduit;
  readonly response: Conduit;
  /** The response's final head has come, or is not to be matched. */
  answered = false;
  closed = false;
  /** Roughly the memory that it takes, with its head as it first was. */
  readonly weight: number;
  /** The request's, as the client sent it. */
  method = "";

  constructor(
    private readonly directory: Directory,
    id: number,
    /** The request's, with any change that a fault has made. */
    readonly head: Headers,
  ) {
    this.weight = streamOverhead + weightOf(head.block);
    this.client = { peer: directory.client, id };
    this.server = { peer: directory.server, id: 0 };
    const owner = { open: () => directory.open(this), delivered: (last: Piece) => this.delivered(last) };
    this.request = new Conduit(this.client, this.server, owner);
    this.response = new Conduit(this.server, this.client, owner);
  }

  /** The server has not heard of it, and still may. */
  get unsent(): boolean {
    return this.request.held && !this.request.dropping;
  }

  /** The proxy has some of the response, and has not passed it on. */
  get owed(): boolean {
    return this.response.held || this.response.pieces.length > 0;
  }

  get finished(): boolean {
    return this.request.ended && this.request.delivered && this.response.delivered;
  }

  release(conduit: Conduit): void {
    conduit.release();
    // The window that the client gave while the server knew no such stream.
    this.response.flush();
  }

  /** Cuts the server off, so that the proxy can answer in its place. */
  takeOver(): void {
    this.directory.detach(this);
    this.request.drop();
    this.response.drop();
    this.answered = true;
  }

  /** Ends it for both peers. */
  reset(code: number): void {
    this.client.peer.reset(this.client.id, code);
    this.close();
  }

  resetByClient(code: number): void {
    if (this.server.id !== 0) this.server.peer.reset(this.server.id, code);
    this.request.delivered = this.response.ended = true;
    this.close();
  }

  /** The client first gets what the server had sent. */
  resetByServer(code: number): void {
    this.request.drop();
    this.request.delivered = this.response.ended = true;
    this.directory.detach(this);
    this.response.add({ kind: "reset", code, end: true });
    this.response.collector?.();
    this.response.flush();
  }

  close(): void {
    this.closed = true;
    this.takeOver();
    this.directory.forget(this);
    this.request.interrupt?.();
    this.response.interrupt?.();
  }

  private delivered(last: Piece): void {
    if (last.kind === "reset" || this.finished) this.close();
    else if (this.response.delivered && this.server.id === 0) {
      // Nobody will read the rest of the request. This is how a server says so (RFC 9113, section 8.1).
      if (this.request.ended) this.close();
      else this.reset(ErrorCode.none);
    }
  }
}
