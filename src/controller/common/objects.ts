import type { KubeObject, StringMap } from "../../api/kubernetes.js";
import { Cache } from "../../kube/cache.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import { keyOf } from "../../kube/watch.js";
import { ownerOf } from "./children.js";
import { placeOf, type Place } from "./place.js";
import { trimBookkeeping } from "./trim.js";

interface Kind {
  kind: string;
  plural: string;
}

/** An object has come, changed or gone, by anyone's write: the listener's own too. */
type Listener = (kind: string, now: KubeObject | undefined, before: KubeObject | undefined) => void;

/**
 * The objects of our kinds in all namespaces, as one term of leadership knows them. What is created or patched here
 * is in the cache by the time the call returns.
 */
export class Objects {
  readonly synced: Promise<unknown>;
  readonly #kinds = new Map<string, { plural: string; cache: Cache<KubeObject> }>();
  /** By the owner's UID, then by the child's. */
  readonly #children = new Map<string, Map<string | undefined, KubeObject>>();
  readonly #listeners = new Set<Listener>();

  constructor(
    private readonly client: KubeClient,
    kinds: Kind[],
    onError: (error: unknown) => void,
  ) {
    for (const { kind, plural } of kinds) {
      const cache = new Cache<KubeObject>(client, {
        path: paths.chaos(plural)(),
        trim: (object) => ({ ...trimBookkeeping(object), kind }),
        onChange: (_, now, before) => this.#changed(kind, now, before),
        onError,
      });
      this.#kinds.set(kind, { plural, cache });
    }
    this.synced = Promise.all([...this.#kinds.values()].map(({ cache }) => cache.synced));
  }

  get kinds(): string[] {
    return [...this.#kinds.keys()];
  }

  subscribe(listener: Listener): void {
    this.#listeners.add(listener);
  }

  get(place: Place): KubeObject | undefined {
    return this.#of(place.kind).cache.get(keyOf(place));
  }

  all(kind: string): Iterable<KubeObject> {
    return this.#of(kind).cache.values();
  }

  /** Those of its own namespace that name it as their controller. */
  childrenOf({ metadata }: KubeObject): KubeObject[] {
    const named = [...(this.#children.get(metadata?.uid ?? "")?.values() ?? [])];
    return named.filter((child) => child.metadata?.namespace === metadata?.namespace);
  }

  /** From the API server, for when the watch may be behind. */
  async read<T extends KubeObject>(place: Place): Promise<T | undefined> {
    const object = await this.client.find<T>(this.#pathOf(place));
    return object && trimBookkeeping(object);
  }

  create<T extends KubeObject>(object: T): Promise<T> {
    const place = placeOf(object);
    return this.#write(place, () => this.client.create(this.#pathOf({ ...place, name: "" }), object));
  }

  /** Replaces the whole status. It fails with 409 unless `object` is the newest version. */
  setStatus<T extends KubeObject>(object: T, status: object): Promise<T> {
    // Setting the version gives 409 when it is stale, where a `test` would give 422.
    const change = [
      { op: "replace", path: "/metadata/resourceVersion", value: object.metadata?.resourceVersion },
      { op: "add", path: "/status", value: status },
    ];
    return this.#patch(object, change, "/status");
  }

  /** It fails with 409 unless `object` is the newest version. */
  setFinalizers<T extends KubeObject>(object: T, finalizers: string[]): Promise<T> {
    return this.#patch(object, { metadata: { resourceVersion: object.metadata?.resourceVersion, finalizers } });
  }

  /** Null removes one. Any version will do, but not a namesake. */
  annotate<T extends KubeObject>(object: T, annotations: Record<keyof StringMap, string | null>): Promise<T> {
    return this.#patch(object, { metadata: { uid: object.metadata?.uid, annotations } });
  }

  /** Likewise. The cache shows it only once the watch does. */
  delete(object: KubeObject): Promise<void> {
    const body = { preconditions: { uid: object.metadata?.uid } };
    return this.client.delete(this.#pathOf(placeOf(object)), { body });
  }

  stop(): void {
    for (const { cache } of this.#kinds.values()) cache.stop();
  }

  #patch<T extends KubeObject>(object: T, change: object, subresource = ""): Promise<T> {
    const place = placeOf(object);
    return this.#write(place, () => this.client.patch<T>(this.#pathOf(place) + subresource, change));
  }

  async #write<T extends KubeObject>(place: Place, call: () => Promise<T>): Promise<T> {
    const written = await this.#of(place.kind).cache.write(call, (now, before) => {
      this.#changed(place.kind, now, before);
    });
    return written as T;
  }

  #changed(kind: string, now: KubeObject | undefined, before: KubeObject | undefined): void {
    const [was, is] = [before && ownerOf(before)?.uid, now && ownerOf(now)?.uid];
    if (was !== undefined) {
      const siblings = this.#children.get(was);
      siblings?.delete(before?.metadata?.uid);
      if (siblings?.size === 0) this.#children.delete(was);
    }
    if (now && is !== undefined) {
      const siblings = this.#children.get(is) ?? new Map<string | undefined, KubeObject>();
      this.#children.set(is, siblings.set(now.metadata?.uid, now));
    }
    for (const listener of this.#listeners) listener(kind, now, before);
  }

  #pathOf({ kind, namespace, name }: Place): string {
    return paths.chaos(this.#of(kind).plural)(namespace, name || undefined);
  }

  #of(kind: string): { plural: string; cache: Cache<KubeObject> } {
    const known = this.#kinds.get(kind);
    if (!known) throw new Error(`the controller does not watch the kind ${kind}`);
    return known;
  }
}
