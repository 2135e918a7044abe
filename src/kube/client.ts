import type { IncomingMessage } from "node:http";
import type { RequestOptions } from "node:https";
import { text } from "node:stream/consumers";
import { parse } from "../api/json.js";
import type { KubeObject } from "../api/kubernetes.js";
import { Commands } from "./commands.js";
import { Credentials } from "./credentials.js";
import { hasStatus } from "./errors.js";
import { findAccess, type Access, type ClusterChoice } from "./kubeconfig.js";
import { Slots } from "./slots.js";
import { Transport, type Call, type CallOptions } from "./transport.js";

export type { CallOptions };

interface KubeList<T> {
  items: T[];
  resourceVersion: string;
}

/** What sets one use of the API server apart from the others in a process. */
interface CallLimits {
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
  readonly #transport: Transport;
  readonly #slots: Slots;

  constructor(
    private readonly access: Access,
    private readonly limits: CallLimits = { width: Infinity },
    /** Shared with each client that `limitedTo` makes, so a plug-in is asked once. */
    private readonly credentials = new Credentials(access),
  ) {
    this.#slots = new Slots(limits.width);
    this.namespace = access.namespace;
    this.server = access.cluster.server;
    this.isInPod = access.isInPod ?? false;
    this.commands = new Commands(access.choice ?? {});
    this.#transport = new Transport(access.cluster, credentials, this.commands);
  }

  /** A client with connections and a queue of its own, so that a burst on it delays no other. */
  limitedTo(limits: CallLimits): KubeClient {
    return new KubeClient(this.access, limits, this.credentials);
  }

  /** The TLS options and headers with which to open a connection of another kind, such as a WebSocket. */
  requestOptions(): Promise<RequestOptions> {
    return this.#transport.requestOptions();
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
  async *pages<T = KubeObject>(path: string, options?: CallOptions): AsyncGenerator<KubeList<T>> {
    let next: string | undefined;
    do {
      const query = { ...options?.query, limit: pageSize, continue: next };
      const { items, metadata }: Page<T> = await this.get(path, { ...options, query });
      yield { items: items ?? [], resourceVersion: metadata.resourceVersion };
      next = metadata.continue;
    } while (next);
  }

  /** All pages of a collection. */
  async list<T = KubeObject>(path: string, options?: CallOptions): Promise<KubeList<T>> {
    const all: KubeList<T> = { items: [], resourceVersion: "" };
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
    return this.#transport.call({ ...options, method: "GET", path }, async (response) => {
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
      return this.#transport.call({ ...call, signal: call.signal ?? signal }, read);
    });
  }
}
