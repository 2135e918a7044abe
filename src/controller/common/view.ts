import { isDeepStrictEqual } from "node:util";
import { isOptedIn } from "../../api/pod/bounds.js";
import type { EndpointSlice, KubeObject, Namespace, Pod, Service } from "../../api/kubernetes.js";
import { Cache, type CacheOptions } from "../../kube/cache.js";
import { paths } from "../../kube/paths.js";
import type { KubeClient } from "../../kube/client.js";
import { keyOf } from "../../kube/watch.js";
import { serviceNameLabel } from "../../selection/fronts.js";
import type { ClusterView, SelectorObject } from "../../selection/common/target.js";
import { trimBookkeeping, trimEndpointSlice, trimPod, trimService, trimToLabels } from "./trim.js";

/** Each is called once the view shows the change. */
interface ViewListener {
  /** For a pod that has left the view, the last that was known of it. */
  podChanged(pod: Pod): void;
  serviceChanged(service: Service): void;
  /** A namespace, a Selector or a node's labels. */
  viewChanged(): void;
}

/** A namespace that has opted in. */
interface Followed {
  pods: Cache<Pod>;
  /** Watched from the first time that an experiment has peers here. */
  endpointSlices?: Cache<EndpointSlice>;
  /** Resolves when its pods are in, or it has opted out again. */
  settled: Promise<unknown>;
  abandon(): void;
}

/** Streams are as short as other watches' until their renewals would pass this rate. Then they grow, up to client-go's. */
const renewals = { perSecond: 5, shortestSeconds: 20, longestSeconds: 300 };

/** The cluster as watches tell of it. Only a namespace that has opted in has its pods watched. */
export class LiveView implements ClusterView {
  readonly listeners = new Set<ViewListener>();
  /** Resolves once everything has been listed. */
  readonly synced: Promise<void>;
  readonly #namespaces: Cache<Namespace>;
  readonly #nodes: Cache<KubeObject>;
  readonly #selectors: Cache<SelectorObject>;
  readonly #services: Cache<Service>;
  readonly #followed = new Map<string, Followed>();

  constructor(
    private readonly client: KubeClient,
    private readonly onError: (error: unknown) => void,
  ) {
    this.#namespaces = this.#cache({ path: paths.namespaces(), trim: trimToLabels }, (namespace, isThere) => {
      const { name = "" } = namespace.metadata ?? {};
      if (isThere && isOptedIn(namespace)) this.#follow(name);
      else this.#unfollow(name);
      this.#tellOfView();
    });
    this.#nodes = this.#cache({ path: paths.nodes(), trim: trimToLabels }, () => this.#tellOfView());
    this.#selectors = this.#cache({ path: paths.selectors(), trim: trimBookkeeping }, () => this.#tellOfView());
    this.#services = this.#cache<Service>({ path: paths.services(), trim: trimService }, (service) =>
      this.#tellOfService(service),
    );
    const lists = [this.#namespaces.synced, this.#nodes.synced, this.#selectors.synced, this.#services.synced];
    this.synced = Promise.all(lists).then(() => this.settled([...this.#followed.keys()]));
  }

  /** One that has just opted in is unknown until its pods are in, so that it never looks empty. */
  namespace(name: string): Namespace | undefined {
    return this.#followed.get(name)?.pods.isSynced === false ? undefined : this.#namespaces.get(keyOf({ name }));
  }

  pods(namespace: string): Iterable<Pod> {
    return this.#followed.get(namespace)?.pods.values() ?? [];
  }

  pod(namespace: string, name: string): Pod | undefined {
    return this.#followed.get(namespace)?.pods.get(keyOf({ namespace, name }));
  }

  services(namespace: string): Iterable<Service> {
    return [...this.allServices()].filter(({ metadata }) => metadata?.namespace === namespace);
  }

  service(namespace: string, name: string): Service | undefined {
    return this.#services.get(keyOf({ namespace, name }));
  }

  endpointSlices(namespace: string): Iterable<EndpointSlice> | undefined {
    const slices = this.#followed.get(namespace)?.endpointSlices;
    return slices?.isSynced ? slices.values() : undefined;
  }

  node(name: string): KubeObject | undefined {
    return this.#nodes.get(keyOf({ name }));
  }

  selector(name: string): SelectorObject | undefined {
    return this.#selectors.get(keyOf({ name }));
  }

  *allPods(): Iterable<Pod> {
    for (const { pods } of this.#followed.values()) yield* pods.values();
  }

  allServices(): Iterable<Service> {
    return this.#services.values();
  }

  counts(): { namespaces: number; pods: number } {
    const pods = [...this.#followed.values()].reduce((sum, followed) => sum + followed.pods.size, 0);
    return { namespaces: this.#followed.size, pods };
  }

  /** Resolves when none of these namespaces is waiting for its first list of pods. */
  async settled(namespaces: Iterable<string>): Promise<void> {
    await Promise.all([...namespaces].flatMap((name) => this.#followed.get(name)?.settled ?? []));
  }

  /** Resolves when the EndpointSlices of those that have opted in are known. */
  async followEndpoints(namespaces: string[]): Promise<void> {
    const lists = namespaces.flatMap((name) => {
      const followed = this.#followed.get(name);
      return followed ? (followed.endpointSlices ??= this.#watchEndpoints(name)).synced : [];
    });
    await Promise.all(lists);
  }

  stop(): void {
    for (const cache of [this.#namespaces, this.#nodes, this.#selectors, this.#services]) cache.stop();
    for (const followed of this.#followed.values()) stopWatching(followed);
  }

  #follow(namespace: string): void {
    if (this.#followed.has(namespace)) return;
    const streamSeconds = (): number => this.#streamSeconds();
    const pods = this.#cache({ path: paths.pods(namespace), trim: trimPod, streamSeconds }, (pod) =>
      this.#tellOfPod(pod),
    );
    let abandon!: () => void;
    const settled = Promise.race([pods.synced, new Promise<void>((resolve) => (abandon = resolve))]);
    this.#followed.set(namespace, { pods, settled, abandon });
    void pods.synced.then(() => this.#tellOfView());
  }

  #unfollow(namespace: string): void {
    const followed = this.#followed.get(namespace);
    if (!followed) return;
    this.#followed.delete(namespace);
    stopWatching(followed);
    followed.abandon();
    for (const pod of followed.pods.values()) this.#tellOfPod(pod);
  }

  #watchEndpoints(namespace: string): Cache<EndpointSlice> {
    const streamSeconds = (): number => this.#streamSeconds();
    const options = { path: paths.endpointSlices(namespace), trim: trimEndpointSlice, streamSeconds };
    const slices = this.#cache(options, ({ metadata }) => {
      const service = this.service(namespace, metadata?.labels?.[serviceNameLabel] ?? "");
      if (service) this.#tellOfService(service);
    });
    void slices.synced.then(() => this.#tellOfView());
    return slices;
  }

  /** Jittered, since after a restart all streams begin together. */
  #streamSeconds(): number {
    const { perSecond, shortestSeconds, longestSeconds } = renewals;
    const seconds = Math.min(Math.max(this.#followed.size / perSecond, shortestSeconds), longestSeconds);
    return Math.round(seconds * (1 + Math.random() / 4));
  }

  /** `onNews` is spared the changes to fields that were trimmed away, such as a node's heartbeat. */
  #cache<T extends KubeObject>(
    options: Omit<CacheOptions<T>, "onError">,
    onNews: (object: T, isThere: boolean) => void,
  ): Cache<T> {
    return new Cache<T>(this.client, {
      ...options,
      onError: this.onError,
      onChange(_, now, before) {
        if (before && !now) onNews(before, false);
        else if (now && !(before && isAlike(now, before))) onNews(now, true);
      },
    });
  }

  #tellOfPod(pod: Pod): void {
    for (const listener of this.listeners) listener.podChanged(pod);
  }

  #tellOfService(service: Service): void {
    for (const listener of this.listeners) listener.serviceChanged(service);
  }

  #tellOfView(): void {
    for (const listener of this.listeners) listener.viewChanged();
  }
}

function stopWatching({ pods, endpointSlices }: Followed): void {
  pods.stop();
  endpointSlices?.stop();
}

function isAlike(one: KubeObject, other: KubeObject): boolean {
  const { resourceVersion } = other.metadata ?? {};
  return isDeepStrictEqual({ ...one, metadata: { ...one.metadata, resourceVersion } }, other);
}
