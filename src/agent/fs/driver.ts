import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { IoRule } from "../../api/io/fault.js";
import { checkReach, reachWarnings } from "../../api/io/reach.js";
import type { Counts, Driver } from "../common/driver.js";
import { counter, type Fault } from "./common/fault.js";
import { isHiddenBy } from "./faults/matcher.js";
import { nameMs } from "./ops/caching.js";
import type { Server } from "./server.js";

/** The kernel rounds a lifetime up to its next tick, and ticks are at most 10 ms apart. */
const roundingMs = 20;

/** Dropping a page waits for any other fault that is delaying it, and that must not hold up every later call. */
const scrubPatienceMs = 5000;

/** Carries out IO faults on the volumes of a `Server`. */
export class IoDriver implements Driver<IoRule> {
  private readonly faults = new Map<string, Fault>();
  /** Mistakes that have ended, and whose wrong pages may still be cached. They select no call. */
  private readonly fading = new Set<Fault>();
  private serials = 0;

  constructor(private readonly server: Server) {}

  async apply(id: string, rule: IoRule): Promise<void> {
    checkReach(rule);
    this.server.passthrough.check(rule);
    const old = this.faults.get(id);
    this.faults.set(id, {
      serial: ++this.serials,
      rule,
      seed: rule.seed ?? randomInt(2 ** 32),
      counters: old?.counters ?? this.server.board.newCell(),
      progress: this.server.board.newCell(),
    });
    await this.publishWithout(old);
    const namesExpired = isHiddenBy("names", rule) ? sleep(nameMs + roundingMs) : undefined;
    if (isHiddenBy("attributes", rule)) this.server.expireCachedAttributes();
    await namesExpired;
  }

  async recover(id: string): Promise<Counts> {
    const fault = this.faults.get(id);
    this.faults.delete(id);
    await this.publishWithout(fault);
    return countsOf(fault);
  }

  counts(id: string): Counts {
    return countsOf(this.faults.get(id));
  }

  warningsFor(rule: IoRule): string[] {
    return [...reachWarnings(rule), ...this.server.passthrough.warningsFor(rule)];
  }

  /** Puts the faults in force, and clears up after the one that has `ended`. */
  private async publishWithout(ended: Fault | undefined): Promise<void> {
    if (!ended?.rule.mistake) return this.publish();
    const fading = { ...ended, serial: ++this.serials, rule: { ...ended.rule, methods: [] } };
    this.fading.add(fading);
    await this.publish();
    const scrubbed = this.server.scrub().then(() => {
      this.fading.delete(fading);
      return this.publish();
    });
    await Promise.race([scrubbed, sleep(scrubPatienceMs, undefined, { ref: false })]);
  }

  private publish(): Promise<void> {
    return this.server.setFaults([...this.faults.values(), ...this.fading]);
  }
}

function countsOf(fault: Fault | undefined): Counts {
  const read = (index: number): number => (fault ? Number(Atomics.load(fault.counters, index)) : 0);
  // Hits first, so that they never seem to outnumber the matches.
  return { hits: read(counter.hits), matched: read(counter.matched) };
}
