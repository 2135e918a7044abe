import { isPaused, type Experiment, type ExperimentStatus } from "../../api/stored/experiment.js";
import { Calls } from "./calls.js";
import { closedStatus, isClosed } from "./closed.js";
import type { Context } from "./context.js";
import type { Entry } from "./entry.js";
import { Ledger } from "./ledger.js";
import { objectInView } from "./locate.js";
import { lateCallMs, passGapMs } from "./pace.js";
import { Peering } from "./peering.js";
import { isChosen, isOutstanding, mayCall, needsClaim, nextCall, nextTurnAt, type Situation } from "./plan.js";
import type { Address, Ports } from "./ports.js";
import { Saving } from "./saving.js";
import { Selecting } from "./selecting.js";
import { statusOf } from "./status.js";
import { Stored } from "./stored.js";
import { intentOf, wantsEnd, termsOf, type Terms } from "./terms.js";

/** Takes one experiment through its life. A pass waits for nothing: it starts effects, whose ends ask for the next. */
export class ExperimentRun implements Context {
  readonly stored: Stored;
  readonly terms: Terms;
  readonly ledger: Ledger;
  readonly peering: Peering;
  readonly #selecting: Selecting;
  readonly #calls: Calls;
  readonly #saving: Saving;
  #isStopped = false;

  constructor(
    experiment: Experiment,
    readonly address: Address,
    readonly ports: Ports,
  ) {
    const { clock, limits } = ports;
    this.stored = new Stored(experiment, address, ports);
    this.terms = termsOf(address.kind, experiment, limits, clock.timeOfDay());
    const inherited = isClosed(experiment) ? undefined : experiment.status;
    this.ledger = new Ledger(inherited, clock.now() + lateCallMs + this.terms.longestLeaseMs);
    this.peering = new Peering(this);
    this.#selecting = new Selecting(this);
    this.#calls = new Calls(this);
    this.#saving = new Saving(this);
  }

  situation(): Situation {
    const { stored, terms, ports } = this;
    const intent = stored.isGone ? "Deleted" : intentOf(stored.object, terms, ports.clock.timeOfDay());
    return { terms, intent, now: ports.clock.now() };
  }

  mayAct(): boolean {
    return !this.#isStopped && !this.stored.isOverruled && this.stored.object.status?.state !== "Finished";
  }

  nudge(): void {
    this.ports.wake(this.stored.key, passGapMs(this.ledger.size) || undefined);
  }

  onError(error: unknown): void {
    this.ports.onError(error, this.stored.key);
  }

  /** Something has changed in one namespace, or in any. */
  notice(namespace?: string): void {
    if (this.mayAct() && this.#selecting.notice(namespace)) this.nudge();
  }

  /** Returns when the next pass is due. */
  pass(): number {
    const { stored, terms, ledger } = this;
    if (isClosed(stored.object)) return this.#saving.advance(closedStatus(stored.object, terms.ending));
    const situation = this.situation();
    this.#updateTargets(situation);
    const selectionAt = this.#selecting.advance(situation);
    const turnAt = ledger.entries.reduce((first, entry) => Math.min(first, this.#plan(entry, situation)), Infinity);
    const callsAt = this.#calls.advance();
    // The first status waits for the first selection, so that one write is enough before the first call.
    const isEarly = situation.intent === "Run" && ledger.size === 0 && !this.#selecting.hasAnswered;
    const savingAt = this.#saving.advance(isEarly ? undefined : this.#status(situation));
    const endAt = wantsEnd(situation.intent) ? Infinity : situation.now + terms.end - this.ports.clock.timeOfDay();
    return Math.min(Math.max(turnAt, situation.now + passGapMs(ledger.size)), selectionAt, callsAt, savingAt, endAt);
  }

  /** The object is gone, and so is every fault that it had. */
  get isDone(): boolean {
    const situation = this.situation();
    return this.stored.isGone && !this.ledger.entries.some((entry) => isOutstanding(entry, situation));
  }

  stop(): void {
    this.#isStopped = true;
  }

  /** Stops, and saves the outcomes of one-shots under way, which the next leader could not learn. */
  async drain(): Promise<void> {
    this.stop();
    if (this.terms.ending !== "once") return;
    // One call may hang until the process is ended, so the outcomes of the others do not wait for it.
    for (;;) {
      const { underWay } = this.#calls;
      await this.#saveOutcomes();
      if (underWay.length === 0) return;
      await Promise.race(underWay);
    }
  }

  async #saveOutcomes(): Promise<void> {
    await this.stored.writing;
    const { object, isGone, isOverruled } = this.stored;
    if (isGone || isOverruled || !object.status || isClosed(object)) return;
    for (const entry of this.ledger.entries) if (!entry.isCalling) entry.claim = undefined;
    this.#saving.save(this.#status(this.situation()));
    await this.stored.writing;
  }

  #updateTargets(situation: Situation): void {
    const { ledger, terms } = this;
    for (const entry of ledger.entries) this.#look(entry, situation);
    if (wantsEnd(situation.intent)) return;
    if (terms.ending !== "once") {
      for (const entry of ledger.entries)
        if (!isChosen(entry) && !isOutstanding(entry, situation)) ledger.forget(entry);
    }
    for (const entry of ledger.admit()) this.#look(entry, situation);
  }

  #look(entry: Entry, { now }: Situation): void {
    const { terms, address, ports } = this;
    if (terms.ending === "lease" && now >= entry.leaseEndsAt) entry.isInjected = false;
    const object = objectInView(address.kind, entry, ports.view);
    if (object === entry.object) return;
    entry.object = object;
    // An edit of ours changes the object too, and is no reason to make it again.
    entry.hasChanged ||= !object || !address.kind.idsOn?.(object).includes(terms.id);
  }

  /** Claims the target or queues its call. Returns when to come again. */
  #plan(entry: Entry, situation: Situation): number {
    if (entry.isCalling) return nextTurnAt(entry, undefined, situation);
    const call = nextCall(entry, situation);
    const isClaimed = needsClaim(call, situation);
    if (isClaimed && !entry.claim) this.#calls.prepare(entry);
    entry.claim = isClaimed ? (entry.claim ?? "wanted") : undefined;
    // So a resumed experiment does not sit out an old back-off.
    if (!call) entry.attempt = undefined;
    if (mayCall(entry, call, situation)) this.#calls.add(entry);
    return nextTurnAt(entry, call, situation);
  }

  #status(situation: Situation): ExperimentStatus {
    const { terms, ledger, peering, stored } = this;
    const selectionProblem = this.#selecting.problem;
    return statusOf({ ...situation, terms, ledger, peering, selectionProblem, isPaused: isPaused(stored.object) });
  }
}
