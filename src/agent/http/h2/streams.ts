import type { HeaderBlock } from "./hpack.js";
import type { Headers } from "./conduit.js";
import type { Peer } from "./peer.js";
import { type Directory, Stream } from "./stream.js";
import { ErrorCode, Violation } from "./violation.js";

/** For the heads of a connection's open streams. That is some 20,000 ordinary calls at once. */
const maxOpenBytes = 32 * 1024 * 1024;
/**
 * How long a response that nobody wants may take to end by itself. Servers close a connection that resets streams at a
 * high rate, which would hit the calls that no rule matched.
 */
const lingerMs = 500;

/**
 * A connection's open streams. A server takes new streams only in rising order, so a request that was held while later
 * ones went ahead gets a higher id there than the client gave it.
 */
export class Streams implements Directory {
  /** The highest id that the client has used. */
  lastFromClient = 0;
  /** The highest id that the server has been sent. */
  lastToServer = -1;
  private readonly byClient = new Map<number, Stream>();
  private readonly byServer = new Map<number, Stream>();
  /** Ids at the server whose responses are unwanted, oldest first, each with the timer that will cancel it. */
  private readonly lingering = new Map<number, NodeJS.Timeout>();
  private weight = 0;

  constructor(
    readonly client: Peer,
    readonly server: Peer,
  ) {}

  get all(): Stream[] {
    return [...this.byClient.values()];
  }

  find(peer: Peer, id: number): Stream | undefined {
    return (peer === this.client ? this.byClient : this.byServer).get(id);
  }

  begin(id: number, head: Headers): Stream {
    if (id % 2 === 0) throw new Violation(ErrorCode.protocol, `a client cannot open stream ${id}`);
    this.lastFromClient = id;
    return this.add(id, head);
  }

  /** A pushed stream has one id at both ends, and no request. */
  promise(id: number, block: HeaderBlock): void {
    if (id === 0 || id % 2 === 1 || this.byClient.has(id)) {
      throw new Violation(ErrorCode.protocol, `a server cannot promise stream ${id}`);
    }
    const stream = this.add(id, { kind: "headers", block, end: true });
    stream.request.passed(0, true);
    stream.answered = true;
    stream.server.id = id;
    this.byServer.set(id, stream);
  }

  open(stream: Stream): void {
    // The client keeps to the server's limit, but does not know of the streams that linger.
    for (const id of this.lingering.keys()) {
      if (this.byServer.size + this.lingering.size >= this.server.maxStreams) this.cancel(id);
      else break;
    }
    stream.server.id = this.lastToServer = Math.max(stream.client.id, this.lastToServer + 2);
    this.byServer.set(stream.server.id, stream);
  }

  detach({ server, request, response }: Stream): void {
    const { id } = server;
    if (!this.byServer.delete(id)) return;
    server.id = 0;
    if (!request.delivered) this.cancel(id);
    else if (!response.ended) this.lingering.set(id, setTimeout(() => this.cancel(id), lingerMs).unref());
  }

  /** The server has closed a stream that may be lingering. */
  endedAtServer(id: number): void {
    clearTimeout(this.lingering.get(id));
    this.lingering.delete(id);
  }

  forget(stream: Stream): void {
    if (this.byClient.delete(stream.client.id)) this.weight -= stream.weight;
  }

  /** Lets go of everything, and tells neither peer. */
  clear(): void {
    this.byServer.clear();
    for (const stream of this.all) stream.close();
    for (const id of this.lingering.keys()) this.endedAtServer(id);
  }

  private add(id: number, head: Headers): Stream {
    const stream = new Stream(this, id, head);
    this.weight += stream.weight;
    if (this.weight > maxOpenBytes) throw new Violation(ErrorCode.enhanceYourCalm, "too many streams are open");
    this.byClient.set(id, stream);
    return stream;
  }

  private cancel(id: number): void {
    this.endedAtServer(id);
    this.server.reset(id, ErrorCode.cancel);
  }
}
