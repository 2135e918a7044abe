import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import type { Socket } from "node:net";
import { text } from "node:stream/consumers";
import { stringify } from "../api/json.js";
import { version } from "../api/release.js";
import { describeFailure, describeNoCredentials } from "./advice.js";
import type { Commands } from "./commands.js";
import type { Credentials } from "./credentials.js";
import { ApiError, UnreachableError } from "./errors.js";
import type { Access } from "./kubeconfig.js";

export interface CallOptions {
  query?: Record<string, string | undefined>;
  /** For the whole call, from fetching credentials to the last byte. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface Call extends CallOptions {
  method: string;
  path: string;
  body?: unknown;
  contentType?: string;
}

const defaultTimeoutMs = 20_000;
/** For a new connection, up to the end of its TLS handshake. kubectl gives the handshake as long. */
const connectTimeoutMs = 10_000;

/** Carries calls to the API server on connections of its own, and turns each failure into an error fit to print. */
export class Transport {
  readonly #protocol: typeof http | typeof https;
  readonly #agent: http.Agent;

  constructor(
    private readonly cluster: Access["cluster"],
    private readonly credentials: Credentials,
    private readonly commands: Commands,
  ) {
    this.#protocol = cluster.server.startsWith("https:") ? https : http;
    // Idle connections go before a load balancer on the way would drop them unannounced.
    this.#agent = new this.#protocol.Agent({ keepAlive: true, timeout: 30_000 });
  }

  requestOptions(): Promise<https.RequestOptions> {
    return this.credentials.options().catch((cause: unknown) => {
      throw new UnreachableError(describeNoCredentials(cause, this.cluster.server), { cause });
    });
  }

  async call<T>(call: Call, read: (response: IncomingMessage) => Promise<T>): Promise<T> {
    const { timeoutMs = defaultTimeoutMs, signal } = call;
    signal?.throwIfAborted();
    const ending = new AbortController();
    const cancel = (): void => ending.abort(signal?.reason);
    signal?.addEventListener("abort", cancel);
    const timer = setTimeout(() => ending.abort(new Error(`no answer within ${timeoutMs / 1000} s`)), timeoutMs);
    const exchange = async (): Promise<T> => {
      const response = await this.#send(call, ending.signal);
      if ((response.statusCode ?? 0) >= 300) throw await refusalOf(call, response, this.commands);
      return read(response);
    };
    try {
      // A credential plug-in cannot be cancelled, so it is outrun.
      return await Promise.race([exchange(), rejectionOn(ending.signal)]);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ApiError || error instanceof UnreachableError) throw error;
      // Whatever silenced this connection has probably silenced the idle ones too.
      for (const socket of Object.values(this.#agent.freeSockets).flat()) socket?.destroy();
      throw new UnreachableError(describeFailure(error, this.cluster), { cause: error });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", cancel);
    }
  }

  async #send(call: Call, signal: AbortSignal): Promise<IncomingMessage> {
    const { method, body, contentType = "application/json" } = call;
    const url = new URL(this.cluster.server + call.path);
    for (const [key, value] of Object.entries(call.query ?? {})) if (value) url.searchParams.set(key, value);
    const payload = body === undefined ? undefined : stringify(body);
    const credentials = await this.requestOptions();
    const headers = {
      ...(credentials.headers as http.OutgoingHttpHeaders),
      Accept: "application/json",
      "User-Agent": `pillion/${version}`,
      // Node gives the body of a DELETE no length by itself.
      ...(payload && { "Content-Type": contentType, "Content-Length": Buffer.byteLength(payload) }),
    };
    return new Promise((resolve, reject) => {
      let answered = false;
      const request = this.#protocol.request(url, { agent: this.#agent, ...credentials, method, headers, signal });
      request.on("socket", (socket) => limitConnecting(socket));
      request.on("response", (response) => {
        answered = true;
        resolve(response);
      });
      request.on("error", (error: NodeJS.ErrnoException) => {
        // The server may close an idle connection just as we reuse it. Only a read is safe to send again.
        const wasStale = request.reusedSocket && !answered && error.code === "ECONNRESET";
        if (wasStale && method === "GET") resolve(this.#send(call, signal));
        else reject(error);
      });
      request.end(payload);
    });
  }
}

function limitConnecting(socket: Socket): void {
  if (!socket.connecting) return;
  const giveUp = (): unknown => socket.destroy(new Error(`no answer within ${connectTimeoutMs / 1000} s`));
  const timer = setTimeout(giveUp, connectTimeoutMs);
  for (const event of ["encrypted" in socket ? "secureConnect" : "connect", "close"]) {
    socket.once(event, () => clearTimeout(timer));
  }
}

function rejectionOn(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason as Error)));
}

async function refusalOf({ method, path }: Call, response: IncomingMessage, commands: Commands): Promise<ApiError> {
  const status = response.statusCode ?? 0;
  const why = statusMessage(await text(response)) ?? response.statusMessage ?? "";
  const retryAfterMs = (Number(response.headers["retry-after"]) || 0) * 1000;
  return new ApiError(status, `${method} ${path} got ${status}: ${why}`, retryAfterMs, commands);
}

/** A proxy on the way answers with something else than a Status. */
function statusMessage(body: string): string | undefined {
  try {
    return (JSON.parse(body) as { message?: string }).message;
  } catch {
    return undefined;
  }
}
