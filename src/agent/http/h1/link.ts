import type { Socket } from "node:net";
import type { Log } from "../../common/log.js";
import type { Budget } from "../wire/budget.js";
import type { RequestHead } from "../wire/head.js";
import { type Hit, hold } from "../faults/hit.js";
import type { ConnectionRules } from "../faults/rules.js";
import { hangUp, reset, resetSoon } from "../wire/sockets.js";
import { Conduit, stopped } from "./conduit.js";

export interface Connection {
  client: Socket;
  server: Socket;
  /** Connects to the server again. If that fails it resets the client, and gives undefined. */
  dial: () => Promise<Socket | undefined>;
  rules: ConnectionRules;
  budget: Budget;
  log: Log;
  /** Aborts when the connection is to close between two requests. */
  retiring: AbortSignal;
}

/** A request that the server has yet to answer in full. */
export interface Exchange {
  /** As the server got it. */
  request: RequestHead;
  /** As the client sent it. */
  method: string;
  /** Its answer decides whether what follows is HTTP. */
  mayOpenTunnel: boolean;
  /** The proxy has said 100 Continue itself. */
  isInvited?: boolean;
}

/**
 * A FIN does not say whether the client has left or is still listening. One that waits this long after it for a held
 * message is taken to have left, so that a long delay does not pile up dead connections.
 */
const lingerMs = 5000;

/** A busy client is told to close, which cannot cross with a request. Only one that is this quiet is closed on. */
const quietMs = 1000;

/** What the two directions of a connection share, and the ways in which it ends. */
export class Link {
  readonly requests: Conduit;
  responses: Conduit;
  readonly rules: ConnectionRules;
  readonly budget: Budget;
  /** Oldest first. */
  readonly exchanges: Exchange[] = [];
  /** False from the point where either direction is only passing bytes. */
  isParsing = true;
  requestsSeen = 0;
  /** No part of a request is awaited or held. */
  isBetweenRequests = true;
  /** A request is being held and the server has nothing to do, so it may time out and be dialled again. */
  isServerIdle = false;
  private readonly client: Socket;
  private readonly ending = new AbortController();
  private holds = 0;
  private readonly timers: NodeJS.Timeout[] = [];

  constructor(private readonly connection: Connection) {
    const { client, server } = connection;
    this.client = client;
    this.rules = connection.rules;
    this.budget = connection.budget;
    this.requests = new Conduit(client, server);
    this.responses = this.listenTo(server);
    client.on("drain", this.wake).on("end", this.onClientEnd);
    client.on("error", this.onClientClose).on("close", this.onClientClose);
    if (connection.retiring.aborted) this.closeWhenQuiet();
    else connection.retiring.addEventListener("abort", () => this.closeWhenQuiet());
  }

  /** The response that is due should be the last. */
  get shouldClose(): boolean {
    return this.connection.retiring.aborted && this.exchanges.length === 1 && this.isBetweenRequests;
  }

  get server(): Socket {
    return this.requests.to;
  }

  /** Has both directions look again at what they are waiting for. */
  readonly wake = (): void => {
    this.requests.wake();
    this.responses.wake();
  };

  stopParsing(): void {
    this.isParsing = false;
    this.wake();
  }

  /** Resolves once the client has been sent the answers to all its earlier requests. */
  turn(): Promise<void> {
    return this.requests.until(() => !this.isParsing || (this.exchanges.length === 0 && !this.responses.isBlocked));
  }

  /** Delays a message, and carries out an abort or a reset. Gives the hit whose gRPC status is to be sent, if any. */
  async hold(conduit: Conduit, hits: Hit[]): Promise<Hit | undefined> {
    conduit.flush();
    this.holds++;
    const final = await hold(hits, this.ending.signal);
    this.holds--;
    if (final?.rule.abort) this.hangUp();
    if (final?.rule.reset) this.reset();
    this.ending.signal.throwIfAborted();
    return final;
  }

  async redial(): Promise<void> {
    this.responses.stop();
    const server = await this.connection.dial();
    if (!server) throw stopped;
    this.requests.to = server;
    this.responses = this.listenTo(server);
  }

  hangUp(): void {
    this.release();
    this.server.destroy();
    hangUp(this.client);
  }

  reset(): void {
    this.release();
    reset(this.server);
    resetSoon(this.client);
  }

  /** Lets go of both sockets, and gives the bytes of each that have been read but not passed. */
  release(): { fromClient: Buffer; fromServer: Buffer } {
    this.ending.abort(stopped);
    this.timers.forEach(clearInterval);
    this.client.off("drain", this.wake).off("end", this.onClientEnd);
    this.client.off("error", this.onClientClose).off("close", this.onClientClose);
    this.server.off("drain", this.wake).off("close", this.wake);
    return { fromClient: this.requests.stop(), fromServer: this.responses.stop() };
  }

  private listenTo(server: Socket): Conduit {
    server.on("drain", this.wake).on("close", this.wake);
    return new Conduit(server, this.client);
  }

  private closeWhenQuiet(): void {
    if (this.ending.signal.aborted || this.client.destroyed) return;
    let seenWhenIdle: number | undefined;
    const check = (): void => {
      const isIdle = this.isParsing && this.isBetweenRequests && this.exchanges.length === 0;
      if (isIdle && seenWhenIdle === this.requestsSeen) this.hangUp();
      seenWhenIdle = isIdle ? this.requestsSeen : undefined;
    };
    check();
    this.timers.push(setInterval(check, quietMs));
  }

  private readonly onClientEnd = (): void => {
    this.timers.push(setInterval(() => this.holds > 0 && this.reset(), lingerMs));
  };

  private readonly onClientClose = (): void => {
    this.timers.forEach(clearInterval);
    if (!this.client.readableEnded || !this.client.writableFinished || this.holds > 0) this.reset();
  };
}
