// What a Schedule should do now. It has no effect, and reads no clock.
import { formatDuration } from "../../api/duration.js";
import { messageOf } from "../../api/errors.js";
import { isEnded, isPaused } from "../../api/stored/experiment.js";
import {
  startsNoMore,
  type Hindrance,
  type Schedule,
  type ScheduleState,
  type ScheduleStatus,
} from "../../api/stored/schedule.js";
import { describeProblems, type Checked } from "../../api/schema.js";
import { stamp } from "../../api/time.js";
import { Ledger, missed } from "./ledger.js";
import { isLive, tickOf, type ScheduledRun } from "./runs.js";
import { statusProblemOf, tally } from "./tally.js";
import type { Terms } from "./terms.js";

export interface Plan {
  status: ScheduleStatus;
  /** The tick whose run is to be made. Plan again after that. */
  start?: number;
  /** When to plan again, if nothing changes before. */
  wakeAt: number;
  /** What is new in the skips. */
  skipped: Hindrance[];
}

/** An attempt to make a tick's run. */
export interface FailedStart {
  tick: number;
  error: unknown;
  /** To ask again would not help. */
  isFinal: boolean;
}

export interface Situation {
  schedule: Schedule;
  terms: Checked<Terms>;
  /** Oldest first. */
  runs: ScheduledRun[];
  now: number;
  failure?: FailedStart | undefined;
}

/** With `Allow`, a short period and a long fault would fill the cluster, and the status. */
const mostLiveRuns = 100;

export function plan(situation: Situation): Plan {
  const { schedule, terms, runs, now } = situation;
  const before = schedule.status ?? {};
  const state = stateOf(situation);
  if (terms.problems) {
    const problem = { reason: "InvalidSpec", message: describeProblems(terms.problems) };
    const status = { ...before, ...tally(before, runs, []), state, problem, nextTime: undefined, overdue: undefined };
    return { status, wakeAt: Infinity, skipped: [] };
  }
  const { line, until } = terms.value;
  const ledger = new Ledger(schedule, terms.value);
  const fresh = runs.filter((run) => ledger.isOpen(tickOf(run)));
  for (const run of fresh) ledger.run(tickOf(run), run.metadata?.name ?? "");
  const status: ScheduleStatus = { state, ...tally(before, runs, fresh) };
  const result: Plan = { status, wakeAt: Infinity, skipped: ledger.skipped };

  if (!startsNoMore(state)) {
    if (!ledger.follows(line)) ledger.switchTo(terms.value, now);
    result.wakeAt = until;
  } else if (!startsNoMore(before.state)) {
    ledger.passOver(Math.min(now, until - 1), { reason: "Ended", message: "the Schedule was ended" });
  }
  if (state === "Waiting" || state === "Running") {
    const { start, overdue, expiresAt = Infinity } = judgeTicks(ledger, terms.value, situation);
    const upcoming = ledger.upcoming(now);
    Object.assign(status, { overdue, nextTime: upcoming < until ? stamp(upcoming) : undefined });
    Object.assign(result, { start, wakeAt: Math.min(upcoming, expiresAt, until) });
  }
  Object.assign(status, ledger.status);
  status.problem = statusProblemOf(status, runs);
  return result;
}

function stateOf({ schedule, terms, runs, now }: Situation): ScheduleState {
  const isRunning = runs.some(isLive);
  const isPastEnd = !terms.problems && now >= terms.value.until;
  if (startsNoMore(schedule.status?.state) || schedule.metadata?.deletionTimestamp || isEnded(schedule) || isPastEnd) {
    return isRunning ? "Recovering" : "Finished";
  }
  if (isPaused(schedule)) return "Paused";
  return isRunning ? "Running" : "Waiting";
}

/** Of the ticks that have come, only the latest can start. */
function judgeTicks(
  ledger: Ledger,
  { allowsOverlap, deadlineMs }: Terms,
  { runs, now, failure }: Situation,
): { start?: number; overdue?: ScheduleStatus["overdue"]; expiresAt?: number } {
  // A call whose answer was lost may have made the run all the same.
  const refusal: Hindrance | undefined =
    failure && ledger.isOpen(failure.tick) ? { reason: "ApiRefused", message: messageOf(failure.error) } : undefined;
  if (refusal && failure?.isFinal) {
    ledger.passOver(failure.tick - 1, missed);
    ledger.skip(failure.tick, refusal);
  }
  const tick = ledger.due(now);
  if (tick === undefined) return {};
  const expiresAt = tick + deadlineMs + 1;
  if (now >= expiresAt) {
    ledger.passOver(
      tick,
      refusal ?? { ...missed, message: `no controller was there within ${formatDuration(deadlineMs)}` },
    );
    return {};
  }
  ledger.passOver(tick - 1, refusal ?? missed);
  const hindrance = refusal && !failure?.isFinal ? refusal : overlapOf(runs.filter(isLive), allowsOverlap);
  return hindrance ? { overdue: { time: stamp(tick), ...hindrance }, expiresAt } : { start: tick };
}

function overlapOf(live: ScheduledRun[], allowsOverlap: boolean): Hindrance | undefined {
  if (live.length < (allowsOverlap ? mostLiveRuns : 1)) return undefined;
  const message = allowsOverlap
    ? `${mostLiveRuns} runs have not finished, which is the maximum; shorten their duration`
    : `${live[0]?.metadata?.name} has not finished, and concurrencyPolicy is Forbid`;
  return { reason: "StillRunning", message };
}
