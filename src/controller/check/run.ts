// The timing of one check under one leader: when to send, when to save and when to end.
import type { Clock } from "../../api/clock.js";
import { formatDuration, parseDuration } from "../../api/duration.js";
import type { StatusCheckStatus } from "../../api/stored/status-check.js";
import type { Result, Send } from "./request.js";
import type { StatusCheckSpec } from "./spec.js";
import { isUrgent, nextDue, tallyOf, withGap, withResult, type Tally } from "./tally.js";
import { causeIn, statusOf, type CheckEnd } from "./verdict.js";

export interface RunPorts {
  clock: Clock;
  send: Send;
  /** Each takes the place of the one before. */
  save(status: StatusCheckStatus): void;
  onResult(result: Result): void;
  onGap(ms: number): void;
}

/** The most results that a crash can lose, against the writes that a long check makes. */
const saveEveryMs = 5000;
/** The first result is saved at once, so a check that is answered sooner than this needs no write for its start. */
const saveStartMs = 100;
/** A request that is later than this leaves a gap. */
const lateMs = 1000;
/** How long the end of a Synchronous check waits for the very first answer, without which a short step could only fail. */
const firstAnswerMs = 1000;
/** How long the end of a Continuous check waits for the request under way. An abort may have to wait as long. */
const lastAnswerMs = 5000;
/** Node's timers take a wait of over 24 days for none. */
const longestWaitMs = 86_400_000;

export class CheckRun {
  /** The time of day when the clock's `now` was zero. Setting the time moves nothing in a run. */
  readonly #epoch: number;
  #tally: Tally;
  #end: CheckEnd;
  #sendAt: number;
  /** Infinity while there is nothing to save. */
  #saveAt: number;
  #savedAt = -Infinity;
  #isOver = false;
  /** The one that is under way. */
  #request: { began: number; cancel(): void } | undefined;
  #cancelAlarm: (() => void) | undefined;

  /** Nothing happens until `start` or `end`. */
  constructor(
    private readonly spec: StatusCheckSpec,
    stored: StatusCheckStatus | undefined,
    private readonly ports: RunPorts,
  ) {
    this.#epoch = ports.clock.timeOfDay() - ports.clock.now();
    const now = this.#now();
    this.#tally = tallyOf(spec, stored, now);
    const durationMs = spec.duration === undefined ? Infinity : parseDuration(spec.duration);
    this.#end = { cause: "DurationExceed", at: Date.parse(this.#tally.startTime) + durationMs };
    // The last leader's clock may have been ahead.
    this.#sendAt = Math.min(nextDue(this.#tally, spec), now + spec.intervalSeconds * 1000);
    this.#saveAt = stored?.state ? Infinity : now + saveStartMs;
  }

  start(): void {
    this.#advance();
  }

  /** Before its time, with a verdict. */
  end(): void {
    const now = this.#now();
    if (now < this.#end.at) this.#end = { cause: "Ended", at: now };
    this.#advance();
  }

  /** With no verdict. It hands over what it has not saved yet. */
  stop(): void {
    if (!this.#isOver && this.#saveAt < Infinity) this.ports.save(statusOf(this.#tally, this.spec));
    this.#halt();
  }

  #advance(): void {
    if (this.#isOver) return;
    const now = this.#now();
    if (!this.#request) this.#noteGapUntil(Math.min(now, this.#end.at));
    if (now >= this.#endAt()) {
      this.#countUnanswered(now);
      return this.#finish(this.#end);
    }
    if (!this.#request && now >= this.#sendAt) this.#send(now);
    if (now >= this.#saveAt) {
      [this.#savedAt, this.#saveAt] = [now, Infinity];
      this.ports.save(statusOf(this.#tally, this.spec));
    }
    const next = Math.min(this.#endAt(), this.#saveAt, this.#request ? Infinity : this.#sendAt);
    this.#cancelAlarm?.();
    this.#cancelAlarm = this.ports.clock.after(Math.min(next - now, longestWaitMs), () => this.#advance());
  }

  #endAt(): number {
    if (!this.#request) return this.#end.at;
    if (this.spec.mode === "Continuous") return this.#end.at + lastAnswerMs;
    return this.#end.at + (this.#tally.count === 0 ? firstAnswerMs : 0);
  }

  /** Dropping it would judge a server that hangs by its earlier answers. A Synchronous check fails as it is. */
  #countUnanswered(now: number): void {
    if (!this.#request || this.spec.mode !== "Continuous") return;
    const { began } = this.#request;
    const message = `no whole answer had come after ${formatDuration(now - began)}, and the check was over`;
    this.#count(began, { latencyMs: now - began, failure: { reason: "Timeout", message } });
  }

  #count(began: number, result: Result): void {
    this.#tally = withResult(this.#tally, this.spec, began, result);
    this.ports.onResult(result);
  }

  #noteGapUntil(time: number): void {
    if (time - this.#sendAt <= lateMs) return;
    this.#tally = withGap(this.#tally, this.#sendAt, time);
    this.ports.onGap(time - this.#sendAt);
    this.#sendAt = this.#saveAt = time;
  }

  #send(began: number): void {
    const cancel = this.ports.send(this.spec, (result) => {
      const now = this.#now();
      this.#request = undefined;
      const before = this.#tally;
      this.#count(began, result);
      const cause = causeIn(this.#tally, this.spec);
      if (cause) return this.#finish({ cause, at: now });
      // Counted from when it was due, so that the delays of timers do not add up.
      this.#sendAt = Math.max(this.#sendAt + this.spec.intervalSeconds * 1000, now);
      this.#saveAt = isUrgent(before, this.#tally) ? now : this.#savedAt + saveEveryMs;
      this.#advance();
    });
    this.#request = { began, cancel };
  }

  #finish(ending: CheckEnd): void {
    this.#halt();
    this.ports.save(statusOf(this.#tally, this.spec, ending));
  }

  #halt(): void {
    this.#isOver = true;
    this.#cancelAlarm?.();
    this.#request?.cancel();
  }

  #now(): number {
    return Math.round(this.#epoch + this.ports.clock.now());
  }
}
