import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import type { Socket } from "node:net";
import { text } from "node:stream/consumers";
import { parse, stringify } from "../api/json.js";
import type { KubeObject } from "../api/kubernetes.js";
import { version } from "../api/release.js";
import { describeFailure, describeNoCredentials } from "./advice.js";
import { Commands } from "./commands.js";
import { Credentials } from "./credentials.js";
import { ApiError, hasStatus, UnreachableError } from "./errors.js";
import { findAccess, type Access, type ClusterChoice } from "./kubeconfig.js";
import { Slots } from "./slots.js";

export { ApiError, hasStatus } from "./errors.js";
export { paths } from "./paths.js";

export interface CallOptions {
  query?: Record<string, string | undefined>;
  /** For the whole call, from fetching credentials to the last byte. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

interface Call extends CallOptions {
  method: string;
  path: string;
  body?: unknown;
  contentType?: string;
}

export interface Listing<T> {
  items: T[];
  resourceVersion: string;
}

/** What sets one use of the API server apart from the others in a process. */
export interface Lane {
  /** The most calls at once. The rest wait, and their timeouts with them. Watches do not count. */
  width: number;
  /** Runs when a call's turn has come, and may throw to keep it from being sent. */
  beforeCall?: () => void;
  /** Cancels the calls that have no signal of their own. */
  signal?: AbortSignal;
}

interface Page<T> {
  items: T[] | null;
  metadata: { resourceVersion: string; continue?: string };
}

const defaultTimeoutMs = 20_000;
/** For a new connection, up to the end of its TLS handshake. kubectl gives the handshake as long. */
const connectTimeoutMs = 10_000;
/** What kubectl asks for. */
const pageSize = "500";

/** Finds the cluster as kubectl would, or from inside a pod. It makes no call yet. */
export function connect(choice: ClusterChoice = {}): KubeClient {
  return new KubeClient(findAccess(choice));
}

/** Plain JSON in and out, so fields that we do not know survive. Each failure is an `InputError` fit to print. */
export class KubeClient {
  /** The context's namespace, or the pod's own. */
  readonly namespace: string;
  readonly server: string;
  /** Whether it acts as the service account of the pod that it runs in. */
  readonly isInPod: boolean;
  /** For remedies, aimed at this cluster. */
  readonly commands: Commands;
  readonly #credentials: Credentials;
  readonly #transport: typeof http | typeof https;
  readonly #agent: http.Agent;
  readonly #slots: Slots;

  constructor(
    private readonly access: Access,
    private readonly limits: Lane = { width: Infinity },
  ) {
    this.#slots = new Slots(limits.width);
    this.namespace = access.namespace;
    this.server = access.cluster.server;
    this.isInPod = access.isInPod ?? false;
    this.commands = new Commands(access.choice ?? {});
    this.#credentials = new Credentials(access);
    this.#transport = this.server.startsWith("https:") ? https : http;
    // Idle connections go before a load balancer on the way would drop them unannounced.
    this.#agent = new this.#transport.Agent({ keepAlive: true, timeout: 30_000 });
  }

  /** A client with connections and a queue of its own, so that a burst on it delays no other. */
  lane(limits: Lane): KubeClient {
    return new KubeClient(this.access, limits);
  }

  /** The TLS options and headers with which to open a connection of another kind, such as a WebSocket. */
  requestOptions(): Promise<https.RequestOptions> {
    return this.#credentials.options().catch((cause: unknown) => {
      throw new UnreachableError(describeNoCredentials(cause, this.server), { cause });
    });
  }

  get<T = KubeObject>(path: string, options?: CallOptions): Promise<T> {
    return this.#json({ ...options, method: "GET", path });
  }

  /** `get`, for what is not JSON, such as a pod's log. */
  text(path: string, options?: CallOptions): Promise<string> {
    return this.#text({ ...options, method: "GET", path }, (body) => body);
  }

  /** `get`, for an object that may not exist. */
  async find<T = KubeObject>(path: string, options?: CallOptions): Promise<T | undefined> {
    try {
      return await this.get<T>(path, options);
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  /** A collection a page at a time, so that it need not fit in memory. The timeout is for each page. */
  async *pages<T = KubeObject>(path: string, options?: CallOptions): AsyncGenerator<Listing<T>> {
    let next: string | undefined;
    do {
      const query = { ...options?.query, limit: pageSize, continue: next };
      const { items, metadata }: Page<T> = await this.get(path, { ...options, query });
      yield { items: items ?? [], resourceVersion: metadata.resourceVersion };
      next = metadata.continue;
    } while (next);
  }

  /** All pages of a collection. */
  async list<T = KubeObject>(path: string, options?: CallOptions): Promise<Listing<T>> {
    const all: Listing<T> = { items: [], resourceVersion: "" };
    for await (const { items, resourceVersion } of this.pages<T>(path, options)) {
      for (const item of items) all.items.push(item);
      all.resourceVersion = resourceVersion;
    }
    return all;
  }

  create<T extends object>(collection: string, body: T, options?: CallOptions): Promise<T> {
    return this.#json({ ...options, method: "POST", path: collection, body });
  }

  /** Fails with 409 if the body has a `resourceVersion` that is no longer the object's. */
  replace<T extends object>(path: string, body: T, options?: CallOptions): Promise<T> {
    return this.#json({ ...options, method: "PUT", path, body });
  }

  /** An array is a JSON patch, and an object is a merge patch. */
  patch<T = KubeObject>(path: string, body: object, options?: CallOptions): Promise<T> {
    const contentType = `application/${Array.isArray(body) ? "json" : "merge"}-patch+json`;
    return this.#json({ ...options, method: "PATCH", path, body, contentType });
  }

  /** Server-side apply. It creates what is missing and, unlike `create`, RBAC can confine it to one name. */
  apply<T extends object>(path: string, body: T, options?: CallOptions): Promise<T> {
    const query = { fieldManager: "pillion", ...options?.query };
    return this.#json({ ...options, query, method: "PATCH", path, body, contentType: "application/apply-patch+yaml" });
  }

  async delete(path: string, options?: CallOptions & { body?: object }): Promise<void> {
    await this.#json({ ...options, method: "DELETE", path });
  }

  /** Hands over each line of the answer as JSON, until the server ends it. */
  stream(path: string, onLine: (value: unknown) => void, options?: CallOptions): Promise<void> {
    return this.#call({ ...options, method: "GET", path }, async (response) => {
      let partial = "";
      // The decoder holds back a character that is split across chunks.
      for await (const chunk of response.setEncoding("utf8") as AsyncIterable<string>) {
        const lines = chunk.split("\n");
        lines[0] = partial + (lines[0] ?? "");
        partial = lines.pop() ?? "";
        for (const line of lines.filter(Boolean)) onLine(parse(line));
      }
      if (partial) onLine(parse(partial));
    });
  }

  #json<T>(call: Call): Promise<T> {
    return this.#text(call, (body) => parse(body) as T);
  }

  #text<T>(call: Call, decode: (body: string) => T): Promise<T> {
    const { beforeCall, signal } = this.limits;
    const read = async (response: IncomingMessage): Promise<T> => decode(await text(response));
    return this.#slots.run(() => {
      beforeCall?.();
      return this.#call({ ...call, signal: call.signal ?? signal }, read);
    });
  }

  async #call<T>(call: Call, read: (response: IncomingMessage) => Promise<T>): Promise<T> {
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
      throw new UnreachableError(describeFailure(error, this.access.cluster), { cause: error });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", cancel);
    }
  }

  async #send(call: Call, signal: AbortSignal): Promise<IncomingMessage> {
    const { method, body, contentType = "application/json" } = call;
    const url = new URL(this.server + call.path);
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
      const request = this.#transport.request(url, { agent: this.#agent, ...credentials, method, headers, signal });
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
