import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import type { Logger } from "pino";
import { messageOf } from "../api/errors.js";
import { installed } from "../api/names.js";
import type { FaultKind } from "../faults/common/kind.js";
import { delayAfter, sleep } from "../kube/backoff.js";
import { paths } from "../kube/paths.js";
import type { KubeClient } from "../kube/client.js";
import { campaign, type Term } from "../kube/lease.js";
import { Selectors } from "../selection/selectors.js";
import { Leader, type Replica } from "./leader.js";
import { Reporter } from "./common/reporter.js";
import { drivingResources } from "./resources.js";
import { callsAtOnce, type Settings } from "./common/settings.js";
import { LiveView } from "./common/view.js";

/** For the calls under way at shutdown. A one-shot that is cut off has an unknown outcome, and is not tried again. */
const drainMs = 3000;

/** One replica. It keeps its view of the cluster current all the time, so that it can take over at once. */
export class Controller implements Replica {
  readonly view: LiveView;
  readonly selectors: Selectors;
  readonly report: Reporter;
  /** Resolves once this replica could lead. Only then does it stand for election. */
  readonly ready: Promise<unknown>;
  readonly #stopping = new AbortController();
  #campaign: Promise<void> | undefined;
  #leader: Leader | undefined;

  constructor(
    readonly client: KubeClient,
    readonly kinds: FaultKind[],
    readonly settings: Settings,
    log: Logger,
  ) {
    this.report = new Reporter(log, {
      kinds,
      watched: () => this.view.counts(),
      experiments: () => this.#leader?.experiments(),
    });
    this.view = new LiveView(client.limitedTo({ width: callsAtOnce.lists }), (error) =>
      this.report.failed("watch", error),
    );
    this.selectors = new Selectors(this.view, { kube: client, ownNamespace: settings.namespace });
    this.ready = Promise.all([this.view.synced, this.#untilKindsAreServed()]);
    void this.ready.then(() => this.#stand());
  }

  /** Hands over to another replica. The view stays, for the admission requests that are still to come. */
  async resign(): Promise<void> {
    await Promise.race([this.#leader?.drain(), sleep(drainMs, this.#stopping.signal)]);
    this.#stopping.abort();
    await this.#campaign;
  }

  /** A missing CRD or right then shows as a rollout that does not finish, and not as a leader that does nothing. */
  async #untilKindsAreServed(): Promise<void> {
    const { signal } = this.#stopping;
    for (let failures = 1; !signal.aborted; failures++) {
      try {
        for (const { plural } of [...this.kinds, ...drivingResources]) {
          await this.client.get(paths.chaos(plural)(), { query: { limit: "1" } });
        }
        return;
      } catch (error) {
        this.report.failed("watch", error);
        await sleep(delayAfter(failures, error), signal);
      }
    }
  }

  #stand(): void {
    const identity = `${hostname()}_${randomBytes(4).toString("hex")}`;
    this.report.log.info({ ...this.view.counts(), identity }, "ready");
    this.#campaign = campaign(this.client.limitedTo({ width: 1 }), {
      namespace: this.settings.namespace,
      name: installed.controller,
      identity,
      timeoutMs: this.settings.electionTimeoutMs,
      lead: (term) => this.#lead(term),
      onError: (error) => this.report.failed("election", error),
      signal: this.#stopping.signal,
    });
  }

  async #lead(term: Term): Promise<void> {
    const { log } = this.report;
    log.info("leading");
    this.#leader = new Leader(this, term);
    await this.#leader.run().finally(() => (this.#leader = undefined));
    log[this.#stopping.signal.aborted ? "info" : "warn"](`stopped leading: ${messageOf(term.signal.reason)}`);
  }
}
