// Follows a Workflow to its end, and aborts it when it must.
import { setMaxListeners } from "node:events";
import { messageOf } from "../../api/errors.js";
import { annotation } from "../../api/names.js";
import type { Workflow } from "../../api/stored/workflow.js";
import { sleep } from "../../kube/backoff.js";
import type { KubeClient } from "../../kube/client.js";
import { watch, type Watch } from "../../kube/watch.js";
import { runOf, type Run } from "../../report/model.js";
import { verdictOf, type Result } from "../../report/verdict.js";
import { Checks } from "./checks.js";
import { cutOf, shouldLeave, type Dated, type Situation, type Waits } from "./course.js";
import { Notices } from "./notices.js";
import { remainsOf } from "./remains.js";
import { isControllerAway, seeController, workflows } from "./submit.js";

interface Following extends Waits {
  minScore?: number;
  /** The names of the signals so far. The first aborts the run, and the second leaves it. */
  signals: readonly string[];
  show(run: Run): void;
  notice(text: string): void;
}

const frameMs = 200;
/** A controller is looked for when the status has not changed for this long. */
const quietMs = 10_000;
/** How long a finished run's report waits for the last results of its checks. */
const lastResultsMs = 25_000;
/** A creation time has whole seconds, so a smaller difference between clocks cannot be told. */
const leastSkewMs = 2000;

/** It does not fail: whatever goes wrong is in the result. */
export function follow(kube: KubeClient, created: Workflow, following: Following): Promise<Result> {
  return new Follower(kube, created, following).run();
}

class Follower {
  readonly #stopping = new AbortController();
  readonly #began = performance.now();
  readonly #kube: KubeClient;
  readonly #checks: Checks;
  readonly #seen: Situation;
  readonly #skewMs: number;
  readonly #namespace: string;
  readonly #name: string;
  #changedAt = 0;
  #lost?: Dated;
  #away?: Dated;

  constructor(
    kube: KubeClient,
    workflow: Workflow,
    private readonly following: Following,
  ) {
    const { namespace = "", name = "", creationTimestamp = "" } = workflow.metadata ?? {};
    const { signal } = this.#stopping;
    setMaxListeners(0, signal);
    [this.#namespace, this.#name] = [namespace, name];
    this.#kube = kube.limitedTo({ width: Infinity, signal });
    this.#checks = new Checks(kube.limitedTo({ width: 16, signal }));
    this.#seen = { now: 0, workflow, isGone: false, signals: [], isAbortStored: false };
    const skewMs = Date.parse(creationTimestamp) + 500 - Date.now();
    this.#skewMs = Math.abs(skewMs) >= leastSkewMs ? skewMs : 0;
  }

  async run(): Promise<Result> {
    const [seen, following, notices] = [this.#seen, this.following, new Notices(this.#kube.commands)];
    const watching = this.#watch();
    // Each goes its own pace, so that a call that hangs holds up neither the others nor a signal.
    void this.#repeat(frameMs, () => this.#abort());
    let shown = seen.workflow;
    void this.#repeat(frameMs, async () => {
      // A verdict is shown only with the counts that led to it.
      const { workflow } = seen;
      await this.#checks.refresh(workflow);
      shown = workflow;
    });
    void this.#repeat(quietMs / 2, () => this.#lookForController());
    while (!shouldLeave(this.#assess(), following)) {
      for (const text of notices.of(seen)) following.notice(text);
      following.show(this.#reading(shown));
      await sleep(frameMs, this.#stopping.signal);
    }
    watching.stop();
    if (seen.workflow.status?.state === "Finished") await this.#awaitLastResults();
    this.#stopping.abort();
    const { minScore } = following;
    const verdict = verdictOf(seen.workflow.status ?? {}, minScore, seen.cut);
    const unread = this.#checks.unread(seen.workflow);
    const unreadChecks = unread.length > 0 ? unread : undefined;
    return {
      ...verdict,
      minScore,
      remains: remainsOf(seen, this.#kube.commands),
      unreadChecks,
      ...this.#reading(seen.workflow),
    };
  }

  /** One more signal ends the wait. */
  async #awaitLastResults(): Promise<void> {
    const { now, signals, workflow } = this.#seen;
    const isPatient = (): boolean =>
      this.#now() < now + lastResultsMs && this.following.signals.length === signals.length;
    while (this.#checks.isMoreToCome(workflow) && isPatient()) await sleep(frameMs, this.#stopping.signal);
  }

  #now(): number {
    return performance.now() - this.#began;
  }

  #reading(workflow: Workflow): Run {
    return runOf(workflow, this.#checks.byName, Date.now() + this.#skewMs);
  }

  #assess(): Situation {
    const [seen, at] = [this.#seen, this.#now()];
    for (const name of this.following.signals.slice(seen.signals.length)) seen.signals.push({ name, at });
    seen.now = at;
    seen.silence = this.#lost ?? this.#away;
    seen.cut = cutOf(seen, this.following);
    return seen;
  }

  #watch(): Watch {
    const seen = this.#seen;
    const { uid } = seen.workflow.metadata ?? {};
    let isListed = false;
    return watch<Workflow>(this.#kube, {
      path: workflows(this.#namespace),
      fieldSelector: `metadata.name=${this.#name}`,
      // Contact is known only at the end of a stream.
      streamSeconds: () => (this.#lost ? 2 : 20),
      put: (workflow) => {
        [isListed, this.#lost] = [true, undefined];
        if (workflow.metadata?.uid !== uid) seen.isGone = true;
        if (seen.isGone) return;
        const isProgress = JSON.stringify(workflow.status) !== JSON.stringify(seen.workflow.status);
        if (isProgress) [this.#changedAt, this.#away] = [this.#now(), undefined];
        seen.workflow = workflow;
      },
      remove: () => (seen.isGone = true),
      onContact: () => {
        this.#lost = undefined;
        if (!isListed) seen.isGone = true;
      },
      onError: (error) => {
        this.#lost = { reason: "ClusterLost", message: messageOf(error), at: this.#lost?.at ?? this.#now() };
      },
    });
  }

  async #repeat(ms: number, work: () => Promise<unknown>): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      await work();
      await sleep(ms, signal);
    }
  }

  async #abort(): Promise<void> {
    if (!this.#seen.cut || this.#seen.isAbortStored) return;
    const patch = { metadata: { annotations: { [annotation.abort]: "true" } } };
    try {
      await this.#kube.patch(workflows(this.#namespace, this.#name), patch, { timeoutMs: 5000 });
      this.#seen.isAbortStored = true;
    } catch (error) {
      this.#seen.abortFailure = messageOf(error);
      await sleep(500, this.#stopping.signal);
    }
  }

  async #lookForController(): Promise<void> {
    if (this.#lost || this.#now() - this.#changedAt < quietMs) return;
    const isAway = !this.#seen.workflow.status?.state || (await isControllerAway(this.#kube, this.#namespace));
    const message = `no controller answers; ${seeController(this.#kube.commands)}`;
    this.#away = isAway ? (this.#away ?? { reason: "NoController", message, at: this.#now() }) : undefined;
  }
}
