import type { KubeObject, ObjectMeta } from "../api/kubernetes.js";
import { defaultBackoff, delayAfter, sleep, type Backoff } from "./backoff.js";
import type { KubeClient } from "./client.js";
import { ApiError, hasStatus } from "./errors.js";

export interface WatchOptions<T> {
  /** A collection, from `paths`. */
  path: string;
  labelSelector?: string;
  fieldSelector?: string;
  /** Cuts an object down as it arrives. It must keep the name, namespace, UID and version. */
  trim?: (object: T) => T;
  /** An object is new or has changed. */
  put: (object: T) => void;
  /** An object was deleted, or no longer matches. The namespace is empty for a cluster-wide kind. */
  remove: (namespace: string, name: string) => void;
  /** A call failed and will be tried again, or `put` or `remove` threw. */
  onError: (error: unknown) => void;
  /** A list is about to be asked for. */
  onList?: () => void;
  /** We were up to date just now: a list arrived, or a stream ran its course. */
  onContact?: (how: "list" | "watch") => void;
  /** Asked before each stream, in place of the fixed length in `timing`. */
  streamSeconds?: () => number;
  timing?: Partial<WatchTiming>;
}

interface WatchTiming extends Backoff {
  /** The server is asked to end each stream after this long. */
  streamSeconds: number;
  /** A stream that outlives its time by this much is mute. */
  graceMs: number;
  /** A stream that ends sooner than this counts as a failure. */
  shortestStreamMs: number;
}

export interface Watch {
  /** Resolves once the first full list has been handed over. It never rejects. */
  synced: Promise<void>;
  stop(): void;
}

type WatchEvent<T> =
  | { type: "ADDED" | "MODIFIED" | "DELETED" | "BOOKMARK"; object: T }
  | { type: "ERROR"; object: { code?: number; message?: string; details?: { retryAfterSeconds?: number } } };

/**
 * A quiet stream and a dead one look alike, so streams are short: one that the server fails to end is dead, which we
 * know within 25 s. Resuming costs one request on the same connection.
 */
const defaultTiming: WatchTiming = { ...defaultBackoff, streamSeconds: 20, graceMs: 5000, shortestStreamMs: 1000 };

/** Keeps `put` and `remove` told of a collection's state until stopped, whatever the API server does. */
export function watch<T extends KubeObject>(client: KubeClient, options: WatchOptions<T>): Watch {
  const stopping = new AbortController();
  const synced = new Promise<void>((resolve) => void new Watcher(client, options, stopping.signal).run(resolve));
  return { synced, stop: () => stopping.abort() };
}

class Watcher<T extends KubeObject> {
  /** The version of each object that was handed over, by `namespace/name`. */
  readonly #known = new Map<string, string | undefined>();
  readonly #timing: WatchTiming;
  readonly #selectors: Record<string, string | undefined>;
  /** Where the next stream starts. Without it, a list comes first. */
  #position: string | undefined;

  constructor(
    private readonly client: KubeClient,
    private readonly options: WatchOptions<T>,
    private readonly signal: AbortSignal,
  ) {
    this.#timing = { ...defaultTiming, ...options.timing };
    this.#selectors = { labelSelector: options.labelSelector, fieldSelector: options.fieldSelector };
  }

  async run(onSynced: () => void): Promise<void> {
    for (let failures = 0; ;) {
      try {
        if (this.#position === undefined) await this.#list();
        onSynced();
        await this.#follow();
        failures = 0;
      } catch (error) {
        if (this.signal.aborted) return;
        failures++;
        if (needsList(error, failures)) this.#position = undefined;
        this.options.onError(error);
        await sleep(delayAfter(failures, error, this.#timing), this.signal);
      }
    }
  }

  /** Only what has changed is kept from each page, trimmed. It is handed over together, so nobody sees half a list. */
  async #list(): Promise<void> {
    const call = { query: this.#selectors, signal: this.signal };
    const gone = new Set(this.#known.keys());
    const changed: T[] = [];
    let position: string | undefined;
    this.options.onList?.();
    for await (const { items, resourceVersion } of this.client.pages<T>(this.options.path, call)) {
      for (const item of items) {
        gone.delete(keyOf(item.metadata));
        if (this.#isNews(item)) changed.push(this.#trim(item));
      }
      position = resourceVersion;
    }
    for (const key of gone) this.#remove(key);
    for (const item of changed) this.#put(item);
    this.#position = position;
    this.options.onContact?.("list");
  }

  async #follow(): Promise<void> {
    const { graceMs, shortestStreamMs } = this.#timing;
    const streamSeconds = this.options.streamSeconds?.() ?? this.#timing.streamSeconds;
    const query = {
      ...this.#selectors,
      watch: "true",
      allowWatchBookmarks: "true",
      resourceVersion: this.#position,
      timeoutSeconds: String(streamSeconds),
    };
    const call = { query, timeoutMs: streamSeconds * 1000 + graceMs, signal: this.signal };
    const started = performance.now();
    await this.client.stream(this.options.path, (event) => this.#take(event as WatchEvent<T>), call);
    if (performance.now() - started < shortestStreamMs) {
      throw new Error(`the watch of ${this.options.path} was closed at once`);
    }
    this.options.onContact?.("watch");
  }

  #take({ type, object }: WatchEvent<T>): void {
    if (type === "ERROR") {
      const { code = 500, message = "", details } = object;
      const retryAfterMs = (details?.retryAfterSeconds ?? 0) * 1000;
      throw new ApiError(code, `the watch of ${this.options.path} got ${code}: ${message}`, retryAfterMs);
    }
    if (type === "DELETED") this.#remove(keyOf(object.metadata));
    else if (type !== "BOOKMARK" && this.#isNews(object)) this.#put(this.#trim(object));
    this.#position = object.metadata?.resourceVersion;
  }

  #isNews({ metadata }: T): boolean {
    const key = keyOf(metadata);
    return !this.#known.has(key) || this.#known.get(key) !== metadata?.resourceVersion;
  }

  #trim(object: T): T {
    return this.options.trim?.(object) ?? object;
  }

  #put(object: T): void {
    this.#known.set(keyOf(object.metadata), object.metadata?.resourceVersion);
    this.#guarded(() => this.options.put(object));
  }

  #remove(key: string): void {
    const [namespace = "", name = ""] = key.split("/");
    this.#known.delete(key);
    this.#guarded(() => this.options.remove(namespace, name));
  }

  #guarded(handler: () => void): void {
    try {
      if (!this.signal.aborted) handler();
    } catch (error) {
      this.options.onError(error);
    }
  }
}

/**
 * 410 says that our position is too old. After repeated failures it may instead be too new, as when etcd was restored,
 * and a stream from there would stay silent. A busy server is spared the list.
 */
function needsList(error: unknown, failures: number): boolean {
  return hasStatus(error, 410) || (failures > 1 && !hasStatus(error, 429));
}

/** `namespace/name`. The namespace is empty for a cluster-wide kind. */
export function keyOf({ namespace = "", name = "" }: ObjectMeta = {}): string {
  return `${namespace}/${name}`;
}
