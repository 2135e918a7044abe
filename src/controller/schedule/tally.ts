// What a Schedule's status says of its runs.
import { chaosApiVersion } from "../../api/names.js";
import type { RunCounts, RunReference, ScheduleStatus } from "../../api/stored/schedule.js";
import { placeOf } from "../common/place.js";
import { isLive, type ScheduledRun } from "./runs.js";

/** Adds what the active runs have counted since `before`, so that the sums outlast the runs. `fresh` are new to it. */
export function tally(
  before: ScheduleStatus,
  runs: ScheduledRun[],
  fresh: ScheduledRun[],
): RunCounts & Pick<ScheduleStatus, "active"> {
  const known = new Map(before.active?.map((entry) => [entry.name, entry]));
  const sums: RunCounts = { injectedCount: before.injectedCount, hits: before.hits };
  const active: RunReference[] = [];
  for (const run of runs) {
    const entry: RunReference = { apiVersion: chaosApiVersion, ...placeOf(run) };
    const counted = known.get(entry.name);
    if (!counted && !isLive(run) && !fresh.includes(run)) continue;
    for (const key of ["injectedCount", "hits"] as const) {
      const count = run.status?.[key];
      if (count === undefined) continue;
      sums[key] = (sums[key] ?? 0) + count - (counted?.[key] ?? 0);
      entry[key] = count;
    }
    if (isLive(run)) active.push(entry);
  }
  return { ...sums, active: active.length > 0 ? active : undefined };
}

/** A Schedule whose runs all hit nothing must not look well. */
export function statusProblemOf(
  { time = "", lastRun, overdue, skips }: ScheduleStatus,
  runs: ScheduledRun[],
): ScheduleStatus["problem"] {
  const refusal = [overdue, skips?.findLast(({ to }) => to > time)].find((why) => why?.reason === "ApiRefused");
  if (refusal) return { reason: refusal.reason, message: refusal.message };
  const status = runs.find(({ metadata }) => metadata?.name === lastRun)?.status;
  const { reason, message = "failed" } = (status?.verdict === "Failed" ? status : status?.problems?.[0]) ?? {};
  return reason && { reason, message: `${lastRun}: ${message}` };
}
