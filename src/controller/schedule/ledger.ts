// The account of a Schedule's ticks. Each is entered once and in order, as run or as skipped.
import type { Hindrance, Schedule, ScheduleStatus, SkippedTicks } from "../../api/stored/schedule.js";
import { stamp } from "../../api/time.js";
import { lastTick, ticksOf, type CronLine } from "./cron.js";
import { createdAt, type Terms } from "./terms.js";
import type { Ticks } from "./zone.js";

/** Each is a stretch of ticks, so a day's pause is one. */
const mostSkips = 10;

const paused: Hindrance = { reason: "Paused", message: "the Schedule was paused" };
export const missed: Hindrance = { reason: "Missed", message: "no controller was there in time" };

export class Ledger {
  /** The ticks up to here are entered. */
  #settled: number;
  #line: CronLine;
  #next: Ticks;
  #skips: SkippedTicks[];
  #last: Pick<ScheduleStatus, "time" | "lastRun" | "runs">;
  /** What has stood in the way since the last entry, if that is known. */
  #cause: Hindrance | undefined;
  readonly #origin: number;
  /** What this ledger has added to the skips. */
  readonly skipped: Hindrance[] = [];

  constructor(schedule: Schedule, { line, next }: Terms) {
    const { settled, skips = [], time, lastRun, runs = 0, state, overdue } = schedule.status ?? {};
    this.#origin = createdAt(schedule);
    // One that Chaos Mesh has run tells only of its last run.
    const { time: settledTime, ...known } = settled ?? { time: time ?? stamp(this.#origin), ...line };
    this.#settled = Date.parse(settledTime);
    this.#line = known;
    this.#next = this.follows(line) ? next : ticksOf(known, this.#origin);
    this.#skips = skips;
    this.#last = { time, lastRun, runs };
    this.#cause = state === "Paused" ? paused : overdue;
  }

  get status(): ScheduleStatus {
    const skips = this.#skips.length > 0 ? this.#skips : undefined;
    return { ...this.#last, skips, settled: { time: stamp(this.#settled), ...this.#line } };
  }

  follows({ schedule, timeZone }: CronLine): boolean {
    return schedule === this.#line.schedule && timeZone === this.#line.timeZone;
  }

  /** A new line counts from now, so that an edit fires nothing. */
  switchTo({ line, next }: Terms, now: number): void {
    this.passOver(now, { reason: "Rescheduled", message: "schedule or timeZone was changed" });
    this.#settled = Math.max(this.#settled, now);
    [this.#line, this.#next, this.#cause] = [line, next, undefined];
  }

  isOpen(tick: number): boolean {
    return tick > this.#settled;
  }

  /** The latest tick that has come and is not entered. */
  due(now: number): number | undefined {
    return lastTick(this.#next, this.#settled, now);
  }

  /** The clock may have been set back. */
  upcoming(now: number): number {
    return this.#next(Math.max(now, this.#settled));
  }

  run(tick: number, name: string): void {
    this.passOver(tick - 1, missed);
    this.#settled = tick;
    this.#cause = undefined;
    this.#last = { time: stamp(tick), lastRun: name, runs: (this.#last.runs ?? 0) + 1 };
  }

  /** Skips the ticks up to `until`, for what is known to have held them up, or else for `otherwise`. */
  passOver(until: number, otherwise: Hindrance): void {
    this.skip(until, this.#cause ?? otherwise);
  }

  skip(until: number, { reason, message }: Hindrance): void {
    const to = this.due(until);
    if (to === undefined) return;
    const last = this.#skips.at(-1);
    const goesOn = last?.to === stamp(this.#settled) && last.reason === reason && last.message === message;
    const from = goesOn ? last.from : stamp(this.#next(this.#settled));
    const earlier = goesOn ? this.#skips.slice(0, -1) : this.#skips;
    this.#skips = [...earlier, { from, to: stamp(to), reason, message }].slice(-mostSkips);
    this.#settled = to;
    this.skipped.push({ reason, message });
  }
}
