import { InputError } from "../../../api/errors.js";
import type { KubeObject } from "../../../api/kubernetes.js";
import { Cache } from "../../../kube/cache.js";
import type { KubeClient } from "../../../kube/client.js";
import { hasStatus } from "../../../kube/errors.js";
import type { WatchOptions } from "../../../kube/watch.js";

/** Callers with the same path and selectors share a watch, so they must trim alike. */
export type Collection<T> = Pick<WatchOptions<T>, "labelSelector" | "fieldSelector" | "trim">;

interface Entry {
  cache: Promise<Cache<KubeObject>>;
  idle: NodeJS.Timeout;
  /** After a failure, which is the answer until then. */
  rest?: NodeJS.Timeout;
  end: () => void;
}

/** Watches that begin when a page first asks, and end when none has asked for `idleMs`. */
export class Watches {
  readonly #entries = new Map<string, Entry>();
  #isClosed = false;

  constructor(
    private readonly client: () => KubeClient,
    private readonly timing = { idleMs: 10_000, restMs: 2500 },
  ) {}

  async items<T extends KubeObject>(path: string, options: Collection<T> = {}): Promise<T[]> {
    if (this.#isClosed) throw new InputError("the dashboard is stopping");
    const key = JSON.stringify([path, options.labelSelector, options.fieldSelector]);
    const entry = this.#entries.get(key) ?? this.#begin(key, path, options);
    if (!entry.rest) entry.idle.refresh();
    return [...(await entry.cache).values()] as T[];
  }

  close(): void {
    this.#isClosed = true;
    for (const { end } of this.#entries.values()) end();
  }

  /** A watch ends at its first failure, so that what it last saw is never passed off as current. */
  #begin<T extends KubeObject>(key: string, path: string, options: Collection<T>): Entry {
    let fail: (error: unknown) => void;
    const end = (): void => {
      clearTimeout(idle);
      clearTimeout(entry.rest);
      cache.stop();
      this.#entries.delete(key);
    };
    const onError = (error: unknown): void => {
      fail(error);
      cache.stop();
      clearTimeout(idle);
      // One who may list and not watch gets a new list after the rest.
      if (cache.isSynced && !hasStatus(error, 403)) end();
      else entry.rest = setTimeout(end, this.timing.restMs);
    };
    const cache = new Cache<T>(this.client(), { ...options, path, onError });
    const idle = setTimeout(() => (cache.isSynced ? end() : idle.refresh()), this.timing.idleMs);
    const synced = new Promise<Cache<T>>((resolve, reject) => {
      fail = reject;
      void cache.synced.then(() => resolve(cache));
    });
    const entry: Entry = { cache: synced as unknown as Entry["cache"], idle, end };
    this.#entries.set(key, entry);
    return entry;
  }
}
