// The objects that a Schedule's ticks make, and what is to be done to them.
import { formatDuration, parseDuration } from "../../api/duration.js";
import { isEnded, isPaused, type ExperimentStatus } from "../../api/stored/experiment.js";
import { own } from "../../api/json.js";
import type { KubeObject } from "../../api/kubernetes.js";
import { annotation, recordFinalizer, scheduleLabel } from "../../api/names.js";
import { startsNoMore, type Schedule, type ScheduleState, type ScheduleStatus } from "../../api/stored/schedule.js";
import { inspect } from "../../api/schema.js";
import { stamp } from "../../api/time.js";
import type { WorkflowStatus } from "../../api/stored/workflow.js";
import { childOf, isPausedBy, pauseMarks, resumeMarks } from "../common/children.js";
import { faultKindOf, fieldOfKind } from "../common/embedded.js";
import type { Terms } from "./terms.js";

/** An experiment or a Workflow. */
export interface ScheduledRun extends KubeObject {
  status?: Pick<ExperimentStatus, "state" | "hits" | "injectedCount" | "problems"> &
    Pick<WorkflowStatus, "verdict" | "reason" | "message">;
}

/** As long as Chaos Mesh's random one, so that the same names fit. */
const suffixLength = 5;
export const addedToName = suffixLength + 1;

/** Its name derives from the tick, so whoever makes it a second time gets a 409. */
export function runAt(schedule: Schedule, terms: Terms, tick: number, longestMs: number, now: number): ScheduledRun {
  const name = schedule.metadata?.name ?? "";
  const suffix = (tick / 1000).toString(36).padStart(suffixLength, "0").slice(-suffixLength);
  const spec = own(schedule.spec, fieldOfKind(terms.type)) as object;
  const run = childOf(schedule, {
    kind: terms.type,
    name: `${name}-${suffix}`,
    spec: terms.until === Infinity ? spec : cutTo(terms.until - now, terms.type, spec, longestMs),
    labels: { [scheduleLabel]: name },
    annotations: { [annotation.tick]: stamp(tick) },
  });
  return { ...run, metadata: { ...run.metadata, finalizers: [recordFinalizer] } };
}

function cutTo(leftMs: number, kind: string, spec: object, longestMs: number): object {
  const fault = faultKindOf(kind);
  const checked = fault && inspect(fault.spec, spec);
  if (!checked || checked.problems || fault.ending(checked.value) === "once") return spec;
  const { duration } = checked.value;
  return leftMs < (duration ? parseDuration(duration) : longestMs)
    ? { ...spec, duration: formatDuration(leftMs) }
    : spec;
}

/** NaN for an object that no tick has made. */
export function tickOf({ metadata }: KubeObject): number {
  return Date.parse(metadata?.annotations?.[annotation.tick] ?? "");
}

/** Its fault may be on. */
export function isLive({ status }: ScheduledRun): boolean {
  return status?.state !== "Finished";
}

/** Its Schedule will never take its tick for one that is due. */
export function isRecorded(run: ScheduledRun, { state, settled }: ScheduleStatus): boolean {
  return startsNoMore(state) || !(tickOf(run) > (settled ? Date.parse(settled.time) : 0));
}

export function oldestFirst(runs: ScheduledRun[]): ScheduledRun[] {
  const timeOf = (run: ScheduledRun): number => tickOf(run) || Date.parse(run.metadata?.creationTimestamp ?? "");
  return runs.toSorted((a, b) => timeOf(a) - timeOf(b));
}

/** The annotations to change on a run, so that it follows its Schedule. */
export function steeringOf(
  run: ScheduledRun,
  state: ScheduleState | undefined,
): Record<string, string | null> | undefined {
  if (!isLive(run)) return undefined;
  if (state === "Recovering") return isEnded(run) ? undefined : { [annotation.end]: "true" };
  if (state === "Paused") return isPaused(run) ? undefined : pauseMarks("Schedule");
  return isPausedBy("Schedule", run) ? resumeMarks : undefined;
}

/** Of runs that are oldest first. One that is live stays, and no newer one goes in its place. */
export function surplusOf(runs: ScheduledRun[], historyLimit: number): ScheduledRun[] {
  const kept = runs.filter(({ metadata }) => !metadata?.deletionTimestamp);
  return kept.slice(0, -historyLimit).filter((run) => !isLive(run));
}
