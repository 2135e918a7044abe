// Carries out a Schedule's plan. A run is made under a name that derives from its tick, with a finalizer that comes off
// only once the Schedule's status has the tick. So at any moment one or the other rules out a second run of that tick.
import { isDeepStrictEqual } from "node:util";
import { finalizer, recordFinalizer } from "../../api/names.js";
import type { Schedule } from "../../api/stored/schedule.js";
import { hasStatus, isRefusal, unlessGone } from "../../kube/errors.js";
import type { Occurrence } from "../../kube/events.js";
import { keyOf } from "../../kube/watch.js";
import { isHeld, isLasting } from "../common/children.js";
import { finalizersBut } from "../common/finalizers.js";
import type { Objects } from "../common/objects.js";
import { placeOf, subjectOf, type Place } from "../common/place.js";
import { asStored } from "../common/status.js";
import { plan, type FailedStart, type Plan } from "./plan.js";
import { isLive, isRecorded, oldestFirst, runAt, steeringOf, surplusOf, type ScheduledRun } from "./runs.js";
import { storyOf } from "./story.js";
import { termsOf, type Terms } from "./terms.js";

export interface Ports {
  objects: Pick<
    Objects,
    "get" | "childrenOf" | "read" | "create" | "setStatus" | "setFinalizers" | "annotate" | "delete"
  >;
  events: { record(occurrence: Occurrence): void };
  now(): number;
  maxDurationMs: number;
}

/** Timers do not follow the time of day when it is set. A pass with nothing to do makes no call. */
const longestSleepMs = 60_000;
/** The watch's news of a run starts a pass sooner. */
const watchLagMs = 1000;

export class Reconciler {
  /** By Schedule: a run that may exist, although the cache does not show it. */
  readonly #unseen = new Map<string, Place>();

  constructor(private readonly ports: Ports) {}

  /** Gives the time until the next pass. */
  async reconcile(place: Place): Promise<number | undefined> {
    const { objects } = this.ports;
    if (await this.#awaitsRun(place)) return watchLagMs;
    let schedule: Schedule | undefined = objects.get(place);
    if (!schedule) return undefined;
    const terms = termsOf(schedule);
    const planFor = (schedule: Schedule, failure?: FailedStart): Plan & { runs: ScheduledRun[] } => {
      const runs = oldestFirst(objects.childrenOf(schedule));
      return { ...plan({ schedule, terms, runs, now: this.ports.now(), failure }), runs };
    };
    let next = planFor(schedule);
    let failure: FailedStart | undefined;
    if (next.start !== undefined && !terms.problems) {
      // Written even if it seems to be there: a stale copy, which may hide a pause or a deletion, then gets a 409.
      schedule = await this.#setFinalizer(schedule, true);
      failure = await this.#start(schedule, terms.value, next.start);
      if (await this.#awaitsRun(place)) return watchLagMs;
      next = planFor(schedule, failure);
    }
    const { runs, status } = next;
    // Faults go off first, whatever becomes of the other writes.
    await Promise.all(runs.map((run) => this.#steer(run, next)));
    schedule = await this.#save(schedule, next);
    await Promise.all(runs.filter((run) => isRecorded(run, status)).map((run) => this.release(placeOf(run))));
    if (failure && !failure.isFinal) throw failure.error;
    if (!terms.problems) await this.#prune(surplusOf(runs, terms.value.historyLimit));
    await this.#hold(schedule, runs.some(isLive));
    if (next.start !== undefined) return 0;
    const sleepMs = Math.min(Math.max(next.wakeAt - this.ports.now(), 0), longestSleepMs);
    return status.state === "Finished" ? undefined : sleepMs;
  }

  /** Lets a run be deleted. */
  async release(place: Place): Promise<void> {
    const run = this.ports.objects.get(place);
    if (!run || !isHeld(run)) return;
    await this.ports.objects.setFinalizers(run, finalizersBut(run, recordFinalizer)).catch(unlessGone);
  }

  /** Nothing can be planned, or called finished, while a run is out of sight. */
  async #awaitsRun(place: Place): Promise<boolean> {
    const { objects } = this.ports;
    const unseen = this.#unseen.get(keyOf(place));
    if (unseen && !objects.get(unseen) && (await objects.read(unseen)) && !objects.get(unseen)) return true;
    this.#unseen.delete(keyOf(place));
    return false;
  }

  async #start(schedule: Schedule, terms: Terms, tick: number): Promise<FailedStart | undefined> {
    const { objects, maxDurationMs } = this.ports;
    const now = this.ports.now();
    // The write before this may have been slow.
    if (now >= terms.until) return undefined;
    const run = runAt(schedule, terms, tick, maxDurationMs, now);
    const [key, place] = [keyOf(placeOf(schedule)), placeOf(run)];
    if (objects.get(place)) return { tick, isFinal: true, error: `the name ${place.name} is taken` };
    try {
      await objects.create(run);
      return undefined;
    } catch (error) {
      if (!isRefusal(error) || error.status === 409) this.#unseen.set(key, place);
      if (hasStatus(error, 409)) return undefined;
      return { tick, error, isFinal: isLasting(error) };
    }
  }

  async #steer(run: ScheduledRun, { status }: Plan): Promise<void> {
    const annotations = steeringOf(run, status.state);
    if (annotations) await this.ports.objects.annotate(run, annotations).catch(unlessGone);
  }

  async #save(schedule: Schedule, next: Plan): Promise<Schedule> {
    if (isDeepStrictEqual(asStored(next.status), schedule.status)) return schedule;
    const saved = await this.ports.objects.setStatus(schedule, next.status);
    const object = subjectOf(schedule);
    for (const line of storyOf(schedule.status ?? {}, next)) this.ports.events.record({ object, ...line });
    return saved;
  }

  async #prune(surplus: ScheduledRun[]): Promise<void> {
    for (const run of surplus) await this.ports.objects.delete(run).catch(unlessGone);
  }

  /** Only while a fault may be on, so that an idle Schedule can be deleted with no controller. */
  async #hold(schedule: Schedule, isNeeded: boolean): Promise<void> {
    const { finalizers = [], deletionTimestamp } = schedule.metadata ?? {};
    if (finalizers.includes(finalizer) === isNeeded || (isNeeded && deletionTimestamp)) return;
    await this.#setFinalizer(schedule, isNeeded);
  }

  #setFinalizer(schedule: Schedule, isOn: boolean): Promise<Schedule> {
    const others = finalizersBut(schedule, finalizer);
    return this.ports.objects.setFinalizers(schedule, isOn ? [...others, finalizer] : others);
  }
}
