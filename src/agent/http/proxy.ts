import type { Socket } from "node:net";
import type { HttpRule } from "../../api/http/fault.js";
import type { Counts, Driver } from "../common/driver.js";
import type { Log } from "../common/log.js";
import { Budget } from "./wire/budget.js";
import { relay } from "./h1/relay.js";
import { type ConnectionRules, RuleSet, type Coverage } from "./faults/rules.js";
import { reset } from "./wire/sockets.js";

/** How a client's connection reaches its server. */
export interface Route extends Coverage {
  /** Resolves to a new connection once it is made. It is called again if the server hangs up during a delay. */
  dial(): Promise<Socket>;
}

export interface Accepted {
  /** Closes the connection between two requests. A tunnel, or what passes unread, is left to end by itself. */
  retire(): void;
}

/** The server can no longer see for itself that a client has vanished. */
const keepAliveMs = 60_000;

/** Carries out HTTP faults on the connections that it is handed. Each has a connection of its own to the server. */
export class HttpProxy implements Driver<HttpRule> {
  private readonly rules = new RuleSet();
  private readonly budget = new Budget();
  private readonly sockets = new Set<Socket>();

  constructor(private readonly log: Log) {}

  apply(id: string, rule: HttpRule): Promise<void> {
    this.rules.apply(id, rule);
    return Promise.resolve();
  }

  recover(id: string): Promise<Counts> {
    return Promise.resolve(this.rules.recover(id));
  }

  counts(id: string): Counts {
    return this.rules.counts(id);
  }

  /** To clients and to servers. */
  get openSockets(): number {
    return this.sockets.size;
  }

  /** Takes over a TCP socket that nothing has read from. It outlives any fault. */
  accept(client: Socket, route: Route): Accepted {
    const rules = this.rules.forConnection(route);
    this.adopt(client).once("close", () => rules.close());
    const dial = (): Promise<Socket | undefined> => this.dial(client, route, rules);
    const retiring = new AbortController();
    void dial().then((server) => {
      if (server) relay({ client, server, dial, rules, budget: this.budget, log: this.log, retiring: retiring.signal });
    });
    return { retire: () => retiring.abort() };
  }

  /** Breaks every connection. */
  close(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  /** A reset is the nearest thing to a refusal that a connected client can get. */
  private async dial(client: Socket, route: Route, rules: ConnectionRules): Promise<Socket | undefined> {
    try {
      const server = this.adopt(await route.dial());
      if (!client.destroyed) return server;
      server.destroy();
    } catch {
      rules.warn("a connection was reset, since the proxy could not reach the server");
      reset(client);
    }
    return undefined;
  }

  private adopt(socket: Socket): Socket {
    this.sockets.add(socket);
    socket.allowHalfOpen = true;
    socket.setNoDelay(true).setKeepAlive(true, keepAliveMs);
    // An error closes the socket, and that is what the relay acts on.
    return socket.on("error", () => undefined).once("close", () => this.sockets.delete(socket));
  }
}
