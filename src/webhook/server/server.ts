import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { createServer, type Server } from "node:https";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Express } from "express";
import { InputError, messageOf } from "../../api/errors.js";
import type { KeyPair } from "../../pki/pem.js";
import { joinAddress } from "../../rpc/address.js";
import { ServerState, Exchange, type ReviewRoute } from "./exchange.js";
import { operationsApp } from "./operations.js";
import type { ServerReporter } from "./reporter.js";

export interface ListenAddress {
  /** Absent: every address. */
  host?: string;
  port: number;
}

export interface ServerOptions {
  certificate: KeyPair;
  routes: ReviewRoute[];
  /** What readiness still waits for, if anything. */
  awaited: () => string | undefined;
  metrics: () => Promise<string>;
  report: ServerReporter;
  /** How long a sender has for a handshake, and for a whole request. */
  sendTimeoutMs?: number;
}

/** The API server drops an idle connection after 90 s. If we dropped it first, a request could cross the close. */
const keepAliveTimeout = 120_000;
/** The API server gives up on a webhook after 10 s by default, so a slower request is lost anyway. */
const defaultSendTimeoutMs = 10_000;

export class WebhookServer {
  readonly #server: Server;
  readonly #app: Express;
  readonly #state: ServerState;

  constructor(private readonly options: ServerOptions) {
    const { certificate, routes, metrics, report, sendTimeoutMs = defaultSendTimeoutMs } = options;
    this.#state = new ServerState(report);
    const reviewPaths = routes.map(({ path }) => path);
    this.#app = operationsApp({ unready: () => this.#unready(), metrics, reviewPaths, report });
    const timeouts = {
      keepAliveTimeout,
      handshakeTimeout: sendTimeoutMs,
      headersTimeout: sendTimeoutMs,
      requestTimeout: sendTimeoutMs,
      connectionsCheckingInterval: sendTimeoutMs / 10,
    };
    this.#server = createServer({ ...certificate, ...timeouts }, (request, response) => this.#route(request, response));
    this.#server.on("tlsClientError", (error: NodeJS.ErrnoException) => {
      // A port scan or a TCP probe only hangs up.
      if (error.code !== "ECONNRESET") report.failed("tls", `a handshake failed: ${error.code ?? error.message}`);
    });
  }

  /** Resolves with the server's URL. */
  async listen({ host, port }: ListenAddress): Promise<string> {
    try {
      await once(this.#server.listen(port, host), "listening");
    } catch (error) {
      throw new InputError(`${messageOf(error)}; choose another address with --listen`, { cause: error });
    }
    // Such as running out of descriptors in accept, which passes.
    this.#server.on("error", (error) => this.options.report.failed("http", error));
    const bound = this.#server.address() as AddressInfo;
    return `https://${joinAddress(bound.address, bound.port)}`;
  }

  /** For handshakes from now on. */
  useCertificate(certificate: KeyPair): void {
    this.#server.setSecureContext(certificate);
  }

  /**
   * Turns unready, and ends each connection with its next answer. Idle ones stay open: only the client can close one
   * without the risk that a request is on its way.
   */
  drain(): void {
    this.#state.draining = true;
  }

  /** Stops listening, and gives the requests under way this long to finish. */
  async close(graceMs: number): Promise<void> {
    this.drain();
    const closed = new Promise((resolve) => this.#server.close(resolve));
    await Promise.race([closed, sleep(graceMs, undefined, { ref: false })]);
    this.#server.closeAllConnections();
  }

  #unready(): string | undefined {
    if (this.#state.draining) return "shutting down";
    const awaited = this.options.awaited();
    return awaited && `waiting for ${awaited}`;
  }

  /** Admission goes ahead of Express, whose stack would halve its rate. */
  #route(request: IncomingMessage, response: ServerResponse): void {
    const { url = "" } = request;
    // The API server appends ?timeout=10s.
    const path = url.includes("?") ? url.slice(0, url.indexOf("?")) : url;
    const route = this.options.routes.find((candidate) => candidate.path === path);
    if (route) {
      new Exchange(request, response, this.#state).serve(route);
    } else {
      if (this.#state.draining) response.setHeader("Connection", "close");
      this.#app(request, response);
    }
  }
}
