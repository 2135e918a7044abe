import { once } from "node:events";
import { systemClock } from "../api/clock.js";
import type { Experiment } from "../api/experiment.js";
import { installed } from "../api/names.js";
import { askMock } from "../faults/hijack/health.js";
import type { FaultKind, Tools } from "../faults/common/kind.js";
import { pause } from "../kube/backoff.js";
import type { KubeClient } from "../kube/client.js";
import { EventRecorder, type Occurrence } from "../kube/events.js";
import type { Term } from "../kube/lease.js";
import { WorkQueue } from "../kube/work-queue.js";
import { startControl, type Control } from "../pki/control.js";
import { selectPeers, type PeerRequest, type PeerSelection } from "../selection/peers.js";
import type { Selectors } from "../selection/selectors.js";
import { reachOf } from "../selection/common/spec.js";
import { keyWithKind, type Ports, type Selected, type SelectRequest } from "./experiment/ports.js";
import { Reconciler } from "./experiment/reconciler.js";
import type { Loop, LoopTools } from "./common/loop.js";
import { loops } from "./loops.js";
import { Objects } from "./common/objects.js";
import type { Reporter } from "./common/reporter.js";
import { drivingResources } from "./resources.js";
import { lanes, type Settings } from "./common/settings.js";
import { ClusterStore } from "./store.js";
import type { LiveView } from "./common/view.js";

/** What a replica has whether or not it leads. */
export interface Replica {
  client: KubeClient;
  kinds: FaultKind[];
  view: LiveView;
  selectors: Selectors;
  report: Reporter;
  settings: Settings;
}

/** For the pods of a namespace that has just opted in. After that, it counts as one that has not. */
const firstListMs = 5000;

/**
 * The work of one term. Nothing is carried over from another: the experiments are listed afresh, so no pause or
 * status from before the election can be missed. Every effect asks the term first, and is cut off at its end.
 */
export class Leader {
  readonly #kube: KubeClient;
  readonly #objects: Objects;
  readonly #control: Control;
  readonly #events: EventRecorder;
  readonly #queue: WorkQueue;
  #reconciler: Reconciler | undefined;
  #loops: Loop[] = [];

  constructor(
    private readonly replica: Replica,
    private readonly term: Term,
  ) {
    const { client, kinds, report, settings } = replica;
    this.#queue = new WorkQueue({
      pass: (key): undefined => {
        this.#reconciler?.reconcile(key);
      },
      onError: (error, key) => report.failed("reconcile", error, key),
    });
    this.#kube = this.#lane(lanes.store);
    this.#objects = new Objects(this.#kube, [...kinds, ...drivingResources], (error) => report.failed("watch", error));
    this.#events = new EventRecorder(client, {
      component: installed.controller,
      onError: (error) => report.failed("event", error),
    });
    this.#control = startControl(client, {
      namespace: settings.namespace,
      image: settings.image,
      isLeader: () => !term.isOver(),
      onPrune: (id) => report.log.info({ id }, "removed a control CA that no pod names"),
      onError: (error) => report.failed("agents", error),
      signal: term.signal,
    });
  }

  *experiments(): Iterable<[FaultKind, Experiment]> {
    for (const kind of this.replica.kinds) for (const object of this.#objects.all(kind.kind)) yield [kind, object];
  }

  /** Resolves when the term is over. Faults stay in force, for the next leader to renew. */
  async run(): Promise<void> {
    const over = once(this.term.signal, "abort");
    try {
      await Promise.race([Promise.all([this.#objects.synced, this.#control.synced]), over]);
      if (!this.term.isOver()) await this.#reconcileUntil(over);
    } finally {
      this.#objects.stop();
      this.#events.stop();
      await Promise.all([this.#queue.stop(), ...this.#loops.map((loop) => loop.stop())]);
    }
  }

  /** Lets the calls under way end, and saves what came of them. */
  async drain(): Promise<void> {
    await Promise.all([this.#reconciler?.drain(), ...this.#loops.map(async (loop) => loop.drain?.())]);
    await this.#events.flush();
  }

  async #reconcileUntil(over: Promise<unknown>): Promise<void> {
    const { kinds, view } = this.replica;
    const reconciler = (this.#reconciler = new Reconciler(this.#ports()));
    this.term.signal.addEventListener("abort", () => reconciler.stop());
    view.listeners.add(reconciler);
    for (const pod of view.allPods()) reconciler.podChanged(pod);
    for (const service of view.allServices()) reconciler.serviceChanged(service);
    for (const [{ kind }, experiment] of this.experiments()) this.#queue.add(keyWithKind(kind, experiment));
    this.#objects.subscribe((kind, now, before) => {
      if (kinds.some((fault) => fault.kind === kind)) this.#queue.add(keyWithKind(kind, now ?? before ?? {}));
    });
    this.#loops = loops.map((start) => start(this.#loopTools()));
    await over;
    view.listeners.delete(reconciler);
  }

  #loopTools(): LoopTools {
    const { view, settings, report } = this.replica;
    const events = { record: (occurrence: Occurrence) => this.#tell(occurrence) };
    const { signal } = this.term;
    return { objects: this.#objects, kube: this.#kube, view, clock: systemClock, settings, events, report, signal };
  }

  #ports(): Ports {
    const { kinds, view, report, settings } = this.replica;
    return {
      kinds,
      store: new ClusterStore(this.#kube, this.#objects),
      view,
      select: (request) => this.#select(request),
      selectPeers: (request) => this.#selectPeers(request),
      tools: this.#tools(),
      events: { record: (occurrence) => this.#tell(occurrence) },
      metrics: report,
      clock: systemClock,
      limits: settings.limits,
      wake: (key, afterMs) => (afterMs ? this.#queue.addAfter(key, afterMs) : this.#queue.add(key)),
      onError: (key, error) => this.term.signal.aborted || report.failed("reconcile", error, key),
    };
  }

  async #select(request: SelectRequest): Promise<Selected> {
    const { view, selectors } = this.replica;
    await awhileFor(view.settled(reachOf(request.spec, request.namespace)));
    return selectors.targetsOf(request);
  }

  async #selectPeers(request: PeerRequest): Promise<PeerSelection> {
    const { view } = this.replica;
    const reach = reachOf(request.spec, request.namespace);
    await awhileFor(Promise.all([view.settled(reach), view.followEndpoints(reach)]));
    return selectPeers(request, this.replica);
  }

  #tools(): Tools {
    const at: Tools["agents"]["at"] = (pod, agent) => ({
      call: async (name, request) => {
        this.term.check();
        return this.#control.agents.at(pod, agent).call(name, request);
      },
    });
    return {
      kube: this.#lane(lanes.faults),
      agents: { at },
      idleImage: this.replica.settings.idleImage,
      mocks: { image: this.replica.settings.image, ask: askMock },
      agentSettings: this.#control.agentSettings,
    };
  }

  #lane(width: number): KubeClient {
    return this.replica.client.lane({ width, beforeCall: () => this.term.check(), signal: this.term.signal });
  }

  /** Events expire within the hour, so the log tells the same story. */
  #tell(occurrence: Occurrence): void {
    const { object, type, reason, message } = occurrence;
    const experiment = keyWithKind(object.kind, { metadata: object });
    this.replica.report.log[type === "Warning" ? "warn" : "info"]({ experiment, reason }, message);
    this.#events.record(occurrence);
  }
}

async function awhileFor(lists: Promise<unknown>): Promise<void> {
  const waiting = new AbortController();
  await Promise.race([lists, pause(firstListMs, waiting.signal)]);
  waiting.abort();
}
