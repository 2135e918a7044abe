import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../api/errors.js";
import { ioMethods, type IoMethod, type IoRule } from "../../api/io-fault.js";
import type { Counts, Driver } from "../driver.js";
import { counter, type Fault } from "./faults/fault.js";
import { isHiddenBy } from "./faults/matcher.js";
import { nameMs } from "./ops/caching.js";
import type { Server } from "./server.js";

/** The kernel answers `access` from the attributes, takes no answer to `forget`, and has no blocks of ours to map. */
const outOfReach: IoMethod[] = ["access", "forget", "bmap"];

/** The kernel rounds a lifetime up to its next tick, and ticks are at most 10 ms apart. */
const roundingMs = 20;

/** Carries out IO faults on the volumes of a `Server`. */
export class IoDriver implements Driver<IoRule> {
  private readonly faults = new Map<string, Fault>();
  private serials = 0;

  constructor(private readonly server: Server) {}

  async apply(id: string, rule: IoRule): Promise<void> {
    checkReach(rule);
    const kept = this.faults.get(id) ?? {
      serial: ++this.serials,
      counters: new BigInt64Array(new SharedArrayBuffer(16)),
    };
    this.faults.set(id, { ...kept, rule, seed: rule.seed ?? randomInt(2 ** 32) });
    await this.server.setFaults([...this.faults.values()]);
    const namesExpired = isHiddenBy("names", rule) ? sleep(nameMs + roundingMs) : undefined;
    if (isHiddenBy("attributes", rule)) this.server.endLeases();
    await namesExpired;
  }

  async recover(id: string): Promise<Counts> {
    const fault = this.faults.get(id);
    this.faults.delete(id);
    await this.server.setFaults([...this.faults.values()]);
    return countsOf(fault);
  }

  counts(id: string): Counts {
    return countsOf(this.faults.get(id));
  }

  warningsFor(rule: IoRule): string[] {
    const missed = rule.methods.filter((method) => outOfReach.includes(method));
    if (missed.length === 0 || rule.methods.length === ioMethods.length) return [];
    return [`no fault can reach ${missed.join(" or ")}, which the kernel handles by itself`];
  }
}

function countsOf(fault: Fault | undefined): Counts {
  const read = (index: number): number => (fault ? Number(Atomics.load(fault.counters, index)) : 0);
  // Hits first, so that they never seem to outnumber the matches.
  return { hits: read(counter.hits), matched: read(counter.matched) };
}

function checkReach(rule: IoRule): void {
  if (rule.methods.every((method) => outOfReach.includes(method))) {
    throw new InputError(
      `no fault can reach ${rule.methods.join(" or ")}, which the kernel handles by itself; try getattr or open`,
    );
  }
}
