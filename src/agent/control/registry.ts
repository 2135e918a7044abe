import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Clock } from "../../api/clock.js";
import { formatDuration } from "../../api/duration.js";
import { messageOf } from "../../api/errors.js";
import { maxDurationMs } from "../../api/fault-check.js";
import { maxActive, type Counts, type Driver } from "../common/driver.js";
import { Line } from "../common/line.js";
import type { Log } from "../common/log.js";

/** Ended faults are kept only so that their clients can read the final counts. */
export const maxEnded = 100;
const retryMs = 1000;
/** Longer than any call to a working driver, and well within a pod's default grace period. */
export const closePatienceMs = 10_000;

type Ending = "EXPIRED" | "ABANDONED" | "RECOVERED";

export interface Status<Rule> extends Counts {
  id: string;
  rule: Rule;
  state: "ACTIVE" | Ending;
  revision: string;
  startTime: number;
  endTime: number;
  remainingMs: number;
  startedBy?: string;
}

export interface Lifetime {
  /** With neither this nor `endTime`, a fault in force keeps its end, and a new one gets the maximum. */
  durationMs?: number;
  /** By the time of day. */
  endTime?: number;
  leaseMs?: number;
  /** A fault in force keeps the one that it has. */
  startedBy?: string;
}

interface Entry<Rule> extends Omit<Status<Rule>, keyof Counts | "state" | "remainingMs"> {
  /** By `clock.now()`. */
  deadline: number;
  cancelTimer?: () => void;
  /** Stands in while the driver is forgetting the id. */
  lastCounts?: Counts;
  /** Those that the rule has from its start. */
  warnings?: string[];
}

export class TooManyFaults extends Error {}

/** Knows which faults are in force, and sees to it that each of them ends. */
export class Registry<Rule> {
  private readonly active = new Map<string, Entry<Rule>>();
  private readonly ended = new Map<string, Status<Rule>>();
  /** Ids do not wait for each other, so a call that hangs holds up only its own. */
  private readonly lines = new Map<string, Line>();
  /** New ids that the driver is still applying. They count towards `maxActive`. */
  private readonly arriving = new Set<string>();
  private closed = false;

  constructor(
    private readonly driver: Driver<Rule>,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  apply(id: string, rule: Rule, lifetime: Lifetime): Promise<{ status: Status<Rule>; replaced?: Status<Rule> }> {
    return this.inTurn(id, async () => {
      if (this.closed) throw new Error("the agent is stopping");
      const old = this.active.get(id);
      if (!old && this.active.size + this.arriving.size >= maxActive) {
        throw new TooManyFaults(`${maxActive} faults are in force, which is the most; clear some first`);
      }
      const replaced = old && this.statusOf(old);
      // Renewing a lease must not start a seeded sequence again.
      const isRenewal = isDeepStrictEqual(old?.rule, rule);
      if (!old) this.arriving.add(id);
      try {
        if (!isRenewal) await this.driver.apply(id, rule);
      } finally {
        this.arriving.delete(id);
      }
      const status = this.statusOf(this.hold(id, rule, lifetime, old));
      if (!isRenewal) this.log.info(`fault ${id} holds for ${formatDuration(Math.round(status.remainingMs))}`);
      return { status, replaced };
    });
  }

  recover(id: string): Promise<{ status?: Status<Rule>; wasActive: boolean }> {
    return this.inTurn(id, async () => {
      const entry = this.active.get(id);
      if (entry) await this.end(entry, "RECOVERED");
      return { status: this.ended.get(id), wasActive: entry !== undefined };
    });
  }

  /** Changes the rule of a fault if it is still in force, keeping its end. No rule ends the fault. */
  amend(id: string, change: (rule: Rule) => Rule | undefined): Promise<void> {
    return this.inTurn(id, async () => {
      const entry = this.active.get(id);
      if (!entry) return;
      const rule = change(entry.rule);
      if (rule === undefined) return this.end(entry, "RECOVERED");
      if (isDeepStrictEqual(rule, entry.rule)) return;
      await this.driver.apply(id, rule);
      Object.assign(entry, { rule, revision: randomUUID(), warnings: this.driver.warningsFor?.(rule) });
    });
  }

  /** Those in force, and those with a call under way. */
  ids(): string[] {
    return [...new Set([...this.active.keys(), ...this.lines.keys()])];
  }

  get isClosed(): boolean {
    return this.closed;
  }

  list(): Status<Rule>[] {
    return [...Array.from(this.active.values(), (entry) => this.statusOf(entry)), ...this.ended.values()];
  }

  /** Ends every fault and takes no more. It gives up on a driver that does not answer. */
  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    const endings = this.ids().map((id) => this.inTurn(id, () => this.endForGood(id)));
    await new Promise<void>((resolve) => {
      const cancel = this.clock.after(closePatienceMs, resolve);
      void Promise.all(endings).then(cancel).then(resolve);
    });
    for (const id of this.lines.keys()) this.logStuck(id, "the driver does not answer");
  }

  private inTurn<T>(id: string, work: () => Promise<T>): Promise<T> {
    const line = this.lines.get(id) ?? new Line(() => this.lines.delete(id));
    this.lines.set(id, line);
    return line.run(work);
  }

  private async endForGood(id: string): Promise<void> {
    const entry = this.active.get(id);
    entry?.cancelTimer?.();
    if (entry) await this.end(entry, "RECOVERED").catch((error: unknown) => this.logStuck(id, error));
  }

  private hold(id: string, rule: Rule, lifetime: Lifetime, old?: Entry<Rule>): Entry<Rule> {
    const { leaseMs = Infinity } = lifetime;
    const { startedBy } = old ?? lifetime;
    const now = this.clock.now();
    const timeOfDay = this.clock.timeOfDay();
    const durationMs =
      lifetime.durationMs ?? (lifetime.endTime === undefined ? undefined : lifetime.endTime - timeOfDay);
    const lasts = durationMs ?? maxDurationMs;
    const { deadline, endTime } =
      old && durationMs === undefined ? old : { deadline: now + lasts, endTime: timeOfDay + lasts };
    const [startTime, warnings] = [old?.startTime ?? timeOfDay, this.driver.warningsFor?.(rule)];
    const entry = { id, rule, revision: randomUUID(), startTime, endTime, deadline, warnings, startedBy };
    old?.cancelTimer?.();
    this.ended.delete(id);
    this.active.set(id, entry);
    if (leaseMs < deadline - now) this.endAfter(leaseMs, entry, "ABANDONED");
    else this.endAfter(Math.max(deadline - now, 0), entry, "EXPIRED");
    return entry;
  }

  private endAfter(ms: number, entry: Entry<Rule>, state: Ending): void {
    const expire = async (): Promise<void> => {
      // A call that was ahead in the queue may have renewed or ended it.
      if (this.active.get(entry.id) !== entry) return;
      try {
        await this.end(entry, state);
      } catch (error) {
        this.logStuck(entry.id, error);
        if (!this.closed) this.endAfter(retryMs, entry, state);
      }
    };
    entry.cancelTimer = this.clock.after(ms, () => void this.inTurn(entry.id, expire));
  }

  private async end(entry: Entry<Rule>, state: Ending): Promise<void> {
    const { id } = entry;
    entry.lastCounts = this.driver.counts(id);
    try {
      const counts = await this.driver.recover(id);
      this.remember({ ...this.statusOf(entry, counts), state, endTime: this.clock.timeOfDay(), remainingMs: 0 });
      this.log.info(`fault ${id} ${state.toLowerCase()}: ${counts.hits} hit of ${counts.matched} matched`);
    } finally {
      entry.lastCounts = undefined;
    }
    entry.cancelTimer?.();
    this.active.delete(id);
  }

  private remember(status: Status<Rule>): void {
    this.ended.set(status.id, status);
    for (const id of [...this.ended.keys()].slice(0, -maxEnded)) this.ended.delete(id);
  }

  private statusOf(entry: Entry<Rule>, counts = entry.lastCounts ?? this.driver.counts(entry.id)): Status<Rule> {
    const { id, rule, revision, startTime, endTime, deadline, startedBy } = entry;
    const warnings = counts.warnings ? [...(entry.warnings ?? []), ...counts.warnings] : entry.warnings;
    const remainingMs = Math.max(deadline - this.clock.now(), 0);
    return { id, rule, state: "ACTIVE", revision, startTime, endTime, remainingMs, ...counts, warnings, startedBy };
  }

  private logStuck(id: string, error: unknown): void {
    this.log.error(`fault ${id} could not be ended, and still holds: ${messageOf(error)}`);
  }
}
