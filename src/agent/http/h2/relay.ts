import type { Socket } from "node:net";
import type { Budget } from "../wire/budget.js";
import { noteRead } from "../../common/garbage.js";
import type { ConnectionRules } from "../faults/rules.js";
import { hangUp, resetSoon } from "../wire/sockets.js";
import { Connection } from "./connection.js";
import { judgeBy } from "./faults.js";
import { Peer } from "./peer.js";
import { ErrorCode, Violation } from "./violation.js";

const preface = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
/** A retired connection is closed once it has had no stream for this long. */
const quietMs = 1000;

interface Handover {
  client: Socket;
  server: Socket;
  rules: ConnectionRules;
  budget: Budget;
  /** Aborts when the connection is to close once its calls are over. */
  retiring: AbortSignal;
}

/** The preface's first line is enough to tell. */
export function beginsHttp2(bytes: Buffer): boolean {
  return bytes.length >= 16 && preface.startsWith(bytes.toString("latin1", 0, preface.length));
}

/** Takes over both sockets, with what has been read from each and not passed on. */
export function relayHttp2(handover: Handover, read: { fromClient: Buffer; fromServer: Buffer }): void {
  new Relay(handover).start(read.fromClient, read.fromServer);
}

class Relay {
  private readonly client: Peer;
  private readonly server: Peer;
  private readonly connection: Connection;
  /** `tunnel` passes bytes that cannot be read. `draining` gives the client what the server left behind. */
  private state: "reading" | "tunnel" | "draining" | "closed" = "reading";

  private prefaceLeft = preface.length;
  /** This connection's share of the budget's backlog. */
  private backlog = 0;
  private retirement: NodeJS.Timeout | undefined;

  constructor(private readonly handover: Handover) {
    const { client, server, rules, budget } = handover;
    this.client = new Peer(client);
    this.server = new Peer(server);
    const judge = judgeBy({ rules, budget, step: (work) => this.step(work) });
    this.connection = new Connection(this.client, this.server, judge, budget);
  }

  start(fromClient: Buffer, fromServer: Buffer): void {
    const { client, server, retiring } = this.handover;
    for (const peer of [this.client, this.server]) {
      peer.socket.on("data", (chunk: Buffer) => this.step(() => this.read(peer, chunk)));
      peer.socket.on("drain", () => this.step());
    }
    this.step(() => {
      this.read(this.client, fromClient);
      this.read(this.server, fromServer);
    });
    const when = (already: boolean, listen: (run: () => void) => void, work: () => void): void => {
      if (already) this.step(work);
      else listen(() => this.step(work));
    };
    when(
      retiring.aborted,
      (run) => retiring.addEventListener("abort", run),
      () => this.retire(),
    );
    when(
      client.readableEnded,
      (run) => client.once("end", run),
      () => this.clientEnded(),
    );
    when(
      client.destroyed,
      (run) => client.once("close", run),
      () => this.close(),
    );
    when(
      !server.readable,
      (run) => server.once("end", run).once("close", run),
      () => this.serverEnded(),
    );
  }

  /** Does some work, sends what comes of it in one write to each peer, and decides whom to read from next. */
  private step(work?: () => void): void {
    const peers = [this.client, this.server];
    for (const { socket } of peers) socket.cork();
    try {
      work?.();
      if (this.state === "reading" || this.state === "draining") this.connection.settle();
    } catch (error) {
      this.fail(error instanceof Violation ? error : new Violation(ErrorCode.internal, String(error)));
    }
    for (const { socket } of peers) socket.uncork();
    if (this.state === "draining" && this.connection.streams.all.length === 0) this.close();
    this.account();
    for (const peer of peers) {
      const congested = peer.swamped || this.connection.otherThan(peer).socket.writableNeedDrain;
      if (congested && this.state !== "closed") peer.socket.pause();
      else peer.socket.resume();
    }
  }

  private account(): void {
    const backlog = this.state === "closed" ? 0 : this.client.backlog + this.server.backlog;
    this.handover.budget.backlog += backlog - this.backlog;
    this.backlog = backlog;
  }

  private read(from: Peer, chunk: Buffer): void {
    noteRead(chunk.length);
    if (this.state === "closed") return;
    if (this.state === "tunnel") return this.connection.otherThan(from).forward([chunk]);
    const skipped = from === this.client ? Math.min(this.prefaceLeft, chunk.length) : 0;
    this.prefaceLeft -= skipped;
    this.server.forward([chunk.subarray(0, skipped)]);
    from.reader.push(chunk.subarray(skipped));
    try {
      for (let frame = from.reader.next(); frame; frame = from.reader.next()) this.connection.take(from, frame);
    } catch (error) {
      if (this.connection.altered || !(error instanceof Violation)) throw error;
      this.becomeTunnel(error);
    }
    if (this.state === "draining") this.failUnanswered();
  }

  /** Nothing has been changed so far, so the peers can still settle the matter between themselves. */
  private becomeTunnel({ code }: Violation): void {
    this.state = "tunnel";
    this.handover.rules.markUnreadable(code === ErrorCode.enhanceYourCalm ? "http2Limit" : "malformed");
    this.connection.streams.clear();
    this.server.forward(this.client.reader.unread);
    this.client.forward(this.server.reader.unread);
  }

  private retire(): void {
    if (this.state !== "reading") return;
    const { connection } = this;
    connection.announceEnd();
    let seenWhenIdle: number | undefined;
    this.retirement = setInterval(() => {
      const { all, lastFromClient } = connection.streams;
      const seen = this.state === "reading" && all.length === 0 ? lastFromClient : undefined;
      if (seen !== undefined && seen === seenWhenIdle) {
        this.client.goAway(connection.lastTaken, ErrorCode.none);
        this.close();
      }
      seenWhenIdle = seen;
    }, quietMs);
  }

  private clientEnded(): void {
    if (this.state === "reading" && !this.connection.altered) this.server.forward(this.client.reader.unread);
    for (const stream of this.connection.streams.all) {
      if (stream.request.held || stream.response.held) stream.reset(ErrorCode.cancel);
    }
    this.server.socket.end();
  }

  private serverEnded(): void {
    if (this.state === "draining" || this.state === "closed") return;
    const { connection } = this;
    if (this.state === "reading" && !connection.altered) this.client.forward(this.server.reader.unread);
    if (!this.client.greeted || !connection.streams.all.some((stream) => stream.owed)) return this.close();
    this.state = "draining";
    // A server that is shutting down waits for this, and must not wait for a delay too.
    this.server.socket.end();
    connection.goAway(Math.max(connection.streams.lastToServer, 0), ErrorCode.none);
    this.failUnanswered();
  }

  private failUnanswered(): void {
    for (const stream of this.connection.streams.all) {
      if (stream.server.id !== 0) stream.resetByServer(stream.response.ended ? ErrorCode.none : ErrorCode.internal);
    }
  }

  private fail({ code, message }: Violation): void {
    this.handover.rules.warn("an HTTP/2 connection was closed, since it broke the protocol or a limit after a hit");
    const reason = Buffer.from(`pillion: ${message}`);
    this.client.goAway(this.connection.lastTaken, code, reason);
    this.server.goAway(0, code, reason);
    this.close();
  }

  /** Each peer still gets what has been written to it. */
  private close(): void {
    if (this.state === "closed") return;
    const sockets = [this.client.socket, this.server.socket];
    const wasReset = this.state !== "draining" && sockets.some((socket) => socket.errored);
    this.state = "closed";
    this.account();
    clearInterval(this.retirement);
    this.connection.streams.clear();
    for (const socket of sockets) {
      if (wasReset) resetSoon(socket);
      else hangUp(socket);
    }
  }
}
