import { Obstacle } from "../../api/obstacle.js";
import { agentsOf } from "../../api/pod/records.js";
import type { Outcome } from "../../faults/common/kind.js";
import { delayAfter } from "../../kube/backoff.js";
import type { Context } from "./context.js";
import type { Action, Entry } from "./entry.js";
import { CallQueue } from "./call-queue.js";
import { targetOf, targetToRecover } from "./locate.js";
import { applied, foundGone, notApplied, problemFrom, recovered, type CallTimes } from "./outcomes.js";
import { callBackoff, renewalMs } from "./pace.js";
import { mayCall, nextCall } from "./plan.js";

/** Each hung call holds a socket. This many are all the targets that `--max-targets` allows by default. */
const mostCalls = 1024;
/** Edits all go to the API server, where more at once would not get past a slow one. */
const mostEdits = 32;
/** The handshakes of more targets would hold up the writes that they are meant to hide behind. */
const mostGreeted = 16;

/** Applies and recovers one experiment's fault in the background, with one call at a time to a target. */
export class Calls {
  /** Targets that failed last time queue apart, where they take no place from the others. */
  readonly #sound: CallQueue<Entry>;
  readonly #failing: CallQueue<Entry>;

  constructor(private readonly context: Context) {
    const most = context.terms.ending === "restore" ? mostEdits : mostCalls;
    const queue = (): CallQueue<Entry> => new CallQueue(most, context.ports.clock, (entry) => this.#callIfDue(entry));
    this.#sound = queue();
    this.#failing = queue();
  }

  add(entry: Entry): void {
    (entry.problem ? this.#failing : this.#sound).add(entry);
  }

  /** Connects to a target's agents while its claim is being saved. */
  prepare(entry: Entry): void {
    const { address, ports, terms, ledger } = this.context;
    if (terms.ending !== "lease" || ledger.size > mostGreeted || !entry.object || !this.context.mayAct()) return;
    const target = targetOf(address.kind, entry, entry.object);
    if ("pod" in target) for (const agent of agentsOf(target.pod)) ports.tools.agents.greet?.(target.pod, agent);
  }

  /** Returns when to come again. */
  advance(): number {
    return Math.min(this.#sound.advance(), this.#failing.advance());
  }

  get underWay(): Promise<void>[] {
    return [...this.#sound.underWay, ...this.#failing.underWay];
  }

  /** It decides afresh, since the experiment may have ended while the target was queued. */
  #callIfDue(entry: Entry): Promise<void> | undefined {
    if (entry.isCalling || !this.context.mayAct()) return undefined;
    const situation = this.context.situation();
    const call = nextCall(entry, situation);
    if (call?.action === "apply" && this.context.peering.isAwaited) return undefined;
    return call && mayCall(entry, call, situation) ? this.#call(entry, call.action) : undefined;
  }

  async #call(entry: Entry, action: Action): Promise<void> {
    const { address, ports, terms } = this.context;
    const { clock, limits, metrics } = ports;
    const failures = entry.attempt?.action === action && !entry.hasChanged ? entry.attempt.failures : 0;
    const label = action === "apply" && entry.isInjected ? "renew" : action;
    const [startedAt, hitsBefore] = [clock.now(), entry.hits ?? 0];
    const times = (): CallTimes => ({ startedAt, now: clock.now(), leaseMs: limits.leaseMs });
    entry.isCalling = true;
    entry.hasChanged = false;
    try {
      const againAt = await (action === "apply" ? this.#apply(entry, times) : this.#recover(entry, times));
      entry.attempt = { action, failures: 0, againAt };
      metrics.called(address.kind.kind, label, "ok", clock.now() - startedAt);
    } catch (error) {
      if (action === "apply") notApplied(entry, error, times());
      else entry.resistsRecovery = true;
      entry.problem = problemFrom(error, terms.ending);
      const delayMs = delayAfter(failures + 1, error, callBackoff(terms.ending, limits.leaseMs));
      entry.attempt = { action, failures: failures + 1, againAt: clock.now() + delayMs };
      metrics.called(address.kind.kind, label, entry.problem.reason, clock.now() - startedAt);
      if (failures === 0 && !(error instanceof Obstacle)) this.context.onError(error);
    }
    if ((entry.hits ?? 0) > hitsBefore) metrics.hit(address.kind.kind, (entry.hits ?? 0) - hitsBefore);
    if (terms.ending === "once") entry.claim = undefined;
    entry.isCalling = false;
    this.context.nudge();
  }

  /** Returns when to apply again. */
  async #apply(entry: Entry, times: () => CallTimes): Promise<number> {
    const { address, ports, terms, ledger, peering } = this.context;
    const { id, spec, ending, end } = terms;
    if (!spec || !entry.object) throw new Error(`${entry.id} was planned without a spec or an object`);
    const { leaseMs } = ports.limits;
    const remainingMs = Math.max(1, end - ports.clock.timeOfDay());
    entry.resistsRecovery = false;
    const outcome = await address.kind.apply(
      { id, spec, remainingMs, leaseMs, peers: peering.peers },
      targetOf(address.kind, entry, entry.object),
      ports.tools,
    );
    applied(entry, outcome, times());
    ledger.warn(outcome.warnings ?? []);
    if (ending === "lease") return times().startedAt + renewalMs(ledger.size, leaseMs);
    return times().now + (outcome.againInMs ?? Infinity);
  }

  /** Returns when to recover again, if that is still needed. */
  async #recover(entry: Entry, times: () => CallTimes): Promise<number> {
    const { address, ports, terms, ledger } = this.context;
    entry.isConfirmed = false;
    const target = await targetToRecover(address.kind, entry, terms.ending, ports.store);
    if (target) {
      const outcome: Outcome = (await address.kind.recover?.({ id: terms.id }, target, ports.tools)) ?? {};
      recovered(entry, outcome, times());
      ledger.warn(outcome.warnings ?? []);
    } else {
      foundGone(entry);
    }
    return entry.quietAt;
  }
}
