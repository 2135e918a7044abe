import { keyWithKind } from "../../../../src/controller/common/place.js";
import { Reconciler } from "../../../../src/controller/experiment/reconciler.js";
import { isOptedIn } from "../../../../src/api/pod/bounds.js";
import { selectPeers } from "../../../../src/selection/peers.js";
import { Selectors } from "../../../../src/selection/selectors.js";
import { kinds } from "./kinds.js";

/** One process that leads: the real reconciler and selectors, behind a world's network and watches. */
export class Controller {
  reconciler;
  isDead = false;
  #cache = { experiments: new Map(), pods: new Map(), namespaces: new Map() };
  /** For each watch, when its last change arrives. */
  #arrivals = { experiments: 0, pods: 0, namespaces: 0 };
  #alarms = new Map();

  /** Its caches start `staleMs` behind. */
  constructor(
    private readonly world,
    staleMs = 0,
  ) {
    const { cluster, time } = world;
    for (const change of cluster.log) {
      if (change.at <= time.now() - staleMs) this.#store(change);
      else this.#watch(change);
    }
    cluster.watchers.add(this.#watch);
    this.reconciler = new Reconciler(this.#ports());
    for (const pod of this.#cache.pods.values()) this.reconciler.podChanged(pod);
    for (const experiment of this.#cache.experiments.values()) this.#wake(keyWithKind(experiment.kind, experiment));
  }

  /** What it has sent still arrives. */
  crash() {
    this.isDead = true;
    this.world.cluster.watchers.delete(this.#watch);
  }

  #ports() {
    const { world } = this;
    const { experiments, pods, namespaces } = this.#cache;
    const podsIn = (name) => (namespaces.has(name) && isOptedIn(namespaces.get(name)) ? pods : new Map());
    const view = {
      namespace: (name) => namespaces.get(name),
      pods: (namespace) => podsIn(namespace).values(),
      pod: (namespace, name) => podsIn(namespace).get(name),
      endpointSlices: () => [],
    };
    const selectors = new Selectors(view, { ownNamespace: "pillion-system" });
    const send = (what, name, work) => world.send(this, { what, name }, work);
    const write = (what, experiment, edit) => send(what, undefined, (cluster) => cluster.update(experiment, edit));
    const ofKind = ({ kind }, experiment) => (experiment?.kind === kind.kind ? experiment : undefined);
    return {
      kinds,
      view,
      store: {
        cached: (address) => ofKind(address, experiments.get(address.name)),
        read: (address) => send("read", undefined, (cluster) => ofKind(address, cluster.experiment(address.name))),
        readPod: (_, name) => send("readPod", undefined, (cluster) => cluster.pod(name)),
        setFinalizers: (_, old, list) => write("finalizers", old, ({ metadata }) => (metadata.finalizers = list)),
        setStatus: (_, old, status) => write("status", old, (experiment) => (experiment.status = status)),
      },
      select: (request) => world.select(() => selectors.select(request)),
      selectPeers: (request) => selectPeers(request, { selectors, view }),
      tools: {
        call: (what, target, work) => send(what, target.pod.metadata.name, (cluster) => work(cluster, target)),
        agents: { greet: (pod) => world.greeted.push(pod.metadata.name) },
      },
      events: { record: (event) => world.events.push(event) },
      metrics: {
        called: (_, action, result) => world.measured.calls.push(`${action} ${result}`),
        hit: (_, count) => (world.measured.hits += count),
      },
      clock: world.time,
      limits: world.limits,
      wake: this.#wake,
      onError: (error) => world.errors.push(error),
    };
  }

  /** As the work queue does it: the earliest request wins, and a pass must ask again. */
  #wake = (key, ms = 0) => {
    const { time } = this.world;
    const at = time.now() + ms;
    if (this.#alarms.get(key)?.at <= at) return;
    this.#alarms.get(key)?.cancel();
    const cancel = time.after(ms, () => {
      this.#alarms.delete(key);
      if (this.isDead) return;
      this.world.measured.passes++;
      this.reconciler.reconcile(key);
    });
    this.#alarms.set(key, { at, cancel });
  };

  #watch = (change) => {
    const { time } = this.world;
    const { resource, object } = change;
    this.#arrivals[resource] = Math.max(this.#arrivals[resource], time.now() + this.world.lagMs(resource));
    time.after(this.#arrivals[resource] - time.now(), () => {
      if (this.isDead) return;
      this.#store(change);
      if (resource === "experiments") this.#wake(keyWithKind(object.kind, object));
      if (resource === "pods") this.reconciler.podChanged(object);
      if (resource !== "namespaces") return;
      this.reconciler.viewChanged();
      for (const pod of this.#cache.pods.values()) this.reconciler.podChanged(pod);
    });
  };

  #store({ resource, object, isDeleted }) {
    if (isDeleted) this.#cache[resource].delete(object.metadata.name);
    else this.#cache[resource].set(object.metadata.name, object);
  }
}
