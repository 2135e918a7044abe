// Keeps a run for each StatusCheck that is not over, and writes what the runs ask to have saved.
import { isEnded } from "../../api/stored/experiment.js";
import { check as checkSpec, describeProblems } from "../../api/schema.js";
import type { StatusCheck, StatusCheckStatus } from "../../api/stored/status-check.js";
import { WorkQueue } from "../../kube/work-queue.js";
import type { Loop, LoopTools } from "../common/loop.js";
import { keyWithKind, placeAt } from "../common/place.js";
import { awaitsNews } from "../common/stale.js";
import { isTrue } from "../common/status.js";
import { destinations } from "./destination.js";
import { newsDesk, type News } from "./news.js";
import { sender, type Send } from "./request.js";
import { statusCheckResource } from "./resource.js";
import { CheckRun } from "./run.js";
import { statusCheckSpec } from "./spec.js";
import { invalidStatus } from "./verdict.js";

interface Tracked {
  uid: string | undefined;
  news: News;
  /** Absent if the spec is not valid. */
  run?: CheckRun;
  unsaved?: StatusCheckStatus;
}

const { kind } = statusCheckResource;

export function startChecks(tools: LoopTools): Loop {
  return new Checks(tools, sender(tools.clock, destinations(tools.settings.allowLocalChecks === true)));
}

/** A workflow's finalizer holds a deleted check until it has a verdict. */
function mustEnd(check: StatusCheck): boolean {
  return isEnded(check) || check.metadata?.deletionTimestamp !== undefined;
}

class Checks implements Loop {
  readonly #tracked = new Map<string, Tracked>();
  readonly #queue: WorkQueue;
  readonly #newsOf: (check: StatusCheck) => News;

  constructor(
    private readonly tools: LoopTools,
    private readonly send: Send,
  ) {
    this.#newsOf = newsDesk(tools);
    this.#queue = new WorkQueue({
      pass: (key) => this.#pass(key),
      onError: (error, key, failures) => this.#failed(error, key, failures),
    });
    tools.objects.subscribe((changed, now, before) => {
      if (changed === kind) this.#queue.add(keyWithKind(kind, now ?? before ?? {}));
    });
    for (const check of tools.objects.all(kind)) this.#queue.add(keyWithKind(kind, check));
  }

  async drain(): Promise<void> {
    await this.stop();
    const save = (key: string): Promise<unknown> =>
      this.#pass(key, false).catch((error: unknown) => this.#failed(error, key, 1));
    await Promise.all([...this.#tracked.keys()].map(save));
  }

  async stop(): Promise<void> {
    const stopped = this.#queue.stop();
    for (const { run } of this.#tracked.values()) run?.stop();
    await stopped;
  }

  async #pass(key: string, mayBegin = true): Promise<undefined> {
    const check = this.#current(key);
    const tracked = check && (this.#tracked.get(key) ?? (mayBegin ? this.#begin(key, check) : undefined));
    if (!tracked) return;
    if (mustEnd(check)) tracked.run?.end();
    const status = tracked.unsaved;
    if (!status) return;
    await this.tools.objects.setStatus(check, status);
    if (tracked.unsaved === status) tracked.unsaved = undefined;
    this.#current(key);
  }

  /** The check, if it is still to be run. A run whose check has gone or finished is let go. */
  #current(key: string): StatusCheck | undefined {
    const check: StatusCheck | undefined = this.tools.objects.get(placeAt(key));
    const isOver = isTrue(check?.status, "Completed");
    const tracked = this.#tracked.get(key);
    const isSame = tracked?.uid === check?.metadata?.uid;
    if (tracked && (isOver || !isSame)) {
      tracked.run?.stop();
      this.#tracked.delete(key);
      if (isSame && check?.status) tracked.news.onFinish(check.status);
    }
    return isOver ? undefined : check;
  }

  #begin(key: string, check: StatusCheck): Tracked {
    const { clock } = this.tools;
    const tracked: Tracked = { uid: check.metadata?.uid, news: this.#newsOf(check) };
    this.#tracked.set(key, tracked);
    const save = (status: StatusCheckStatus): void => {
      tracked.unsaved = status;
      this.#queue.add(key);
    };
    const spec = checkSpec(statusCheckSpec, check.spec, "spec");
    if (spec.problems) save(invalidStatus(describeProblems(spec.problems), clock.timeOfDay()));
    else tracked.run = new CheckRun(spec.value, check.status, { ...tracked.news, clock, send: this.send, save });
    if (!mustEnd(check)) tracked.run?.start();
    return tracked;
  }

  #failed(error: unknown, key: string, failures: number): void {
    if (!awaitsNews(error, failures)) this.tools.onError(error, key);
  }
}
