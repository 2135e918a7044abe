import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { messageOf } from "../api/errors.js";
import { stringify } from "../api/json.js";
import type { KubeObject } from "../api/kubernetes.js";
import { version } from "../api/release.js";
import { Credentials } from "./credentials.js";
import { ApiError, hasStatus, UnreachableError } from "./errors.js";
import { findAccess, type Access, type ClusterChoice } from "./kubeconfig.js";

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

interface Page<T> {
  items: T[] | null;
  metadata: { resourceVersion: string; continue?: string };
}

const defaultTimeoutMs = 20_000;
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
  readonly #credentials: Credentials;
  readonly #transport: typeof http | typeof https;
  readonly #agent: http.Agent;

  constructor(access: Access) {
    this.namespace = access.namespace;
    this.server = access.cluster.server;
    this.#credentials = new Credentials(access);
    this.#transport = this.server.startsWith("https:") ? https : http;
    // Idle connections go before a load balancer on the way would drop them unannounced.
    this.#agent = new this.#transport.Agent({ keepAlive: true, timeout: 30_000 });
  }

  /** The TLS options and headers with which to open a connection of another kind, such as a WebSocket. */
  requestOptions(): Promise<https.RequestOptions> {
    return this.#credentials.options();
  }

  get<T = KubeObject>(path: string, options?: CallOptions): Promise<T> {
    return this.#json({ ...options, method: "GET", path });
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

  /** All pages of a collection. The timeout is for each page. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the caller knows the kind
  async list<T = KubeObject>(path: string, options?: CallOptions): Promise<{ items: T[]; resourceVersion: string }> {
    const pages: T[][] = [];
    for (let next: string | undefined; ;) {
      const query = { ...options?.query, limit: pageSize, continue: next };
      const { items, metadata }: Page<T> = await this.get(path, { ...options, query });
      pages.push(items ?? []);
      next = metadata.continue;
      if (!next) return { items: pages.flat(), resourceVersion: metadata.resourceVersion };
    }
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

  async delete(path: string, options?: CallOptions): Promise<void> {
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
        for (const line of lines.filter(Boolean)) onLine(JSON.parse(line));
      }
      if (partial) onLine(JSON.parse(partial));
    });
  }

  #json<T>(call: Call): Promise<T> {
    return this.#call(call, async (response) => JSON.parse(await text(response)) as T);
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
      if ((response.statusCode ?? 0) >= 300) throw await refusalOf(call, response);
      return read(response);
    };
    try {
      // A credential plug-in cannot be cancelled, so it is outrun.
      return await Promise.race([exchange(), rejectionOn(ending.signal)]);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ApiError) throw error;
      // Whatever silenced this connection has probably silenced the idle ones too.
      for (const socket of Object.values(this.#agent.freeSockets).flat()) socket?.destroy();
      const why = messageOf(error).trim() || String((error as NodeJS.ErrnoException).code);
      throw new UnreachableError(`cannot reach the cluster at ${this.server}: ${why}`, { cause: error });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", cancel);
    }
  }

  async #send(call: Call, signal: AbortSignal): Promise<IncomingMessage> {
    const { method, body, contentType = "application/json" } = call;
    const url = new URL(this.server + call.path);
    for (const [key, value] of Object.entries(call.query ?? {})) if (value) url.searchParams.set(key, value);
    const credentials = await this.#credentials.options();
    const headers = {
      ...(credentials.headers as http.OutgoingHttpHeaders),
      Accept: "application/json",
      "User-Agent": `pillion/${version}`,
      ...(body !== undefined && { "Content-Type": contentType }),
    };
    return new Promise((resolve, reject) => {
      let answered = false;
      const request = this.#transport.request(url, { agent: this.#agent, ...credentials, method, headers, signal });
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
      request.end(body === undefined ? undefined : stringify(body));
    });
  }
}

function rejectionOn(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason as Error)));
}

async function refusalOf({ method, path }: Call, response: IncomingMessage): Promise<ApiError> {
  const status = response.statusCode ?? 0;
  const why = statusMessage(await text(response)) ?? response.statusMessage ?? "";
  const retryAfterMs = (Number(response.headers["retry-after"]) || 0) * 1000;
  return new ApiError(status, `${method} ${path} got ${status}: ${why}`, retryAfterMs);
}

/** A proxy on the way answers with something else than a Status. */
function statusMessage(body: string): string | undefined {
  try {
    return (JSON.parse(body) as { message?: string }).message;
  } catch {
    return undefined;
  }
}
