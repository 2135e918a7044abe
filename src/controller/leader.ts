import { once } from "node:events";
import { systemClock } from "../api/clock.js";
import type { Experiment } from "../api/stored/experiment.js";
import { installed } from "../api/names.js";
import { askMock } from "../faults/hijack/health.js";
import type { FaultKind, Tools } from "../faults/common/kind.js";
import type { KubeClient } from "../kube/client.js";
import { EventRecorder, type Occurrence } from "../kube/events.js";
import type { Term } from "../kube/lease.js";
import { startControl, type AgentAccess } from "../pki/control.js";
import type { Selectors } from "../selection/selectors.js";
import type { Loop, LoopTools } from "./common/loop.js";
import { keyWithKind } from "./common/place.js";
import { startExperiments } from "./experiment/loop.js";
import { loops } from "./loops.js";
import { Objects } from "./common/objects.js";
import type { Reporter } from "./common/reporter.js";
import { drivingResources } from "./resources.js";
import { callsAtOnce, type Settings } from "./common/settings.js";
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

/**
 * The work of one term. Nothing is carried over from another: the experiments are listed afresh, so no pause or
 * status from before the election can be missed. Every effect asks the term first, and is cut off at its end.
 */
export class Leader {
  readonly #kube: KubeClient;
  readonly #objects: Objects;
  readonly #control: AgentAccess;
  readonly #events: EventRecorder;
  #loops: Loop[] = [];

  constructor(
    private readonly replica: Replica,
    private readonly term: Term,
  ) {
    const { client, kinds, report, settings } = replica;
    this.#kube = this.#client(callsAtOnce.store);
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
      if (this.term.isOver()) return;
      this.#loops = this.#startLoops();
      await over;
    } finally {
      this.#objects.stop();
      this.#events.stop();
      await Promise.all(this.#loops.map((loop) => loop.stop()));
    }
  }

  /** Lets the calls under way end, and saves what came of them. */
  async drain(): Promise<void> {
    await Promise.all(this.#loops.map(async (loop) => loop.drain?.()));
    await this.#events.flush();
  }

  #startLoops(): Loop[] {
    const { kinds, selectors, view, settings, report } = this.replica;
    const { signal } = this.term;
    const tools: LoopTools = {
      objects: this.#objects,
      kube: this.#kube,
      view,
      clock: systemClock,
      settings,
      events: { record: (occurrence) => this.#tell(occurrence) },
      report,
      onError: (error, key) => signal.aborted || report.failed("reconcile", error, key),
      signal,
    };
    const experiments = startExperiments(tools, { kinds, selectors, tools: this.#faultTools() });
    return [experiments, ...loops.map((start) => start(tools))];
  }

  #faultTools(): Tools {
    const at: Tools["agents"]["at"] = (pod, agent) => ({
      call: async (name, request) => {
        this.term.check();
        return this.#control.agents.at(pod, agent).call(name, request);
      },
    });
    return {
      kube: this.#client(callsAtOnce.faults),
      agents: { at },
      idleImage: this.replica.settings.idleImage,
      mocks: { image: this.replica.settings.image, ask: askMock },
      agentSettings: this.#control.agentSettings,
    };
  }

  #client(width: number): KubeClient {
    return this.replica.client.limitedTo({ width, beforeCall: () => this.term.check(), signal: this.term.signal });
  }

  /** Events expire within the hour, so the log tells the same story. */
  #tell(occurrence: Occurrence): void {
    const { object, type, reason, message } = occurrence;
    const experiment = keyWithKind(object.kind, { metadata: object });
    this.replica.report.log[type === "Warning" ? "warn" : "info"]({ experiment, reason }, message);
    this.#events.record(occurrence);
  }
}
