import { randomInt } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { NetRule } from "../../api/net/fault.js";
import type { Counts, Driver } from "../common/driver.js";
import { Line } from "../common/line.js";
import type { Log } from "../common/log.js";
import { counter, newCounters, slots } from "./common/layout.js";
import type { Actions } from "./packets/effects.js";
import { copyFeature } from "./rules/ruleset.js";
import { leaseMs, Session } from "./session.js";

interface NetOptions {
  log: Log;
  /** The pod's own TCP ports that no fault touches: the control ports of its agents. Asked at each `apply`. */
  sparedPorts?: () => number[];
}

interface Fault {
  slot: number;
  actions: Actions;
  counters: Float64Array;
  warnings: Set<string>;
}

const warning = {
  stalled: `the agent stalled for more than ${leaseMs / 1000} s, and packets passed untouched until it worked again`,
  overflowed: "packets passed untouched, because more came than the agent could read or hold",
  flushed: "held packets were lost, because the kernel drops them when a netfilter chain is removed in the pod",
  attached: `the kernel lacks ${copyFeature}, so a delay also limits how fast the pod sends over TCP`,
};

/** Carries out network faults in this process's network namespace. */
export class NetDriver implements Driver<NetRule> {
  private readonly faults = new Map<string, Fault>();
  private session?: Session;
  /** All ids share the tables and the thread. */
  private readonly line = new Line();

  constructor(private readonly options: NetOptions) {}

  apply(id: string, rule: NetRule): Promise<void> {
    return this.inTurn(async () => {
      const session = (this.session ??= new Session(this.options.log, (hasLapsed) => this.check(hasLapsed)));
      const actions = actionsOf(rule);
      const old = this.faults.get(id);
      const fault = old ?? { slot: this.freeSlot(), actions, counters: newCounters(), warnings: new Set<string>() };
      const { slot, counters } = fault;
      const assign = (): Promise<void> =>
        session.thread.assign(slot, { actions, seed: rule.seed ?? randomInt(2 ** 32), counters });
      // A new slot is sent no packets before the thread is ready for them.
      if (!old) await assign();
      if (session.thread.hasEnded)
        throw new Error("the packet thread has failed; end all network faults to restart it");
      if (this.faults.size === 0) session.renew();
      session.ruleset.select(slot, rule, this.options.sparedPorts?.());
      // With other peers alone, held packets go on waiting and a seeded sequence runs on.
      if (old && !isDeepStrictEqual(old.actions, actions)) await assign();
      fault.actions = actions;
      this.faults.set(id, fault);
      if (rule.delay && rule.outbound && !session.ruleset.canCopy) this.warn(id, fault, warning.attached);
    });
  }

  recover(id: string): Promise<Counts> {
    return this.inTurn(async () => {
      const fault = this.faults.get(id);
      if (fault) {
        // Releasing comes first, so that no later packet overtakes the held ones.
        await this.session?.thread.assign(fault.slot);
        this.session?.ruleset.select(fault.slot, {});
        this.check(false);
        this.faults.delete(id);
      }
      return countsOf(fault);
    });
  }

  counts(id: string): Counts {
    return countsOf(this.faults.get(id));
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.line.run(() => work().finally(() => this.closeIfIdle()));
  }

  private async closeIfIdle(): Promise<void> {
    if (this.faults.size > 0) return;
    await this.session?.close();
    this.session = undefined;
  }

  private freeSlot(): number {
    const taken = new Set(Array.from(this.faults.values(), ({ slot }) => slot));
    for (let slot = 0; slot < slots; slot++) if (!taken.has(slot)) return slot;
    throw new Error(`${slots} network faults are in force, which is the most; clear some first`);
  }

  private check(hasLapsed: boolean): void {
    for (const [id, fault] of this.faults) {
      if (hasLapsed) this.warn(id, fault, warning.stalled);
      if (fault.counters[counter.overflowed]) this.warn(id, fault, warning.overflowed);
      if (fault.counters[counter.flushed]) this.warn(id, fault, warning.flushed);
    }
  }

  private warn(id: string, { warnings }: Fault, text: string): void {
    if (!warnings.has(text)) this.options.log.error(`fault ${id}: ${text}`);
    warnings.add(text);
  }
}

function actionsOf(rule: NetRule): Actions {
  const actions = { ...rule };
  delete actions.inbound;
  delete actions.outbound;
  return actions;
}

function countsOf(fault: Fault | undefined): Counts {
  // Hits first, so that they never seem to outnumber the matches.
  const counts = { hits: fault?.counters[counter.hits] ?? 0, matched: fault?.counters[counter.matched] ?? 0 };
  return fault?.warnings.size ? { ...counts, warnings: [...fault.warnings] } : counts;
}
